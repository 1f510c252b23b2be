// Queues the beats that have a code or end a packet, with their offsets in the
// packet, and gives the credit on which a matcher runs without ever stalling.
//
// Each code, and a packet's end, is a token. An entry says which tokens it has.
//
// Latency: 6 cycles, and one for each level of the tree that counts tokens.
module {= top =}_code_queue #(
    // Bytes in a full beat.
    parameter BYTES = 1,
    // Codes for each byte.
    parameter STRANDS = 1,
    // Bits in a code.
    parameter CODE_BITS = 2,
    // Bits in a count of bytes, and of tokens.
    parameter COUNT_BITS = 1,
    parameter TOKEN_COUNT_BITS = 2,
    // Bits in an offset: 33, or enough for the longest packet, if there is one.
    parameter BASE_BITS = 33
) (
    input  wire                               clk,
    input  wire                               rst,

    // The matcher may take a beat while ready is high.
    output wire                               ready,
    input  wire                               take,
    // The queue is nearly full.
    output wire                               almost_full,

    // Each beat that was taken, any time later.
    input  wire                               in_valid,
    input  wire                               in_last,
    input  wire [COUNT_BITS-1:0]              in_count,
    input  wire [BYTES*STRANDS*CODE_BITS-1:0] in_codes,

    output wire                               out_valid,
    input  wire                               out_ready,
    // A bit for each code, and above them one for the packet's end.
    output wire [BYTES*STRANDS:0]             out_tokens,
    output wire [TOKEN_COUNT_BITS-1:0]        out_token_count,
    output wire                               out_single,
    // The packet's bytes before this beat. The top bit stays set once the rest has wrapped.
    output wire [BASE_BITS-1:0]               out_base,
    output wire [COUNT_BITS-1:0]              out_count,
    output wire [BYTES*STRANDS*CODE_BITS-1:0] out_codes
);

    localparam SLOTS = BYTES * STRANDS;
    localparam LEVELS = ($clog2(SLOTS + 1) + 1) / 2;
    localparam [BASE_BITS-1:0] FULL_BEAT = BYTES;
    localparam BEAT_BITS = SLOTS + 1 + COUNT_BITS + SLOTS*CODE_BITS;
    localparam ENTRY_BITS = TOKEN_COUNT_BITS + 1 + BASE_BITS + BEAT_BITS;

    reg                       valid1_reg;
    reg [SLOTS:0]             tokens1_reg;
    reg [COUNT_BITS-1:0]      count1_reg;
    reg [SLOTS*CODE_BITS-1:0] codes1_reg;

    wire [(SLOTS+1)*TOKEN_COUNT_BITS-1:0] ones;

    always @(posedge clk) begin
        valid1_reg <= in_valid;
        tokens1_reg[SLOTS] <= in_last;
        count1_reg <= in_count;
        codes1_reg <= in_codes;
        if (rst) valid1_reg <= 1'b0;
    end

    genvar slot;
    generate
        for (slot = 0; slot < SLOTS; slot = slot + 1) begin : g_slot
            localparam [31:0] BYTE = slot / STRANDS;

            always @(posedge clk) begin
                tokens1_reg[slot] <= |in_codes[slot*CODE_BITS +: CODE_BITS] && in_count > BYTE[COUNT_BITS-1:0];
            end
        end

        for (slot = 0; slot <= SLOTS; slot = slot + 1) begin : g_token
            assign ones[slot*TOKEN_COUNT_BITS +: TOKEN_COUNT_BITS] =
                { {(TOKEN_COUNT_BITS-1){1'b0}}, tokens1_reg[slot]};
        end
    endgenerate

    wire                        valid2;
    wire [SLOTS:0]              tokens2;
    wire [COUNT_BITS-1:0]       count2;
    wire [SLOTS*CODE_BITS-1:0]  codes2;
    wire [TOKEN_COUNT_BITS-1:0] token_count2;

    {= top =}_reduce_tree #(
        .INPUTS(SLOTS + 1), .WIDTH(TOKEN_COUNT_BITS), .LEVELS(LEVELS), .OPERATOR("+")
    ) counter (
        .clk(clk), .in(ones), .out(token_count2)
    );

    {= top =}_delay #(.WIDTH(BEAT_BITS), .CYCLES(LEVELS)) beside_counter (
        .clk(clk), .rst(rst), .advance(1'b1),
        .in_valid(valid1_reg), .in_data({tokens1_reg, count1_reg, codes1_reg}),
        .out_valid(valid2), .out_data({tokens2, count2, codes2})
    );

    reg [BASE_BITS-1:0]  base_reg;
    reg                  push_reg;
    reg                  skip_reg;
    reg [ENTRY_BITS-1:0] entry_reg;

    // Only a packet's last beat is short, and that one's length is never added.
    wire [BASE_BITS-1:0] base_next = {1'b0, base_reg[BASE_BITS-2:0]} + FULL_BEAT;

    always @(posedge clk) begin
        if (valid2) base_reg <= {base_reg[BASE_BITS-1] || base_next[BASE_BITS-1], base_next[BASE_BITS-2:0]};
        push_reg <= valid2 && token_count2 != 0;
        skip_reg <= valid2 && token_count2 == 0;
        entry_reg <= {token_count2, token_count2 == 1, base_reg, tokens2, count2, codes2};
        if (rst || valid2 && tokens2[SLOTS]) base_reg <= 0;
        if (rst) begin
            push_reg <= 1'b0;
            skip_reg <= 1'b0;
        end
    end

    {= top =}_queue #(.WIDTH(ENTRY_BITS)) queue (
        .clk(clk), .rst(rst), .push(push_reg), .in_data(entry_reg),
        .out_valid(out_valid), .out_ready(out_ready),
        .out_data({out_token_count, out_single, out_base, out_tokens, out_count, out_codes})
    );

    {= top =}_credit_gate gate (
        .clk(clk), .rst(rst), .take(take), .skip(skip_reg), .pop(out_valid && out_ready),
        .ready(ready), .almost_full(almost_full)
    );

endmodule
