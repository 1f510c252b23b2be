// Delays step and clear, and gives each cluster of flip-flops a copy of its own.
//
// Latency: CYCLES cycles.
module {= top =}_fan_out #(
    // Clusters.
    parameter COPIES = 1,
    // At least 2.
    parameter CYCLES = 2
) (
    input  wire              clk,
    input  wire              step,
    input  wire              clear,
    output wire [COPIES-1:0] steps,
    output wire [COPIES-1:0] clears
);

    wire late_step, late_clear;

    {= top =}_delay #(.WIDTH(1), .CYCLES(CYCLES - 1)) trunk (
        .clk(clk), .rst(1'b0), .advance(1'b1),
        .in_valid(step || clear), .in_data(clear), .out_valid(late_step), .out_data(late_clear)
    );

    {= top =}_relay #(.WIDTH(2 * COPIES)) branches (
        .clk(clk), .in({ {COPIES{late_step}}, {COPIES{late_clear}} }), .out({steps, clears})
    );

endmodule
