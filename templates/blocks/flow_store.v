// Keeps a state register's value for every flow, so that flows can alternate in
// consecutive cycles. The register belongs to the flow that last stepped it, and
// is written to that flow's word in every cycle.
//
// Latency: 1 cycle from next_flow to current.
module {= top =}_flow_store #(
    // Bits of state.
    parameter WIDTH = 1,
    // Bits in a flow's number.
    parameter FLOW_BITS = {= top.flow_bits() =}
) (
    input  wire                 clk,
    // The flow of the next cycle's step.
    input  wire [FLOW_BITS-1:0] next_flow,
    // The register steps from current; the step starts its flow afresh, from zero.
    input  wire                 step,
    input  wire                 restart,
    input  wire [WIDTH-1:0]     state,
    output wire [WIDTH-1:0]     current
);

    wire [WIDTH-1:0]     stored;
    reg  [WIDTH-1:0]     written_reg;
    reg  [FLOW_BITS-1:0] flow_reg, owner_reg;
    // This step's flow owns the register; it did a cycle ago, so its word was read as it was written.
    reg                  same_reg, recent_reg;

    {= top =}_ram #(.WIDTH(WIDTH), .ADDRESS_BITS(FLOW_BITS)) ram (
        .clk(clk),
        .write_enable(1'b1), .write_address(owner_reg), .write_data(state),
        .read_enable(1'b1), .read_address(next_flow), .read_data(stored)
    );

    always @(posedge clk) begin
        flow_reg <= next_flow;
        if (step) owner_reg <= flow_reg;
        same_reg <= step ? next_flow == flow_reg : next_flow == owner_reg;
        recent_reg <= next_flow == owner_reg;
        written_reg <= state;
    end

    assign current = restart ? 0 : same_reg ? state : recent_reg ? written_reg : stored;

endmodule
