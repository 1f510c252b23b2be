// Picks the word of the lowest input that is valid, through a tree of depth log INPUTS.
//
// Latency: none.
module {= top =}_priority_tree #(
    // Inputs, and bits in a word.
    parameter INPUTS = 2,
    parameter WIDTH = 1
) (
    input  wire [INPUTS-1:0]       valid,
    input  wire [INPUTS*WIDTH-1:0] words,
    output wire                    any,
    output wire [WIDTH-1:0]        word
);

{% include "blocks/priority_pick.vh" %}

    assign {any, word} = pick(valid, words);

endmodule
