// Gives the one word that is selected, or zero. A single word needs no selecting.
//
// Latency: none.
module {= top =}_one_hot_mux #(
    // Words, and bits in one.
    parameter INPUTS = 2,
    parameter WIDTH = 1
) (
    input  wire [INPUTS-1:0]       select,
    input  wire [INPUTS*WIDTH-1:0] in,
    output reg  [WIDTH-1:0]        out
);

    integer index;
    always @* begin
        out = 0;
        for (index = 0; index < INPUTS; index = index + 1) begin
            out = out | in[index*WIDTH +: WIDTH] & {WIDTH{INPUTS == 1 || select[index]}};
        end
    end

endmodule
