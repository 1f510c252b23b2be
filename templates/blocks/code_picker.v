// Gives out the tokens of each queue entry, one a cycle: its codes in the order
// of their bytes, then the packet's end.
//
// In a hurry an entry gets one cycle. If it has more tokens, only the packet's
// end or else the first code goes on, flagged lost.
//
// Latency: 2 cycles in which advance is high.
module {= top =}_code_picker #(
    // As in the code queue.
    parameter BYTES = 1,
    parameter STRANDS = 1,
    parameter CODE_BITS = 2,
    parameter COUNT_BITS = 1,
    parameter TOKEN_COUNT_BITS = 2
) (
    input  wire                               clk,
    input  wire                               rst,
    input  wire                               advance,
    input  wire                               hurry,

    input  wire                               in_valid,
    output wire                               in_ready,
    input  wire [BYTES*STRANDS:0]             in_tokens,
    input  wire [TOKEN_COUNT_BITS-1:0]        in_token_count,
    input  wire                               in_single,
    input  wire [32:0]                        in_base,
    input  wire [COUNT_BITS-1:0]              in_count,
    input  wire [BYTES*STRANDS*CODE_BITS-1:0] in_codes,

    output wire                               out_valid,
    output wire                               out_last,
    output wire                               out_lost,
    // Zero for a packet's end.
    output wire [CODE_BITS-1:0]               out_code,
    // The token lies out_base + out_offset bytes into its packet.
    output wire [32:0]                        out_base,
    output wire [COUNT_BITS-1:0]              out_offset
);

    localparam SLOTS = BYTES * STRANDS;

    // Whether the entry is new, and if not, what is left of it.
    reg                        fresh_reg;
    reg [SLOTS:0]              rest_reg;
    reg [TOKEN_COUNT_BITS-1:0] rest_count_reg;
    reg                        rest_single_reg;

    wire [SLOTS:0]              tokens = fresh_reg ? in_tokens : rest_reg;
    wire [TOKEN_COUNT_BITS-1:0] token_count = fresh_reg ? in_token_count : rest_count_reg;
    wire                        single = fresh_reg ? in_single : rest_single_reg;
    wire [SLOTS:0]              later;

    {= top =}_above_lowest #(.WIDTH(SLOTS + 1)) order (.bits(tokens), .later(later));

    assign in_ready = advance && (single || hurry);

    reg                       valid1_reg, valid2_reg;
    reg                       lost1_reg, lost2_reg;
    reg [32:0]                base1_reg, base2_reg;
    reg [SLOTS:0]             picked1_reg;
    reg [COUNT_BITS-1:0]      count1_reg;
    reg [SLOTS*CODE_BITS-1:0] codes1_reg;
    reg                       last2_reg;
    reg [CODE_BITS-1:0]       code2_reg, code2_next;
    reg [COUNT_BITS-1:0]      offset2_reg, offset2_next;

    reg [COUNT_BITS-1:0] offset;
    integer slot;
    always @* begin
        code2_next = {CODE_BITS{1'b0}};
        offset2_next = count1_reg & {COUNT_BITS{picked1_reg[SLOTS]}};
        offset = {COUNT_BITS{1'b0}};
        for (slot = 0; slot < SLOTS; slot = slot + 1) begin
            if (slot % STRANDS == 0) offset = offset + 1'b1;
            code2_next = code2_next | codes1_reg[slot*CODE_BITS +: CODE_BITS] & {CODE_BITS{picked1_reg[slot]}};
            offset2_next = offset2_next | offset & {COUNT_BITS{picked1_reg[slot]}};
        end
    end

    always @(posedge clk) begin
        if (advance) begin
            fresh_reg <= !in_valid || single || hurry;
            rest_reg <= tokens & later;
            rest_count_reg <= token_count - 1'b1;
            rest_single_reg <= token_count == 2;

            valid1_reg <= in_valid;
            lost1_reg <= hurry && !single;
            picked1_reg <= hurry && in_tokens[SLOTS] ? {1'b1, {SLOTS{1'b0}}} : tokens & ~later;
            base1_reg <= in_base;
            count1_reg <= in_count;
            codes1_reg <= in_codes;

            valid2_reg <= valid1_reg;
            lost2_reg <= lost1_reg;
            last2_reg <= picked1_reg[SLOTS];
            base2_reg <= base1_reg;
            code2_reg <= code2_next;
            offset2_reg <= offset2_next;
        end
        if (rst) begin
            fresh_reg <= 1'b1;
            valid1_reg <= 1'b0;
            valid2_reg <= 1'b0;
        end
    end

    assign out_valid = valid2_reg;
    assign out_last = last2_reg;
    assign out_lost = lost2_reg;
    assign out_code = code2_reg;
    assign out_base = base2_reg;
    assign out_offset = offset2_reg;

endmodule
