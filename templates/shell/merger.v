// Takes the hits of the spreader's pieces from the lanes in turn, and counts their
// ends from the packet's start. A hit that ends in a piece's overlap belongs to
// the piece before.
//
// Latency: 2 cycles.
module {= top =}_merger #(
{% include "shell/hit_parameters.vh" %},
    // Lanes, at least 2.
    parameter LANES = 2,
    // Bytes in the overlap, and bits in the length of a piece that has one.
    parameter [31:0] OVERLAP = 1,
    parameter PIECE_BITS = 2
) (
    input  wire                      clk,
    input  wire                      rst,
    input  wire [LANES-1:0]          in_valid,
    output wire [LANES-1:0]          in_ready,
    input  wire [LANES*HIT_BITS-1:0] in_data,
    input  wire                      note_valid,
    output wire                      note_ready,
    input  wire [1:0]                note,
    output wire                      out_valid,
    input  wire                      out_ready,
    output wire [HIT_BITS-1:0]       out_data
);

    reg [LANES-1:0]    lane_reg;
    // This piece starts with an overlap; it has nothing else.
    reg                overlaps_reg, void_reg;
    reg [HIT_BITS-1:0] hit;

    integer lane;
    always @* begin
        hit = 0;
        for (lane = 0; lane < LANES; lane = lane + 1) begin
            hit = hit | in_data[lane*HIT_BITS +: HIT_BITS] & {HIT_BITS{lane_reg[lane]}};
        end
    end

    wire room;
    wire noted = void_reg || note_valid;
    wire closing = hit[HIT_BITS-1];
    wire offered = |(in_valid & lane_reg) && (!closing || noted);
    wire closes = offered && room && closing;

    genvar index;
    generate
        for (index = 0; index < LANES; index = index + 1) begin : g_lane
            assign in_ready[index] = lane_reg[index] && room && (!in_data[(index+1)*HIT_BITS-1] || noted);
        end
    endgenerate

    assign note_ready = closes && !void_reg;

    always @(posedge clk) begin
        if (closes) begin
            lane_reg <= {lane_reg[LANES-2:0], lane_reg[LANES-1]};
            {overlaps_reg, void_reg} <= void_reg ? 2'b00 : note;
        end
        if (rst) begin
            lane_reg <= 1;
            {overlaps_reg, void_reg} <= 0;
        end
    end

    wire               valid, advance, overlaps, cut, last, lost;
    wire [31:0]        piece_end;
    wire [ID_BITS-1:0] id;
    reg  [31:0]        base_reg;

    {= top =}_skid #(.WIDTH(2 + HIT_BITS)) chosen (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(offered && !void_reg), .in_ready(room), .in_data({overlaps_reg, closing && note[1], hit}),
        .out_valid(valid), .out_ready(advance), .out_data({overlaps, cut, last, lost, piece_end, id})
    );

    wire [PIECE_BITS:0] beyond = OVERLAP[PIECE_BITS:0] - {1'b0, piece_end[PIECE_BITS-1:0]};
    wire                own = last ? !cut : !overlaps || beyond[PIECE_BITS];
    wire                unused = &{1'b0, beyond};

    always @(posedge clk) begin
        if (valid && advance && last) base_reg <= cut ? base_reg + (piece_end - OVERLAP) : 0;
        if (rst) base_reg <= 0;
    end

    {= top =}_skid #(.WIDTH(HIT_BITS)) result (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(valid && own), .in_ready(advance), .in_data({last, lost, base_reg + piece_end, id}),
        .out_valid(out_valid), .out_ready(out_ready), .out_data(out_data)
    );

endmodule
