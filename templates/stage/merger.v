// Takes the hits of the spreader's regions from the lanes in turn, and counts their
// ends from the packet's start. A hit that ends in a region's overlap belongs to
// the region before.
//
// Latency: 2 cycles.
module {= top =}_merger #(
{% include "stage/hit_parameters.vh" %},
    // One for each lane, at least 2.
    parameter STREAMS = 2,
    // Bytes in the overlap, and bits in the length of a region that has one.
    parameter [END_BITS-1:0] OVERLAP = 1,
    parameter REGION_BITS = 2
) (
{% include "stage/streams_in.vh" %}

    // As in the spreader.
    input  wire region_valid,
    output wire region_ready,
    input  wire region_continues,
    input  wire region_before_void,

{% include "stage/hits_out.vh" %}
);

    // This region's lane, one-hot. It starts with an overlap; it has nothing else.
    reg [STREAMS-1:0] lane_reg;
    reg               overlaps_reg, void_reg;

    reg [ID_BITS-1:0]  lane_id;
    reg [END_BITS-1:0] lane_end;

    integer lane;
    always @* begin
        lane_id = 0;
        lane_end = 0;
        for (lane = 0; lane < STREAMS; lane = lane + 1) begin
            lane_id = lane_id | in_id[lane*ID_BITS +: ID_BITS] & {ID_BITS{lane_reg[lane]}};
            lane_end = lane_end | in_end[lane*END_BITS +: END_BITS] & {END_BITS{lane_reg[lane]}};
        end
    end

    wire lane_valid = |(in_valid & lane_reg);
    wire lane_last = |(in_last & lane_reg);
    wire lane_lost = |(in_lost & lane_reg);
    wire lane_ready;
    wire may_close = void_reg || region_valid;
    wire offered = lane_valid && (!lane_last || may_close);
    wire closes = offered && lane_ready && lane_last;

    assign in_ready = lane_reg & {STREAMS{lane_ready}} & (~in_last | {STREAMS{may_close}});
    assign region_ready = closes && !void_reg;

    always @(posedge clk) begin
        if (closes) begin
            lane_reg <= {lane_reg[STREAMS-2:0], lane_reg[STREAMS-1]};
            overlaps_reg <= !void_reg && region_continues;
            void_reg <= !void_reg && region_before_void;
        end
        if (rst) begin
            lane_reg <= 1;
            overlaps_reg <= 1'b0;
            void_reg <= 1'b0;
        end
    end

    wire                valid, advance, overlaps, continues, last, lost;
    wire [END_BITS-1:0] region_end;
    wire [ID_BITS-1:0]  id;

    {= top =}_skid #(.WIDTH(4 + END_BITS + ID_BITS)) chosen (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(offered && !void_reg), .in_ready(lane_ready),
        .in_data({overlaps_reg, lane_last && region_continues, lane_last, lane_lost, lane_end, lane_id}),
        .out_valid(valid), .out_ready(advance),
        .out_data({overlaps, continues, last, lost, region_end, id})
    );

    // The packet's bytes before this region.
    reg [END_BITS-1:0] base_reg;

    wire [REGION_BITS:0] overlap_left = OVERLAP[REGION_BITS:0] - {1'b0, region_end[REGION_BITS-1:0]};
    wire                 is_past_overlap = overlap_left[REGION_BITS];
    wire                 passes = last ? !continues : !overlaps || is_past_overlap;
    wire                 unused = &{1'b0, overlap_left};

    always @(posedge clk) begin
        if (valid && advance && last) base_reg <= continues ? base_reg + (region_end - OVERLAP) : 0;
        if (rst) base_reg <= 0;
    end

    {= top =}_skid #(.WIDTH(2 + END_BITS + ID_BITS)) result (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(valid && passes), .in_ready(advance), .in_data({last, lost, base_reg + region_end, id}),
        .out_valid(out_valid), .out_ready(out_ready), .out_data({out_last, out_lost, out_end, out_id})
    );

endmodule
