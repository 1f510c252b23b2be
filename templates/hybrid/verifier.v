// Holds rows against the packet's bytes, one a cycle, and gives a hit for each pattern
// whose rows all agree. A row is {id, nocase, distance, bytes}: its bytes start that far
// before the end. A pattern's last row has a distance of at most CHUNK; 0 never agrees.
//
// Latency: 12 cycles.
module {= top =}_verifier #(
    // Bytes in a full beat, and in a row; no more than in a beat.
    parameter BYTES = 4,
    parameter CHUNK = 4,
    // Bits in a distance and in an id.
    parameter DISTANCE_BITS = 3,
    parameter ID_BITS = 2,
    // The ring holds 2 ** RING_BITS beats. The longest pattern's bytes.
    parameter RING_BITS = 8,
    parameter LONGEST = 4,
    // With flows, the earlier bytes that stand before each packet.
    parameter [31:0] PREFIX = 0,
    // Not to be set.
    parameter ROW_BITS = ID_BITS + 1 + DISTANCE_BITS + 8*CHUNK
) (
    input  wire                clk,
    input  wire                rst,
    // Every beat goes into a ring. A few still fit after has_space falls.
    output reg                 has_space,
    input  wire                in_valid,
    input  wire                in_last,
    input  wire                in_empty,
    input  wire [15:0]         in_missing,
    input  wire [8*BYTES-1:0]  in_data,

    input  wire                row_valid,
    output wire                row_ready,
    input  wire [ROW_BITS-1:0] row,
    input  wire [31:0]         row_end,
    input  wire                row_last,

    output wire                hit_valid,
    input  wire                hit_ready,
    output wire [ID_BITS-1:0]  hit_id,
    output wire [31:0]         hit_end,
    output wire                hit_last
);

    localparam END_BITS = 32;
    localparam OFFSET_BITS = $clog2(BYTES);
    localparam POINTER_BITS = RING_BITS + OFFSET_BITS;
    localparam [31:0] LIMIT = (1 << RING_BITS) - LONGEST / BYTES - 16;
    localparam [31:0] FULL = CHUNK;

    // The fields of a row, above its bytes.
    localparam DISTANCE = 8*CHUNK;
    localparam NOCASE = DISTANCE + DISTANCE_BITS;
    localparam ID = NOCASE + 1;

    // With flows, a queue says how much of each packet's prefix its flow never had.
    wire        hits_have_space, missing_has_space, missing_valid;
    wire [15:0] missing;

    assign row_ready = hits_have_space && missing_valid;

    generate
        if (PREFIX > 0) begin : g_flows
            reg first_reg;

            always @(posedge clk) first_reg <= rst || (in_valid ? in_last : first_reg);

            {= top =}_fifo #(.WIDTH(16), .DEPTH_BITS(RING_BITS), .SLACK(8)) packets (
                .clk(clk), .rst(rst),
                .has_space(missing_has_space), .push(in_valid && first_reg), .in_data(in_missing),
                .out_valid(missing_valid), .out_ready(row_valid && hits_have_space && row_last), .out_data(missing)
            );
        end else begin : g_packets
            wire unused = &{1'b0, in_last, in_missing};

            assign missing_has_space = 1'b1;
            assign missing_valid = 1'b1;
            assign missing = 0;
        end
    endgenerate

    // In beats of the ring: where the next goes, where the packet being verified starts, and how far that has come.
    reg [RING_BITS:0] write_pointer_reg, packet_start_reg, verified_reg, used_reg;

    wire writes = in_valid && !in_empty;

    always @(posedge clk) begin
        if (writes) write_pointer_reg <= write_pointer_reg + 1'b1;
        used_reg <= write_pointer_reg - verified_reg;
        has_space <= used_reg < LIMIT[RING_BITS:0] && missing_has_space;
        if (rst) begin
            write_pointer_reg <= 0;
            used_reg <= 0;
            has_space <= 1'b1;
        end
    end

    // Stage 1: the row, and the bytes that its flow has had up to its end.
    reg                valid1_reg, last1_reg;
    reg [END_BITS-1:0] end1_reg;
    reg [ROW_BITS-1:0] row1_reg;
    reg [16:0]         known1_reg;

    always @(posedge clk) begin
        valid1_reg <= row_valid && row_ready && !rst;
        last1_reg <= row_last;
        end1_reg <= row_end;
        row1_reg <= row;
        known1_reg <= {1'b0, row_end[15:0]} - {1'b0, missing};
    end

    // Stage 2: where the row's bytes start in the ring; whether they lie within the packet, and end its pattern.
    reg                    valid2_reg, last2_reg, fits2_reg, final2_reg;
    reg [POINTER_BITS-1:0] pointer2_reg;
    reg [END_BITS-1:0]     end2_reg;
    reg [ROW_BITS-1:0]     row2_reg;
    // The packet is longer than any pattern.
    reg                    far_reg;

    wire [31:0]        distance = { {(32-DISTANCE_BITS){1'b0}}, row1_reg[DISTANCE +: DISTANCE_BITS]};
    wire [RING_BITS:0] end_beat = packet_start_reg + end1_reg[OFFSET_BITS +: RING_BITS+1];
    wire               ends_within_beat = |end1_reg[OFFSET_BITS-1:0];
    wire               far = far_reg || |end1_reg[END_BITS-1:16];

    always @(posedge clk) begin
        valid2_reg <= valid1_reg;
        last2_reg <= last1_reg;
        end2_reg <= end1_reg - PREFIX;
        row2_reg <= row1_reg;
        pointer2_reg <= {end_beat[RING_BITS-1:0], end1_reg[OFFSET_BITS-1:0]} - distance[POINTER_BITS-1:0];
        fits2_reg <= distance != 0 && (far || !known1_reg[16] && known1_reg[15:0] >= distance[15:0]);
        final2_reg <= distance <= FULL;
        if (valid1_reg) begin
            far_reg <= far && !last1_reg;
            verified_reg <= end_beat;
            if (last1_reg) packet_start_reg <= end_beat + { {RING_BITS{1'b0}}, ends_within_beat};
        end
        if (rst) begin
            valid2_reg <= 1'b0;
            far_reg <= 1'b0;
            packet_start_reg <= 0;
            verified_reg <= 0;
        end
    end

    // Stages 3 to 7 fetch those bytes.
    wire [8*CHUNK-1:0] bytes7;

    {= top =}_ring #(.BYTES(BYTES), .CHUNK(CHUNK), .RING_BITS(RING_BITS)) ring (
        .clk(clk), .write(writes), .write_beat(write_pointer_reg[RING_BITS-1:0]), .write_data(in_data),
        .read_pointer(pointer2_reg), .read_data(bytes7)
    );

    wire                valid6, last6, fits6, final6;
    wire [END_BITS-1:0] end6;
    wire [ROW_BITS-1:0] row6;

    {= top =}_delay #(.WIDTH(3 + END_BITS + ROW_BITS), .CYCLES(4)) beside_ring (
        .clk(clk), .rst(rst), .advance(1'b1),
        .in_valid(valid2_reg), .in_data({last2_reg, fits2_reg, final2_reg, end2_reg, row2_reg}),
        .out_valid(valid6), .out_data({last6, fits6, final6, end6, row6})
    );

    // Stage 8 compares. A letter of a nocase pattern is in lower case, and its bit 5 doesn't count.
    localparam [31:0] LETTERS = 32'h07fffffe;

    reg [8*CHUNK-1:0] wanted7_reg;
    reg [CHUNK-1:0]   past_end7_reg, any_case7_reg, agrees8_reg;

    integer at;
    always @(posedge clk) begin
        wanted7_reg <= row6[8*CHUNK-1:0];
        past_end7_reg <= {CHUNK{1'b1}} << row6[DISTANCE +: DISTANCE_BITS];
        for (at = 0; at < CHUNK; at = at + 1) begin
            any_case7_reg[at] <= row6[NOCASE] && row6[8*at+5 +: 3] == 3'b011 && LETTERS[row6[8*at +: 5]];
            agrees8_reg[at] <= past_end7_reg[at] || (bytes7[8*at +: 8] | {2'd0, any_case7_reg[at], 5'd0}) == wanted7_reg[8*at +: 8];
        end
    end

    wire                valid8, last8, fits8, final8;
    wire [END_BITS-1:0] end8;
    wire [ID_BITS-1:0]  id8;

    {= top =}_delay #(.WIDTH(3 + END_BITS + ID_BITS), .CYCLES(2)) beside_comparators (
        .clk(clk), .rst(rst), .advance(1'b1),
        .in_valid(valid6), .in_data({last6, fits6, final6, end6, row6[ID +: ID_BITS]}),
        .out_valid(valid8), .out_data({last8, fits8, final8, end8, id8})
    );

    // Stage 9: a pattern whose rows have all agreed is a hit.
    reg                agreed_so_far_reg, push9_reg, last9_reg;
    reg [END_BITS-1:0] end9_reg;
    reg [ID_BITS-1:0]  id9_reg;

    wire agrees = agreed_so_far_reg && fits8 && &agrees8_reg;
    wire unused_bits = &distance;

    always @(posedge clk) begin
        if (valid8) agreed_so_far_reg <= last8 || final8 || agrees;
        push9_reg <= valid8 && (last8 || final8 && agrees);
        last9_reg <= last8;
        end9_reg <= end8;
        id9_reg <= id8;
        if (rst) begin
            agreed_so_far_reg <= 1'b1;
            push9_reg <= 1'b0;
        end
    end

    {= top =}_fifo #(.WIDTH(1 + END_BITS + ID_BITS), .DEPTH_BITS(5), .SLACK(12)) hits (
        .clk(clk), .rst(rst),
        .has_space(hits_have_space), .push(push9_reg), .in_data({last9_reg, end9_reg, id9_reg}),
        .out_valid(hit_valid), .out_ready(hit_ready), .out_data({hit_last, hit_end, hit_id})
    );

endmodule
