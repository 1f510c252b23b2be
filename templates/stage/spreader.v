// Deals one wide stream out to lanes in turn, after Kwok and Kwok's ROMP: a short
// packet whole, and a long one in regions.
//
// A region's last OVERLAP beats also go to the next lane, as the start of the next
// region. If the packet ends among them, that lane's region is void. A queue tells
// the merger how each region that isn't void ended.
//
// Packets differ in length, so lanes fall behind. One whose buffer is half full is passed over,
// if another's isn't: it gets an empty region, so that the lanes still take their turns in order.
//
// Latency: 5 cycles.
module {= top =}_spreader #(
{% include "stage/beat_parameters.vh" %},
    // Lanes, at least 2.
    parameter LANES = 2,
    // Beats in a region, and in the overlap. With no overlap, packets are never cut.
    parameter REGION = 2,
    parameter OVERLAP = 1,
    // Each lane's buffer holds 2 ** DEPTH_BITS beats, and the queue 2 ** QUEUE_BITS regions.
    parameter DEPTH_BITS = 4,
    parameter QUEUE_BITS = 4
) (
{% include "stage/beats_in.vh" %}

    // The packet goes on in the next region; the next region is void; this one only passed its lane over.
    output wire region_valid,
    input  wire region_ready,
    output wire region_continues,
    output wire region_before_void,
    output wire region_passes,

    output wire [LANES-1:0]            out_valid,
    input  wire [LANES-1:0]            out_ready,
    output wire [LANES*8*BYTES-1:0]    out_data,
    output wire [LANES*COUNT_BITS-1:0] out_count,
    output wire [LANES-1:0]            out_last,
    output wire [LANES*FIELD_BITS-1:0] out_fields
);

    localparam INDEX_BITS = $clog2(REGION + 1);
    localparam [31:0] BEFORE_OVERLAP = REGION - OVERLAP - 1;
    localparam [31:0] BEFORE_EDGE = REGION - 2;
    // The buffers lie all over the chip, so a few share each copy of a beat, and of the news that they are full.
    localparam CLUSTER = 4;
    localparam CLUSTERS = (LANES + CLUSTER - 1) / CLUSTER;
    localparam BEAT_BITS = FIELD_BITS + COUNT_BITS + 8*BYTES;

    function [LANES-1:0] following(input [LANES-1:0] f_lane);
        following = {f_lane[LANES-2:0], f_lane[LANES-1]};
    endfunction

    // The next beat's lane, one-hot, and its index in the region. It is in the overlap; it is the region's last.
    reg [LANES-1:0]      lane_reg;
    reg [INDEX_BITS-1:0] index_reg;
    reg                  in_overlap_reg, at_edge_reg;
    reg                  ready_reg;
    // Beats may come; the lane is being passed over. In the cycle after that, neither holds.
    reg                  open_reg, passing_reg;
    // The following lane is half full; some lane isn't.
    reg                  next_is_busy_reg, any_is_free_reg;

    reg [LANES-1:0]      push_reg, cut_reg;
    reg [8*BYTES-1:0]    data_reg;
    reg [COUNT_BITS-1:0] count_reg;
    reg                  last_reg;
    reg [FIELD_BITS-1:0] fields_reg;
    reg                  push_region_reg, before_void_reg, passes_reg;

    wire [LANES-1:0]    busy;
    wire [CLUSTERS-1:0] clusters_have_space;
    wire                regions_have_space;
    wire                take = in_valid && in_ready;
    wire                pass = passing_reg && ready_reg;
    wire                ends_region = in_last || at_edge_reg;
    wire                voids_next = in_last && in_overlap_reg;
    wire                should_pass = next_is_busy_reg && any_is_free_reg;

    assign in_ready = ready_reg && open_reg;

    always @(posedge clk) begin
        // One full lane holds up all. It has a region's work in hand, and so have the others.
        ready_reg <= &clusters_have_space && regions_have_space;
        next_is_busy_reg <= |(following(lane_reg) & busy);
        any_is_free_reg <= !(&busy);

        push_reg <= {LANES{take || pass}} & (lane_reg | following(lane_reg) & {LANES{in_overlap_reg}});
        cut_reg <= lane_reg & {LANES{at_edge_reg}};
        count_reg <= passing_reg ? 0 : in_count;
        last_reg <= passing_reg || in_last;
        if (open_reg) begin
            data_reg <= in_data;
            fields_reg <= in_fields;
        end
        push_region_reg <= take && ends_region || pass;
        before_void_reg <= voids_next;
        passes_reg <= passing_reg;

        if (take && in_last && !in_overlap_reg || !open_reg && !passing_reg) begin
            open_reg <= !should_pass;
            passing_reg <= should_pass;
        end
        if (pass) begin
            passing_reg <= 1'b0;
            lane_reg <= following(lane_reg);
        end
        if (take) begin
            index_reg <= index_reg + 1'b1;
            in_overlap_reg <= in_overlap_reg || OVERLAP > 0 && index_reg == BEFORE_OVERLAP[INDEX_BITS-1:0];
            at_edge_reg <= OVERLAP > 0 && index_reg == BEFORE_EDGE[INDEX_BITS-1:0];
            if (ends_region) lane_reg <= voids_next ? following(following(lane_reg)) : following(lane_reg);
        end
        if (rst || take && ends_region) begin
            index_reg <= 0;
            in_overlap_reg <= 1'b0;
            at_edge_reg <= 1'b0;
        end
        if (rst) begin
            lane_reg <= 1;
            push_reg <= 0;
            push_region_reg <= 1'b0;
            ready_reg <= 1'b1;
            open_reg <= 1'b1;
            passing_reg <= 1'b0;
            next_is_busy_reg <= 1'b0;
        end
    end

    {= top =}_fifo #(.WIDTH(3), .DEPTH_BITS(QUEUE_BITS), .SLACK(3)) regions (
        .clk(clk), .rst(rst),
        .has_space(regions_have_space), .push(push_region_reg), .in_data({!last_reg, before_void_reg, passes_reg}),
        .out_valid(region_valid), .out_ready(region_ready), .out_data({region_continues, region_before_void, region_passes})
    );

    genvar cluster, member;
    generate
        for (cluster = 0; cluster < CLUSTERS; cluster = cluster + 1) begin : g_cluster
            localparam FIRST = cluster * CLUSTER;
            localparam MEMBERS = LANES - FIRST < CLUSTER ? LANES - FIRST : CLUSTER;

            wire [BEAT_BITS-1:0] beat;
            wire [MEMBERS-1:0]   has_space;
            reg  [MEMBERS-1:0]   pushes_reg, lasts_reg;
            reg                  all_have_space_reg;

            {= top =}_relay #(.WIDTH(BEAT_BITS)) relay (.clk(clk), .in({fields_reg, count_reg, data_reg}), .out(beat));

            always @(posedge clk) begin
                pushes_reg <= push_reg[FIRST +: MEMBERS];
                lasts_reg <= cut_reg[FIRST +: MEMBERS] | {MEMBERS{last_reg}};
                all_have_space_reg <= &has_space;
                if (rst) begin
                    pushes_reg <= 0;
                    all_have_space_reg <= 1'b1;
                end
            end

            assign clusters_have_space[cluster] = all_have_space_reg;

            for (member = 0; member < MEMBERS; member = member + 1) begin : g_lane
                localparam LANE = FIRST + member;

                // The beats in the buffer, a little late.
                reg [DEPTH_BITS:0] level_reg;
                reg                popped_reg;

                always @(posedge clk) begin
                    popped_reg <= out_valid[LANE] && out_ready[LANE];
                    if (pushes_reg[member] != popped_reg) level_reg <= level_reg + { {DEPTH_BITS{popped_reg}}, 1'b1};
                    if (rst) begin
                        popped_reg <= 1'b0;
                        level_reg <= 0;
                    end
                end

                assign busy[LANE] = |level_reg[DEPTH_BITS -: 2];

                {= top =}_fifo #(.WIDTH(1 + BEAT_BITS), .DEPTH_BITS(DEPTH_BITS), .SLACK(5)) buffer (
                    .clk(clk), .rst(rst),
                    .has_space(has_space[member]), .push(pushes_reg[member]), .in_data({lasts_reg[member], beat}),
                    .out_valid(out_valid[LANE]), .out_ready(out_ready[LANE]),
                    .out_data({
                        out_last[LANE],
                        out_fields[LANE*FIELD_BITS +: FIELD_BITS],
                        out_count[LANE*COUNT_BITS +: COUNT_BITS],
                        out_data[LANE*8*BYTES +: 8*BYTES]
                    })
                );
            end
        end
    endgenerate

endmodule
