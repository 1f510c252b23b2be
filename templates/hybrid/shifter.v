// Picks the bytes that start at some offset in a longer run.
//
// Latency: 2 cycles.
module {= top =}_shifter #(
    // Bytes that are picked, and bits in an offset: at least 2.
    parameter BYTES = 4,
    parameter OFFSET_BITS = 2,
    // Not to be set.
    parameter RUN = BYTES + (1 << OFFSET_BITS) - 1
) (
    input  wire                   clk,
    input  wire [8*RUN-1:0]       run,
    input  wire [OFFSET_BITS-1:0] offset,
    output reg  [8*BYTES-1:0]     picked
);

    // The longest step comes first, since each leaves fewer bytes for the next.
    function [8*(BYTES+3)-1:0] by_words(input [8*RUN-1:0] f_run, input [OFFSET_BITS-1:0] f_offset);
        reg [8*RUN-1:0] f_rest;
        integer f_bit;
        begin
            f_rest = f_run;
            for (f_bit = OFFSET_BITS - 1; f_bit >= 2; f_bit = f_bit - 1) begin
                f_rest = f_offset[f_bit] ? f_rest >> (8 << f_bit) : f_rest;
            end
            by_words = f_rest[8*(BYTES+3)-1:0];
        end
    endfunction

    // The first stage brings them to within three bytes of the front, and the second to the front.
    reg [8*(BYTES+3)-1:0] near_reg;
    reg [1:0]             offset_reg;

    wire [8*(BYTES+3)-1:0] by_bytes = near_reg >> {offset_reg, 3'd0};
    wire                   unused = &by_bytes;

    always @(posedge clk) begin
        near_reg <= by_words(run, offset);
        offset_reg <= offset[1:0];
        picked <= by_bytes[8*BYTES-1:0];
    end

endmodule
