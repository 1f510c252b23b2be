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
    function [WIDTH:0] pick(input [INPUTS-1:0] f_offered, input [INPUTS*WIDTH-1:0] f_offers);
        reg [INPUTS-1:0]       f_found;
        reg [INPUTS*WIDTH-1:0] f_picked;
        integer f_span, f_at;
        begin
            f_found = f_offered;
            f_picked = f_offers;
            for (f_span = 1; f_span < INPUTS; f_span = f_span * 2) begin
                for (f_at = 0; f_at + f_span < INPUTS; f_at = f_at + 2*f_span) begin
                    f_picked[f_at*WIDTH +: WIDTH] = f_found[f_at] ? f_picked[f_at*WIDTH +: WIDTH] : f_picked[(f_at+f_span)*WIDTH +: WIDTH];
                    f_found[f_at] = f_found[f_at] || f_found[f_at+f_span];
                end
            end
            pick = {f_found[0], f_picked[WIDTH-1:0]};
        end
    endfunction

    assign {any, word} = pick(valid, words);

endmodule
