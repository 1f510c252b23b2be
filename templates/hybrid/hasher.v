// Hashes one window. Its words, each rotated further, XOR to a fingerprint, and each
// hash is the XOR of three rotations of that.
//
// Latency: 2 cycles.
module {= top =}_hasher #(
    // Bytes in a window.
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
    input  wire                         clk,
    input  wire [8*WINDOW-1:0]          window,
    output wire [TABLES*TABLE_BITS-1:0] addresses,
    // Its two low bits are never both 0.
    output reg  [BUCKET_BITS-1:0]       bucket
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
            for (f_word = 0; f_word < WORDS; f_word = f_word + 1) begin
                fingerprint = fingerprint ^ rotated(f_words[32*f_word +: 32], TWIST * f_word);
            end
        end
    endfunction

    function [31:0] hashed(input [31:0] f_print, input [23:0] f_turns);
        hashed = rotated(f_print, {24'd0, f_turns[7:0]})
            ^ rotated(f_print, {24'd0, f_turns[15:8]})
            ^ rotated(f_print, {24'd0, f_turns[23:16]});
    endfunction

    reg  [31:0] print_reg;
    wire [31:0] bucket_hash = hashed(print_reg, TURNS[24*TABLES +: 24]);
    wire        unused = &bucket_hash;

    always @(posedge clk) begin
        print_reg <= fingerprint(window);
        bucket <= {bucket_hash[BUCKET_BITS-1:1], bucket_hash[0] || !bucket_hash[1]};
    end

    genvar number;
    generate
        for (number = 0; number < TABLES; number = number + 1) begin : g_table
            wire [31:0]           hash = hashed(print_reg, TURNS[24*number +: 24]);
            wire                  unused_high = &hash;
            reg  [TABLE_BITS-1:0] address_reg;

            always @(posedge clk) address_reg <= hash[TABLE_BITS-1:0];

            assign addresses[number*TABLE_BITS +: TABLE_BITS] = address_reg;
        end
    endgenerate

endmodule
