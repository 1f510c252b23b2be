// Gives the number of the lowest bit that is set.
//
// Latency: none.
module {= top =}_first_set #(
    // Bits, at least 2.
    parameter INPUTS = 2,
    // Not to be set.
    parameter INDEX_BITS = $clog2(INPUTS)
) (
    input  wire [INPUTS-1:0]     bits,
    output wire                  any,
    output wire [INDEX_BITS-1:0] index
);

    function [INPUTS*INDEX_BITS-1:0] numbers(input integer f_count);
        integer f_at;
        for (f_at = 0; f_at < f_count; f_at = f_at + 1) numbers[f_at*INDEX_BITS +: INDEX_BITS] = f_at[INDEX_BITS-1:0];
    endfunction

    localparam WIDTH = INDEX_BITS;
    localparam [INPUTS*WIDTH-1:0] NUMBERS = numbers(INPUTS);

{% include "blocks/priority_pick.vh" %}

    assign {any, index} = pick(bits, NUMBERS);

endmodule
