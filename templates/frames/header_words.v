// Picks 16-bit words of a header out of a frame's beats as they pass, and keeps them.
// Headers start at even offsets, and so do the words.
//
// A header's offset is known by the beat that holds its first byte, because all that
// says where it is comes before it.
//
// Latency: 2 cycles.
module {= top =}_header_words #(
    // Bytes in a full beat, and bits in an offset.
    parameter BYTES = 1,
    parameter OFFSET_BITS = 9,
    // Words, and the offset of each in the header, 8 bits each, ascending from the low bits.
    parameter WORDS = 1,
    parameter [8*WORDS-1:0] OFFSETS = 0
) (
    input  wire                   clk,
    input  wire                   valid,
    input  wire [8*BYTES-1:0]     data,
    // The frame's bytes before this beat, and with it. Both stop at 256 and above.
    input  wire [OFFSET_BITS-1:0] beat_start,
    input  wire [OFFSET_BITS-1:0] beat_end,
    input  wire                   known,
    input  wire [OFFSET_BITS-1:0] header_offset,
    // Each word, and whether it has passed.
    output wire [16*WORDS-1:0]    words,
    output reg  [WORDS-1:0]       passed
);

    localparam [31:0] WITHIN_BEAT = BYTES - 1;

    reg                   valid_reg, known_reg;
    reg [8*BYTES-1:0]     data_reg;
    reg [OFFSET_BITS-1:0] beat_start_reg, beat_end_reg;

    always @(posedge clk) begin
        valid_reg <= valid;
        known_reg <= known;
        data_reg <= data;
        beat_start_reg <= beat_start;
        beat_end_reg <= beat_end;
    end

    genvar word, half;
    generate
        for (word = 0; word < WORDS; word = word + 1) begin : g_word
            reg [OFFSET_BITS-1:0] word_offset_reg;

            always @(posedge clk) begin
                word_offset_reg <= header_offset + {1'b0, OFFSETS[8*word +: 8]};
                if (valid_reg) passed[word] <= known_reg && {word_offset_reg[OFFSET_BITS-1:1], 1'b1} < beat_end_reg;
            end

            for (half = 0; half < 2; half = half + 1) begin : g_half
                wire [OFFSET_BITS-1:0] offset = {word_offset_reg[OFFSET_BITS-1:1], half == 1};
                wire                   is_in_beat = (offset & ~WITHIN_BEAT[OFFSET_BITS-1:0]) == beat_start_reg;
                wire [8*BYTES-1:0]     shifted = data_reg >> {offset & WITHIN_BEAT[OFFSET_BITS-1:0], 3'd0};
                wire                   unused = &{1'b0, shifted, word_offset_reg};
                reg  [7:0]             byte_reg = 0;

                always @(posedge clk) begin
                    if (valid_reg && is_in_beat) byte_reg <= shifted[7:0];
                end

                // The first byte is the high one.
                assign words[16*word + 8 - 8*half +: 8] = byte_reg;
            end
        end
    endgenerate

endmodule
