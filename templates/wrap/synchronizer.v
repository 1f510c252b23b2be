// Brings a level from another clock into this one. It starts low.
//
// Latency: 2 cycles.
module {= top =}_synchronizer (
    input  wire clk,
    input  wire in,
    output wire out
);

    (* ASYNC_REG = "TRUE" *)
    reg [1:0] stages_reg = 2'b00;

    always @(posedge clk) stages_reg <= {stages_reg[0], in};

    assign out = stages_reg[1];

endmodule
