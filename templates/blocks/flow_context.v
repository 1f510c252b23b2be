// Gives a matcher's state register the value of a beat's flow, CYCLES cycles after
// the beat was at the matcher's input.
//
// Latency: CYCLES cycles.
module {= top =}_flow_context #(
    // Bits of state.
    parameter WIDTH = 1,
    // At least 2.
    parameter CYCLES = 2,
    // Bits in a flow's number.
    parameter FLOW_BITS = {= top.flow_bits() =}
) (
    input  wire                 clk,
    input  wire [FLOW_BITS-1:0] in_flow,
    input  wire                 in_restart,
    // As in the flow store.
    input  wire                 step,
    input  wire [WIDTH-1:0]     state,
    output wire [WIDTH-1:0]     current
);

    wire [FLOW_BITS-1:0] flow;
    wire                 restart;
    reg                  restart_reg;

    {= top =}_delay #(.WIDTH(FLOW_BITS), .CYCLES(CYCLES - 1)) beside_matcher (
        .clk(clk), .rst(1'b0), .advance(1'b1),
        .in_valid(in_restart), .in_data(in_flow), .out_valid(restart), .out_data(flow)
    );

    always @(posedge clk) restart_reg <= restart;

    {= top =}_flow_store #(.WIDTH(WIDTH), .FLOW_BITS(FLOW_BITS)) store (
        .clk(clk), .next_flow(flow), .step(step), .restart(restart_reg), .state(state), .current(current)
    );

endmodule
