// Turns Ethernet frames into their payloads. A frame waits in a buffer until the parser
// has said where its payload lies.
//
// Latency: 34 cycles.
module {= top =}_framer #(
{% include "shell/beat_parameters.vh" %}
) (
    input  wire                  clk,
    input  wire                  rst,
    input  wire                  in_valid,
    output wire                  in_ready,
    input  wire [BEAT_BITS-1:0]  in_data,
    // {protocol, source port, destination port} joins the side. Protocol 0 is unparsed.
    output wire                  out_valid,
    input  wire                  out_ready,
    output wire [BEAT_BITS+33:0] out_data
);

    // The buffer holds the longest headers and the parser's latency. The verdicts' queue
    // is as deep, so it never fills first.
    localparam DEPTH_BITS = $clog2({= crate::traffic::frame::MAX_HEADERS =} / BYTES + 48);

    reg                 taken_reg;
    reg [BEAT_BITS-1:0] beat_reg;

    always @(posedge clk) {taken_reg, beat_reg} <= {in_valid && in_ready && !rst, in_data};

    wire                 decided, unused_room, beat_valid, beat_ready, verdict_valid, verdict_ready;
    wire [60:0]          fresh, verdict;
    wire [BEAT_BITS-1:0] beat;

    {= top =}_parser #(.BYTES(BYTES), .COUNT_BITS(COUNT_BITS)) parser (
        .clk(clk), .rst(rst), .valid(taken_reg), .last(beat_reg[8*BYTES + COUNT_BITS]),
        .count(beat_reg[8*BYTES +: COUNT_BITS]), .bytes(beat_reg[8*BYTES-1:0]), .decided(decided), .verdict(fresh)
    );

    {= top =}_fifo #(.WIDTH(BEAT_BITS), .DEPTH_BITS(DEPTH_BITS), .SLACK(4)) buffer (
        .clk(clk), .rst(rst), .room(in_ready), .push(taken_reg), .in_data(beat_reg),
        .out_valid(beat_valid), .out_ready(beat_ready), .out_data(beat)
    );

    {= top =}_fifo #(.WIDTH(61), .DEPTH_BITS(DEPTH_BITS)) verdicts (
        .clk(clk), .rst(rst), .room(unused_room), .push(decided), .in_data(fresh),
        .out_valid(verdict_valid), .out_ready(verdict_ready), .out_data(verdict)
    );

    {= top =}_aligner #(.BYTES(BYTES), .SIDE_BITS(SIDE_BITS)) aligner (
        .clk(clk), .rst(rst), .in_valid(beat_valid), .in_ready(beat_ready), .in_data(beat),
        .verdict_valid(verdict_valid), .verdict_ready(verdict_ready), .verdict(verdict),
        .out_valid(out_valid), .out_ready(out_ready), .out_data(out_data)
    );

endmodule
