// Decodes a few bits of a state. Bit n of the outputs says that the digit is n,
// and that it is less than n.
//
// Latency: 1 cycle.
module {= top =}_digit_decoder #(
    // Bits in the digit.
    parameter BITS = 1
) (
    input  wire               clk,
    input  wire [BITS-1:0]    digit,
    output reg  [1 << BITS:0] is,
    output reg  [1 << BITS:0] is_before
);

    localparam VALUES = 1 << BITS;

    // A left shift, as gates. Given multiplexers with a constant input, synthesis
    // makes a reset of each select, and a placer can't pack thousands of resets.
    function [VALUES:0] shifted(input [VALUES:0] f_bits, input [BITS-1:0] f_amount);
        integer f_index;
        begin
            shifted = f_bits;
            for (f_index = 0; f_index < BITS; f_index = f_index + 1) begin
                shifted = shifted & ~{(VALUES+1){f_amount[f_index]}}
                    | (shifted & {(VALUES+1){f_amount[f_index]}}) << (1 << f_index);
            end
        end
    endfunction

    always @(posedge clk) begin
        is <= shifted({ {VALUES{1'b0}}, 1'b1}, digit);
        is_before <= shifted({ {VALUES{1'b1}}, 1'b0}, digit);
    end

endmodule
