// Raises the one line that a few bits of a key name.
//
// Latency: none.
module {= top =}_key_decoder #(
    // Bits, up to 4.
    parameter BITS = 4
) (
    input  wire [BITS-1:0]        digit,
    output wire [(1 << BITS)-1:0] lines
);

    assign lines = 1 << digit;

endmodule
