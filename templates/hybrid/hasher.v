// Hashes the window that ends at each byte of a beat. The window's words, each rotated
// further, XOR to a fingerprint, and each hash is the XOR of three rotations of that.
//
// Latency: 2 cycles.
module {= top =}_hasher #(
    // Bytes in a beat, and in a window.
    parameter BYTES = 4,
    parameter WINDOW = 4,
    // How much further each word is rotated.
    parameter TWIST = 1,
    // Hashes for the bit tables, and bits in each; bits in one more, for the bucket.
    parameter TABLES = 1,
    parameter TABLE_BITS = 8,
    parameter BUCKET_BITS = 3,
    // Each hash's three rotations, 8 bits each.
    parameter [24*TABLES+23:0] TURNS = 0
) (
    input  wire                               clk,
    // The beat, above the bytes before it.
    input  wire [8*(BYTES+WINDOW-1)-1:0]      bytes,
    // By table, then byte.
    output reg  [TABLES*BYTES*TABLE_BITS-1:0] addresses,
    output reg  [BYTES*BUCKET_BITS-1:0]       buckets
);

    localparam WORDS = (WINDOW + 3) / 4;

    function [31:0] rotated(input [31:0] f_word, input [31:0] f_turn);
        rotated = f_word >> f_turn % 32 | f_word << (32 - f_turn % 32) % 32;
    endfunction

    function [31:0] fingerprint(input [8*WINDOW-1:0] f_window);
        reg [32*WORDS-1:0] f_words;
        integer f_word;
        begin
            f_words = 0;
            f_words[8*WINDOW-1:0] = f_window;
            fingerprint = 0;
            for (f_word = 0; f_word < WORDS; f_word = f_word + 1) fingerprint = fingerprint ^ rotated(f_words[32*f_word +: 32], TWIST * f_word);
        end
    endfunction

    function [31:0] hashed(input [31:0] f_print, input [23:0] f_turns);
        hashed = rotated(f_print, {24'd0, f_turns[7:0]}) ^ rotated(f_print, {24'd0, f_turns[15:8]}) ^ rotated(f_print, {24'd0, f_turns[23:16]});
    endfunction

    genvar at, number;
    generate
        for (at = 0; at < BYTES; at = at + 1) begin : g_byte
            reg  [31:0] print_reg;
            wire [31:0] bucket = hashed(print_reg, TURNS[24*TABLES +: 24]);
            wire        unused = &bucket;

            always @(posedge clk) begin
                print_reg <= fingerprint(bytes[8*at +: 8*WINDOW]);
                buckets[at*BUCKET_BITS +: BUCKET_BITS] <= {bucket[BUCKET_BITS-1:1], bucket[0] || !bucket[1]};
            end

            for (number = 0; number < TABLES; number = number + 1) begin : g_table
                wire [31:0] address = hashed(print_reg, TURNS[24*number +: 24]);
                wire        unused_address = &address;

                always @(posedge clk) addresses[(number*BYTES + at)*TABLE_BITS +: TABLE_BITS] <= address[TABLE_BITS-1:0];
            end
        end
    endgenerate

endmodule
