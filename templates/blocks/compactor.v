// Deals the flagged items of each beat out to a few lanes. A beat takes as many rounds
// as its items fill, one round a cycle, and the lowest items go first, to the lowest
// lanes. A beat with no item takes none, unless it is forced.
//
// Items are counted in groups of 8. An item's rank is the number of those below it, and
// each lane finds the group that has its rank, and then the item in that group.
//
// Latency: 9 cycles from the flags, and one more each time the groups double.
module {= top =}_compactor #(
    // Items in a beat, and bits in the number of one.
    parameter ITEMS = 8,
    parameter INDEX_BITS = 3,
    // Lanes: a power of two.
    parameter LANES = 1,
    // Bits that come out again with each of a beat's rounds.
    parameter PAYLOAD_BITS = 1,
    // It holds 2 ** DEPTH_BITS beats, and at least 64.
    parameter DEPTH_BITS = 8,
    // 1 if a forced beat's final round is to have no item.
    parameter FORCED_APART = 0
) (
    input  wire                        clk,
    input  wire                        rst,

    // From the first cycle without space on, SLACK more payloads fit.
    output reg                         has_space,
    input  wire                        store,
    input  wire [PAYLOAD_BITS-1:0]     payload,
    // The flags of each beat, in the cycle of its payload or later.
    input  wire                        in_valid,
    input  wire                        in_forced,
    input  wire [ITEMS-1:0]            in_flags,

    // A round starts only while this is high, and comes out 4 cycles later.
    input  wire                        may_start,
    output wire                        out_valid,
    output wire                        out_final,
    output wire [LANES-1:0]            out_present,
    output wire [LANES*INDEX_BITS-1:0] out_index,
    output wire [PAYLOAD_BITS-1:0]     out_payload
);

    localparam SLACK = 16;
    localparam GROUPS = (ITEMS + 7) / 8;
    localparam LEVELS = $clog2(GROUPS);
    localparam RANK_BITS = $clog2(8*GROUPS + 2*LANES);
    localparam LANE_BITS = $clog2(LANES);
    localparam ROUND_BITS = RANK_BITS - LANE_BITS;
    localparam [31:0] STRIDE = LANES;
    localparam [31:0] LIMIT = (1 << DEPTH_BITS) - SLACK - 4;

    // The count of the bits that are high among four.
    function [2:0] ones(input [3:0] f_bits);
        ones = {2'd0, f_bits[0]} + {2'd0, f_bits[1]} + {2'd0, f_bits[2]} + {2'd0, f_bits[3]};
    endfunction

    // The place of the high bit that has f_rank others below it.
    function [1:0] place(input [3:0] f_bits, input [1:0] f_rank);
        reg [3:0] f_wanted;
        integer f_at;
        begin
            place = 2'd0;
            f_wanted = 4'd1 << f_rank;
            for (f_at = 0; f_at < 4; f_at = f_at + 1) begin
                place = place | f_at[1:0] & {2{f_bits[f_at] && f_wanted[0]}};
                if (f_bits[f_at]) f_wanted = f_wanted >> 1;
            end
        end
    endfunction

    // Each group's total has its own items, and at each level those of twice as many groups up to it.
    wire [ITEMS+7:0]            padded = {8'd0, in_flags};
    wire [GROUPS*RANK_BITS-1:0] totals [0:LEVELS];

    genvar group, level, lane;
    generate
        for (group = 0; group < GROUPS; group = group + 1) begin : g_group
            wire [3:0] own = {1'b0, ones(padded[8*group +: 4])} + {1'b0, ones(padded[8*group+4 +: 4])};
            reg  [3:0] own_reg;

            always @(posedge clk) own_reg <= own;

            wire [RANK_BITS+3:0] widened = { {RANK_BITS{1'b0}}, own_reg};
            wire                 unused = &widened;

            assign totals[0][group*RANK_BITS +: RANK_BITS] = widened[RANK_BITS-1:0];
        end

        for (level = 0; level < LEVELS; level = level + 1) begin : g_level
            wire [GROUPS*RANK_BITS-1:0] upper = totals[level];
            wire [GROUPS*RANK_BITS-1:0] lower = upper << (RANK_BITS << level);
            reg  [GROUPS*RANK_BITS-1:0] totals_reg;

            integer at;
            always @(posedge clk) begin
                for (at = 0; at < GROUPS; at = at + 1) begin
                    totals_reg[at*RANK_BITS +: RANK_BITS] <= upper[at*RANK_BITS +: RANK_BITS] + lower[at*RANK_BITS +: RANK_BITS];
                end
            end

            assign totals[level+1] = totals_reg;
        end
    endgenerate

    wire             counted, forced;
    wire [ITEMS-1:0] flags;

    {= top =}_delay #(.WIDTH(1 + ITEMS), .CYCLES(1 + LEVELS)) beside_totals (
        .clk(clk), .rst(rst), .advance(1'b1), .in_valid(in_valid), .in_data({in_forced, in_flags}),
        .out_valid(counted), .out_data({forced, flags})
    );

    // The queue has the beats that take a round. One in 16 always does, and frees the payloads before it.
    localparam ENTRY_BITS = 1 + ROUND_BITS + DEPTH_BITS + GROUPS*RANK_BITS + ITEMS;

    reg [DEPTH_BITS-1:0] counted_address_reg;
    reg                  push_reg;
    reg [ENTRY_BITS-1:0] entry_reg;

    wire [RANK_BITS-1:0]  count = totals[LEVELS][(GROUPS-1)*RANK_BITS +: RANK_BITS];
    wire [RANK_BITS-1:0]  last_rank = FORCED_APART != 0 && forced ? count + STRIDE[RANK_BITS-1:0] - 1'b1 : count - 1'b1;
    wire [ROUND_BITS-1:0] more_rounds = last_rank[RANK_BITS-1:LANE_BITS];
    wire                  is_single = count == 0 || count <= STRIDE[RANK_BITS-1:0] && !(FORCED_APART != 0 && forced);

    always @(posedge clk) begin
        push_reg <= counted && (count != 0 || forced || &counted_address_reg[3:0]);
        entry_reg <= {is_single, more_rounds, counted_address_reg, totals[LEVELS], flags};
        if (counted) counted_address_reg <= counted_address_reg + 1'b1;
        if (rst) begin
            push_reg <= 1'b0;
            counted_address_reg <= 0;
        end
    end

    wire                        entry_valid, entry_single, unused_space;
    wire [ROUND_BITS-1:0]       entry_more;
    wire [DEPTH_BITS-1:0]       entry_address;
    wire [GROUPS*RANK_BITS-1:0] entry_totals;
    wire [ITEMS-1:0]            entry_flags;

    // Whether the entry is new, and if not, the rounds that are left of it. The rank of lane 0.
    reg                  fresh_reg, single_reg;
    reg [ROUND_BITS-1:0] more_reg;
    reg [RANK_BITS-1:0]  rank_reg;

    wire                  starts = entry_valid && may_start;
    wire                  is_final = fresh_reg ? entry_single : single_reg;
    wire [ROUND_BITS-1:0] more = fresh_reg ? entry_more : more_reg;

    // It can't fill before the payloads do.
    {= top =}_fifo #(.WIDTH(ENTRY_BITS), .DEPTH_BITS(DEPTH_BITS)) entries (
        .clk(clk), .rst(rst), .has_space(unused_space), .push(push_reg), .in_data(entry_reg),
        .out_valid(entry_valid), .out_ready(may_start && is_final),
        .out_data({entry_single, entry_more, entry_address, entry_totals, entry_flags})
    );

    always @(posedge clk) begin
        if (starts) begin
            fresh_reg <= is_final;
            more_reg <= more - 1'b1;
            single_reg <= more == 1;
            rank_reg <= is_final ? 0 : rank_reg + STRIDE[RANK_BITS-1:0];
        end
        if (rst) begin
            fresh_reg <= 1'b1;
            rank_reg <= 0;
        end
    end

    // Every beat's payload waits in a ring, which is read two cycles before its round comes out.
    wire                  reads, reads_final;
    wire [DEPTH_BITS-1:0] read_address;
    reg  [DEPTH_BITS-1:0] write_address_reg, oldest_reg, used_reg;

    {= top =}_delay #(.WIDTH(1 + DEPTH_BITS), .CYCLES(2)) before_payloads (
        .clk(clk), .rst(rst), .advance(1'b1), .in_valid(starts), .in_data({is_final, entry_address}),
        .out_valid(reads), .out_data({reads_final, read_address})
    );

    {= top =}_ram #(.WIDTH(PAYLOAD_BITS), .ADDRESS_BITS(DEPTH_BITS), .OUTPUT_REGISTER(1)) payloads (
        .clk(clk),
        .write_enable(store), .write_address(write_address_reg), .write_data(payload),
        .read_enable(1'b1), .read_address(read_address), .read_data(out_payload)
    );

    {= top =}_delay #(.WIDTH(1), .CYCLES(2)) beside_payloads (
        .clk(clk), .rst(rst), .advance(1'b1), .in_valid(reads), .in_data(reads_final),
        .out_valid(out_valid), .out_data(out_final)
    );

    always @(posedge clk) begin
        if (store) write_address_reg <= write_address_reg + 1'b1;
        if (reads) oldest_reg <= read_address;
        used_reg <= write_address_reg - oldest_reg;
        has_space <= used_reg < LIMIT[DEPTH_BITS-1:0];
        if (rst) begin
            write_address_reg <= 0;
            oldest_reg <= 0;
            used_reg <= 0;
            has_space <= 1'b1;
        end
    end

    // Stage 1 has the entry. Of the items below each group, the count's low bits are enough.
    reg  [8*GROUPS-1:0] flags1_reg;
    reg  [3*GROUPS-1:0] below1_reg;
    reg  [2:0]          rank1_reg;

    wire [ITEMS+7:0]                entry_padded = {8'd0, entry_flags};
    wire [(GROUPS+1)*RANK_BITS-1:0] entry_below = {entry_totals, {RANK_BITS{1'b0}}};
    wire                            unused = &{1'b0, padded, last_rank, entry_padded, entry_below};

    integer each;
    always @(posedge clk) begin
        flags1_reg <= entry_padded[8*GROUPS-1:0];
        rank1_reg <= rank_reg[2:0];
        for (each = 0; each < GROUPS; each = each + 1) below1_reg[3*each +: 3] <= entry_below[each*RANK_BITS +: 3];
    end

    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            localparam [31:0] LANE = lane;

            // Stage 1: the groups whose totals reach past this lane's rank.
            wire [RANK_BITS-1:0] rank = rank_reg | LANE[RANK_BITS-1:0];
            reg  [GROUPS-1:0]    reaches1_reg;

            integer at;
            always @(posedge clk) begin
                for (at = 0; at < GROUPS; at = at + 1) reaches1_reg[at] <= entry_totals[at*RANK_BITS +: RANK_BITS] > rank;
            end

            // Stage 2: the first of them, and the item's rank within it.
            wire [GROUPS:0] reaches_before = {reaches1_reg, 1'b0};
            reg  [LEVELS:0] group1, group2_reg;
            reg  [7:0]      flags1, flags2_reg;
            reg  [2:0]      below1, rank2_reg;
            reg             is_first, present2_reg;

            integer number;
            always @* begin
                group1 = 0;
                flags1 = 0;
                below1 = 0;
                for (number = 0; number < GROUPS; number = number + 1) begin
                    is_first = reaches1_reg[number] && !reaches_before[number];
                    group1 = group1 | number[LEVELS:0] & {(LEVELS+1){is_first}};
                    flags1 = flags1 | flags1_reg[8*number +: 8] & {8{is_first}};
                    below1 = below1 | below1_reg[3*number +: 3] & {3{is_first}};
                end
            end

            always @(posedge clk) begin
                present2_reg <= reaches_before[GROUPS];
                group2_reg <= group1;
                flags2_reg <= flags1;
                rank2_reg <= (rank1_reg | LANE[2:0]) - below1;
            end

            // Stage 3: the half of the group that has the item.
            wire [2:0]        in_low_half = ones(flags2_reg[3:0]);
            wire              is_high = rank2_reg >= in_low_half;
            reg               present3_reg;
            reg  [LEVELS+1:0] half3_reg;
            reg  [3:0]        flags3_reg;
            reg  [1:0]        rank3_reg;

            always @(posedge clk) begin
                present3_reg <= present2_reg;
                half3_reg <= {group2_reg, is_high};
                flags3_reg <= is_high ? flags2_reg[7:4] : flags2_reg[3:0];
                rank3_reg <= is_high ? rank2_reg[1:0] - in_low_half[1:0] : rank2_reg[1:0];
            end

            // Stage 4: the item.
            wire [LEVELS+3:0]     index3 = {half3_reg, place(flags3_reg, rank3_reg)};
            wire                  unused_high = &index3;
            reg                   present4_reg;
            reg  [INDEX_BITS-1:0] index4_reg;

            always @(posedge clk) begin
                present4_reg <= present3_reg;
                index4_reg <= index3[INDEX_BITS-1:0];
            end

            assign out_present[lane] = present4_reg;
            assign out_index[lane*INDEX_BITS +: INDEX_BITS] = index4_reg;
        end
    endgenerate

endmodule
