    // Whether any input is valid, above the word of the lowest that is. It is a tree of depth
    // log INPUTS, and a function, since an event-driven simulator would pass on every step of a process.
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
