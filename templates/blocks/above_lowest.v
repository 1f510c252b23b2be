// Marks the bits that have a set bit somewhere below them.
//
// Latency: none.
module {= top =}_above_lowest #(
    // Bits.
    parameter WIDTH = 1
) (
    input  wire [WIDTH-1:0] bits,
    output wire [WIDTH-1:0] later
);

    // The longest carry chain.
    localparam CHAIN = 32;

    genvar at;
    generate
        if (WIDTH > 12) begin : g_carry
            for (at = 0; at < WIDTH; at = at + CHAIN) begin : g_chain
                localparam OWN = WIDTH - at < CHAIN ? WIDTH - at : CHAIN;

                wire [OWN-1:0] own = bits[at +: OWN];
                wire           any_below = |(bits & ~({WIDTH{1'b1}} << at));

                // Negation inverts just those, and a carry chain is faster than many levels of logic.
                assign later[at +: OWN] = (own ^ -own) | {OWN{any_below}};
            end
        end else begin : g_logic
            wire unused = bits[WIDTH-1];

            assign later[0] = 1'b0;

            for (at = 1; at < WIDTH; at = at + 1) begin : g_bit
                assign later[at] = |bits[at-1:0];
            end
        end
    endgenerate

endmodule
