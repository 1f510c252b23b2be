// Says which of the lanes that share a loop has its turn. Synthesis must not merge it with
// its twins, since each belongs beside its loop.
//
// Latency: none. After a reset lane 0 is first.
module {= top =}_turn_counter #(
    // Lanes in the loop.
    parameter TURNS = 1
) (
    input  wire             clk,
    input  wire             rst,
    // One-hot.
    output wire [TURNS-1:0] turn
);

    generate
        if (TURNS == 1) begin : g_alone
            wire unused = &{1'b0, clk, rst};

            assign turn = 1'b1;
        end else begin : g_ring
            (* keep = "true", preserve *)
            reg [TURNS-1:0] turn_reg;

            (* keep *)
            always @(posedge clk) begin
                turn_reg <= {turn_reg[TURNS-2:0], turn_reg[TURNS-1]};
                if (rst) turn_reg <= 1;
            end

            assign turn = turn_reg;
        end
    endgenerate

endmodule
