// Deals one wide stream out to lanes in turn, after Kwok and Kwok's ROMP: a short
// packet whole, and a long one in regions.
//
// A region's last OVERLAP beats also go to the next lane, as the start of the next
// region. If the packet ends among them, that lane's region is void. A queue tells
// the merger how each region that isn't void ended.
//
// Latency: 4 cycles.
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

    // The packet goes on in the next region; the next region is void.
    output wire region_valid,
    input  wire region_ready,
    output wire region_continues,
    output wire region_before_void,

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

    function [LANES-1:0] following(input [LANES-1:0] f_lane);
        following = {f_lane[LANES-2:0], f_lane[LANES-1]};
    endfunction

    // The next beat's lane, one-hot, and its index in the region. It is in the overlap; it is the region's last.
    reg [LANES-1:0]      lane_reg;
    reg [INDEX_BITS-1:0] index_reg;
    reg                  in_overlap_reg, at_edge_reg;
    reg                  ready_reg;

    reg [LANES-1:0]      push_reg, cut_reg;
    reg [8*BYTES-1:0]    data_reg;
    reg [COUNT_BITS-1:0] count_reg;
    reg                  last_reg;
    reg [FIELD_BITS-1:0] fields_reg;
    reg                  push_region_reg, before_void_reg;

    wire [LANES-1:0] has_space;
    wire             regions_have_space;
    wire             take = in_valid && ready_reg;
    wire             ends_region = in_last || at_edge_reg;
    wire             voids_next = in_last && in_overlap_reg;

    assign in_ready = ready_reg;

    always @(posedge clk) begin
        // One full lane holds up all. It has a region's work in hand, and so have the others.
        ready_reg <= &has_space && regions_have_space;

        push_reg <= {LANES{take}} & (lane_reg | following(lane_reg) & {LANES{in_overlap_reg}});
        cut_reg <= lane_reg & {LANES{at_edge_reg}};
        data_reg <= in_data;
        count_reg <= in_count;
        last_reg <= in_last;
        fields_reg <= in_fields;
        push_region_reg <= take && ends_region;
        before_void_reg <= voids_next;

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
        end
    end

    {= top =}_fifo #(.WIDTH(2), .DEPTH_BITS(QUEUE_BITS), .SLACK(3)) regions (
        .clk(clk), .rst(rst),
        .has_space(regions_have_space), .push(push_region_reg), .in_data({!last_reg, before_void_reg}),
        .out_valid(region_valid), .out_ready(region_ready), .out_data({region_continues, region_before_void})
    );

    genvar lane;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            {= top =}_fifo #(.WIDTH(FIELD_BITS + 1 + COUNT_BITS + 8*BYTES), .DEPTH_BITS(DEPTH_BITS), .SLACK(3)) buffer (
                .clk(clk), .rst(rst),
                .has_space(has_space[lane]), .push(push_reg[lane]),
                .in_data({fields_reg, last_reg || cut_reg[lane], count_reg, data_reg}),
                .out_valid(out_valid[lane]), .out_ready(out_ready[lane]),
                .out_data({
                    out_fields[lane*FIELD_BITS +: FIELD_BITS],
                    out_last[lane],
                    out_count[lane*COUNT_BITS +: COUNT_BITS],
                    out_data[lane*8*BYTES +: 8*BYTES]
                })
            );
        end
    endgenerate

endmodule
