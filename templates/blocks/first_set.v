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

    function [INPUTS*INDEX_BITS-1:0] numbers(input integer count);
        integer at;
        for (at = 0; at < count; at = at + 1) numbers[at*INDEX_BITS +: INDEX_BITS] = at[INDEX_BITS-1:0];
    endfunction

    localparam [INPUTS*INDEX_BITS-1:0] NUMBERS = numbers(INPUTS);

    {= top =}_priority_tree #(.INPUTS(INPUTS), .WIDTH(INDEX_BITS)) tree (.valid(bits), .words(NUMBERS), .any(any), .word(index));

endmodule
