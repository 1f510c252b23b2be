    // The kept bytes are the lowest, so the highest of them gives the count.
    function [COUNT_BITS-1:0] count_of(input [BYTES:0] f_keep);
        integer f_kept;
        begin
            count_of = {COUNT_BITS{1'b0}};
            for (f_kept = 1; f_kept <= BYTES; f_kept = f_kept + 1) begin
                count_of = count_of | f_kept[COUNT_BITS-1:0] & {COUNT_BITS{f_keep[f_kept-1] && !f_keep[f_kept]}};
            end
        end
    endfunction
