// Decodes a few bits of a state. Bit n of the outputs says that the digit is n,
// and that it is less than n.
//
// Its instances stay modules, so that synthesis maps it once. Unused bits go afterwards.
// Its registers stand outside: behind a shift, synthesis would give them a reset
// from one of the digit's bits, and a placer can't pack thousands of resets.
//
// Latency: none.
module {= top =}_digit_decoder #(
    // Bits in the digit.
    parameter BITS = 1
) (
    input  wire [BITS-1:0]    digit,
    output wire [1 << BITS:0] is,
    output wire [1 << BITS:0] is_before
);

    localparam [1 << BITS:0] ZERO_IS = 1;

    assign is = ZERO_IS << digit;
    assign is_before = ~ZERO_IS << digit;

endmodule
