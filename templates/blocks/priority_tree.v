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

    // A function, since an event-driven simulator would pass on every step of a process.
    function [WIDTH:0] pick(input [INPUTS-1:0] offered, input [INPUTS*WIDTH-1:0] offers);
        reg [INPUTS-1:0]       found;
        reg [INPUTS*WIDTH-1:0] picked;
        integer span, at;
        begin
            {found, picked} = {offered, offers};
            for (span = 1; span < INPUTS; span = span * 2) begin
                for (at = 0; at + span < INPUTS; at = at + 2*span) begin
                    picked[at*WIDTH +: WIDTH] = found[at] ? picked[at*WIDTH +: WIDTH] : picked[(at+span)*WIDTH +: WIDTH];
                    found[at] = found[at] || found[at+span];
                end
            end
            pick = {found[0], picked[WIDTH-1:0]};
        end
    endfunction

    assign {any, word} = pick(valid, words);

endmodule
