// Takes the hits of the spreader's regions from the lanes in turn, and counts their
// ends from the packet's start. A hit that ends in a region's overlap belongs to
// the region before.
//
// Latency: 2 cycles.
module {= top =}_merger #(
{% include "stage/hit_parameters.vh" %},
    // One for each lane, or one for all if the engine has joined them.
    parameter STREAMS = 2,
    // Bytes in a region without its overlap, and in that; and bits in the length of both.
    parameter [END_BITS-1:0] REGION = 2,
    parameter [END_BITS-1:0] OVERLAP = 1,
    parameter REGION_BITS = 2
) (
{% include "stage/streams_in.vh" %}

    // As in the spreader.
    input  wire region_valid,
    output wire region_ready,
    input  wire region_continues,
    input  wire region_before_void,
    input  wire region_passes,

{% include "stage/hits_out.vh" %}
);

    // This region's lane, one-hot. It starts with an overlap; it has nothing else.
    reg [STREAMS-1:0] lane_reg;
    reg               overlaps_reg, void_reg;

    // A part of this is the lane, rotated.
    wire [2*STREAMS-1:0] twice = {2{lane_reg}};

    wire [ID_BITS-1:0]  lane_id;
    wire [END_BITS-1:0] lane_end;

    {= top =}_one_hot_mux #(.INPUTS(STREAMS), .WIDTH(ID_BITS)) ids (.select(lane_reg), .in(in_id), .out(lane_id));
    {= top =}_one_hot_mux #(.INPUTS(STREAMS), .WIDTH(END_BITS)) ends (.select(lane_reg), .in(in_end), .out(lane_end));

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
            lane_reg <= twice[STREAMS-1 +: STREAMS];
            overlaps_reg <= !void_reg && region_continues;
            void_reg <= !void_reg && region_before_void;
        end
        if (rst) begin
            lane_reg <= 1;
            overlaps_reg <= 1'b0;
            void_reg <= 1'b0;
        end
    end

    // Its top bit says that a hit lies past the overlap.
    wire [REGION_BITS:0] overlap_left = OVERLAP[REGION_BITS:0] - {1'b0, lane_end[REGION_BITS-1:0]};
    wire                 unused = &{1'b0, overlap_left, twice};

    wire                valid, advance, overlaps, is_past_overlap, continues, last, lost;
    wire [END_BITS-1:0] region_end;
    wire [ID_BITS-1:0]  id;

    {= top =}_skid #(.WIDTH(5 + END_BITS + ID_BITS)) chosen (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(offered && !void_reg && !(lane_last && region_passes)), .in_ready(lane_ready),
        .in_data({overlaps_reg, overlap_left[REGION_BITS], lane_last && region_continues, lane_last, lane_lost, lane_end, lane_id}),
        .out_valid(valid), .out_ready(advance),
        .out_data({overlaps, is_past_overlap, continues, last, lost, region_end, id})
    );

    // The packet's bytes before this region.
    reg [END_BITS-1:0] base_reg;

    wire [END_BITS-1:0] stride = overlaps ? REGION : REGION - OVERLAP;
    wire                passes = last ? !continues : !overlaps || is_past_overlap;

    always @(posedge clk) begin
        if (valid && advance && last) base_reg <= continues ? base_reg + stride : 0;
        if (rst) base_reg <= 0;
    end

    {= top =}_skid #(.WIDTH(2 + END_BITS + ID_BITS)) result (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(valid && passes), .in_ready(advance), .in_data({last, lost, base_reg + region_end, id}),
        .out_valid(out_valid), .out_ready(out_ready), .out_data({out_last, out_lost, out_end, out_id})
    );

endmodule
