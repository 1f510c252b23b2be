// Deals one wide stream out to lanes in turn, after Kwok and Kwok's ROMP: a short
// packet whole, and a long one in regions.
//
// A region's last OVERLAP beats also go to the next lane, as the start of the next
// region. If the packet ends among them, that lane's piece is void. The merger
// learns how each piece that isn't void ended from a note.
//
// Latency: 4 cycles.
module {= top =}_spreader #(
{% include "shell/beat_parameters.vh" %},
    // Lanes, at least 2.
    parameter LANES = 2,
    // Beats in a region, and in the overlap. With no overlap, packets are never cut.
    parameter REGION = 2,
    parameter OVERLAP = 1,
    // Each lane's buffer holds 2 ** DEPTH_BITS beats.
    parameter DEPTH_BITS = 4
) (
    input  wire                       clk,
    input  wire                       rst,
    input  wire                       in_valid,
    output wire                       in_ready,
    input  wire [BEAT_BITS-1:0]       in_data,
    output wire [LANES-1:0]           out_valid,
    input  wire [LANES-1:0]           out_ready,
    output wire [LANES*BEAT_BITS-1:0] out_data,
    // The packet goes on in the next piece; the next piece is void.
    output wire                       note_valid,
    input  wire                       note_ready,
    output wire [1:0]                 note
);

    localparam LAST = 8*BYTES + COUNT_BITS;
    localparam PLACE_BITS = $clog2(REGION + 1);
    localparam [31:0] BEFORE_SHARED = REGION - OVERLAP - 1;
    localparam [31:0] BEFORE_EDGE = REGION - 2;

    function [LANES-1:0] following(input [LANES-1:0] f_lane);
        following = {f_lane[LANES-2:0], f_lane[LANES-1]};
    endfunction

    reg [LANES-1:0]      lane_reg, push_reg, cut_reg;
    reg [PLACE_BITS-1:0] place_reg;
    reg                  shared_reg, edge_reg, ready_reg, noting_reg;
    reg [1:0]            note_reg;
    reg [BEAT_BITS-1:0]  beat_reg;

    wire [LANES-1:0] room;
    wire             note_room;
    wire             take = in_valid && ready_reg;
    wire             last = in_data[LAST];
    wire             ends = last || edge_reg;

    assign in_ready = ready_reg;

    always @(posedge clk) begin
        // One full lane holds up all. It has a region's work in hand, and so have the others.
        ready_reg <= &room && note_room;
        push_reg <= {LANES{take}} & (lane_reg | following(lane_reg) & {LANES{shared_reg}});
        cut_reg <= lane_reg & {LANES{edge_reg}};
        beat_reg <= in_data;
        noting_reg <= take && ends;
        note_reg <= {!last, last && shared_reg};
        if (take) begin
            place_reg <= place_reg + 1'b1;
            shared_reg <= shared_reg || OVERLAP > 0 && place_reg == BEFORE_SHARED[PLACE_BITS-1:0];
            edge_reg <= OVERLAP > 0 && place_reg == BEFORE_EDGE[PLACE_BITS-1:0];
            if (ends) lane_reg <= last && shared_reg ? following(following(lane_reg)) : following(lane_reg);
        end
        if (rst || take && ends) {place_reg, shared_reg, edge_reg} <= 0;
        if (rst) begin
            lane_reg <= 1;
            {push_reg, noting_reg} <= 0;
            ready_reg <= 1'b1;
        end
    end

    {= top =}_fifo #(.WIDTH(2), .DEPTH_BITS(10), .SLACK(3)) notes (
        .clk(clk), .rst(rst), .room(note_room), .push(noting_reg), .in_data(note_reg),
        .out_valid(note_valid), .out_ready(note_ready), .out_data(note)
    );

    genvar lane;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            {= top =}_fifo #(.WIDTH(BEAT_BITS), .DEPTH_BITS(DEPTH_BITS), .SLACK(3)) buffer (
                .clk(clk), .rst(rst), .room(room[lane]), .push(push_reg[lane]),
                .in_data({beat_reg[BEAT_BITS-1:LAST+1], beat_reg[LAST] || cut_reg[lane], beat_reg[LAST-1:0]}),
                .out_valid(out_valid[lane]), .out_ready(out_ready[lane]),
                .out_data(out_data[lane*BEAT_BITS +: BEAT_BITS])
            );
        end
    endgenerate

endmodule
