// Picks 16-bit words of a header out of a frame's beats as they pass, and keeps them.
// Headers start at even places, and so do the words.
//
// A header's place is known by the beat that holds its first byte, because all that
// says where it is comes before it.
//
// Latency: 2 cycles.
module {= top =}_header_words #(
    // Bytes in a full beat.
    parameter BYTES = 1,
    // Words, and the place of each in the header, 8 bits each, ascending from the low bits.
    parameter WORDS = 1,
    parameter [8*WORDS-1:0] PLACES = 0
) (
    input  wire                  clk,
    input  wire                  valid,
    // The frame's bytes before this beat, and with it. Both stop at 256 and above.
    input  wire [8:0]            before_beat,
    input  wire [8:0]            with_beat,
    input  wire [8*BYTES-1:0]    bytes,
    input  wire                  known,
    input  wire [8:0]            at,
    // Each word, and whether it has passed.
    output wire [16*WORDS-1:0]   words,
    output reg  [WORDS-1:0]      passed
);

    localparam [31:0] WITHIN = BYTES - 1;

    reg               valid_reg, known_reg;
    reg [8:0]         before_reg, with_reg;
    reg [8*BYTES-1:0] bytes_reg;

    always @(posedge clk) begin
        {valid_reg, known_reg, before_reg, with_reg, bytes_reg} <= {valid, known, before_beat, with_beat, bytes};
    end

    genvar word, half;
    generate
        for (word = 0; word < WORDS; word = word + 1) begin : g_word
            reg [8:0] place_reg;

            always @(posedge clk) begin
                place_reg <= at + {1'b0, PLACES[8*word +: 8]};
                if (valid_reg) passed[word] <= known_reg && {place_reg[8:1], 1'b1} < with_reg;
            end

            for (half = 0; half < 2; half = half + 1) begin : g_half
                wire [8:0]         place = {place_reg[8:1], half == 1};
                wire [8*BYTES-1:0] shifted = bytes_reg >> {place & WITHIN[8:0], 3'd0};
                wire               unused = &{1'b0, shifted, place_reg};
                reg  [7:0]         byte_reg = 0;

                always @(posedge clk) begin
                    if (valid_reg && (place & ~WITHIN[8:0]) == before_reg) byte_reg <= shifted[7:0];
                end

                assign words[16*word + 8 - 8*half +: 8] = byte_reg;
            end
        end
    endgenerate

endmodule
