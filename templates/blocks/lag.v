// A row of registers, which may be none.
//
// Latency: CYCLES cycles.
module {= top =}_lag #(
    // Bits.
    parameter WIDTH = 1,
    // 0 for a wire.
    parameter CYCLES = 1
) (
    input  wire             clk,
    // Clears every register. Data needs none.
    input  wire             rst,
    input  wire [WIDTH-1:0] in,
    output wire [WIDTH-1:0] out
);

    generate
        if (CYCLES == 0) begin : g_wire
            wire unused = &{1'b0, clk, rst};

            assign out = in;
        end else begin : g_registers
            reg  [CYCLES*WIDTH-1:0]     words_reg;
            wire [(CYCLES+1)*WIDTH-1:0] words = {words_reg, in};

            always @(posedge clk) begin
                words_reg <= words[CYCLES*WIDTH-1:0];
                if (rst) words_reg <= 0;
            end

            assign out = words[CYCLES*WIDTH +: WIDTH];
        end
    endgenerate

endmodule
