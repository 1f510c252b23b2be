// Passes only each id's first hit in a packet.
//
// Latency: 5 cycles.
module {= top =}_first_filter #(
{% include "shell/hit_parameters.vh" %}
) (
    input  wire                clk,
    input  wire                rst,
    input  wire                in_valid,
    output wire                in_ready,
    input  wire [HIT_BITS-1:0] in_data,
    output wire                out_valid,
    input  wire                out_ready,
    output wire [HIT_BITS-1:0] out_data
);

    wire                last = in_data[HIT_BITS-1];
    wire                seen, valid;
    wire [HIT_BITS-1:0] hit;

    {= top =}_repeat_filter #(.KEY_BITS(ID_BITS)) filter (
        .clk(clk), .rst(rst), .advance(in_ready),
        .key(in_data[ID_BITS-1:0]), .mark(in_valid && !last), .clear(in_valid && last), .seen(seen)
    );

    {= top =}_delay #(.WIDTH(HIT_BITS), .CYCLES(4)) beside_filter (
        .clk(clk), .rst(rst), .advance(in_ready),
        .in_valid(in_valid), .in_data(in_data), .out_valid(valid), .out_data(hit)
    );

    {= top =}_skid #(.WIDTH(HIT_BITS)) result (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(valid && (hit[HIT_BITS-1] || !seen)), .in_ready(in_ready), .in_data(hit),
        .out_valid(out_valid), .out_ready(out_ready), .out_data(out_data)
    );

endmodule
