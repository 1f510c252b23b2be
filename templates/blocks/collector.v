// Turns a matcher's codes into hits. A code stands for the list of patterns
// that end on one byte; zero is none.
//
// The matcher never stalls: it takes a beat only on the queue's credit. Hits
// leave in ascending order of their ends, one a cycle, and each packet closes
// with a beat that has last set and the packet's length as its end.
//
// Latency: 17 cycles for up to three codes a beat, and one more each time they quadruple.
module {= top =}_collector #(
    // Independent streams.
    parameter LANES = 1,
    // Read ports that one RAM of the target has.
    parameter PORTS = 2,
    // Bytes in a full beat, and bits in a count of them.
    parameter BYTES = 1,
    parameter COUNT_BITS = 1,
    // Codes for each byte.
    parameter STRANDS = 1,
    // Codes, with zero, and bits in one.
    parameter CODES = 4,
    parameter CODE_BITS = 2,
    // Words in the list table, and bits in an address of it.
    parameter LIST_WORDS = 2,
    parameter START_BITS = 1,
    // Bits in a list's length less one.
    parameter MORE_BITS = 1,
    // Bits in an id.
    parameter ID_BITS = 2,
    // Bits in a pattern's length, or 0 if no code reaches back before its packet.
    parameter LENGTH_BITS = 0,
    // 1 to lose hits rather than run out of credit.
    parameter MAY_LOSE = 0,
    // For each code: its list's length less one, above the list's address.
    parameter HEADS_IMAGE = ""{= top.table_parameter("HEADS_") =},
    // The lists: each pattern's length, above its id.
    parameter LISTS_IMAGE = ""{= top.table_parameter("LISTS_") =}
) (
    input  wire                                     clk,
    input  wire                                     rst,{= top.bus_port() =}

    output wire [LANES-1:0]                         ready,
    input  wire [LANES-1:0]                         take,

    input  wire [LANES-1:0]                         in_valid,
    input  wire [LANES-1:0]                         in_last,
    input  wire [LANES*COUNT_BITS-1:0]              in_count,
    input  wire [LANES*BYTES*STRANDS*CODE_BITS-1:0] in_codes,

    output wire [LANES-1:0]                         hit_valid,
    input  wire [LANES-1:0]                         hit_ready,
    output wire [LANES*ID_BITS-1:0]                 hit_id,
    output wire [LANES*32-1:0]                      hit_end,
    output wire [LANES-1:0]                         hit_last,
    output wire [LANES-1:0]                         hit_lost
);

    localparam SLOTS = BYTES * STRANDS;
    localparam TOKEN_COUNT_BITS = $clog2(SLOTS + 2);
    localparam HEAD_BITS = MORE_BITS + START_BITS;
    localparam ITEM_BITS = LENGTH_BITS + ID_BITS;

    wire [LANES-1:0]            head_read, list_read;
    wire [LANES*CODE_BITS-1:0]  head_address;
    wire [LANES*HEAD_BITS-1:0]  head_data;
    wire [LANES*START_BITS-1:0] list_address;
    wire [LANES*ITEM_BITS-1:0]  list_data;

    {= top =}_table #(
        .WORDS(CODES), .ADDRESS_BITS(CODE_BITS), .WIDTH(HEAD_BITS),
        .LANES(LANES), .PORTS(PORTS), {= top.live() =}{= top.table_from("HEADS_") =}.IMAGE(HEADS_IMAGE)
    ) head_table (
        .clk(clk), {= top.bus() =}.read(head_read), .address(head_address), .data(head_data)
    );

    // An update writes only lists that no head names.
    {= top =}_table #(
        .WORDS(LIST_WORDS), .ADDRESS_BITS(START_BITS), .WIDTH(ITEM_BITS),
        .LANES(LANES), .PORTS(PORTS), {= top.table_from("LISTS_") =}.IMAGE(LISTS_IMAGE)
    ) list_table (
        .clk(clk), {= top.bus() =}.read(list_read), .address(list_address), .data(list_data)
    );

    genvar lane;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            wire                        almost_full;
            wire                        hurry = MAY_LOSE != 0 && almost_full;
            wire                        entry_valid, entry_ready, entry_single;
            wire [SLOTS:0]              entry_tokens;
            wire [TOKEN_COUNT_BITS-1:0] entry_token_count;
            wire [32:0]                 entry_base, token_base;
            wire [COUNT_BITS-1:0]       entry_count, token_offset;
            wire [SLOTS*CODE_BITS-1:0]  entry_codes;
            wire                        token_valid, token_last, token_lost;

            {= top =}_code_queue #(
                .BYTES(BYTES), .STRANDS(STRANDS), .CODE_BITS(CODE_BITS),
                .COUNT_BITS(COUNT_BITS), .TOKEN_COUNT_BITS(TOKEN_COUNT_BITS)
            ) queue (
                .clk(clk), .rst(rst),
                .ready(ready[lane]), .take(take[lane]), .almost_full(almost_full),
                .in_valid(in_valid[lane]), .in_last(in_last[lane]),
                .in_count(in_count[lane*COUNT_BITS +: COUNT_BITS]),
                .in_codes(in_codes[lane*SLOTS*CODE_BITS +: SLOTS*CODE_BITS]),
                .out_valid(entry_valid), .out_ready(entry_ready),
                .out_tokens(entry_tokens), .out_token_count(entry_token_count), .out_single(entry_single),
                .out_base(entry_base), .out_count(entry_count), .out_codes(entry_codes)
            );

            {= top =}_code_picker #(
                .BYTES(BYTES), .STRANDS(STRANDS), .CODE_BITS(CODE_BITS),
                .COUNT_BITS(COUNT_BITS), .TOKEN_COUNT_BITS(TOKEN_COUNT_BITS)
            ) picker (
                .clk(clk), .rst(rst), .advance(head_read[lane]), .hurry(hurry),
                .in_valid(entry_valid), .in_ready(entry_ready),
                .in_tokens(entry_tokens), .in_token_count(entry_token_count), .in_single(entry_single),
                .in_base(entry_base), .in_count(entry_count), .in_codes(entry_codes),
                .out_valid(token_valid), .out_last(token_last), .out_lost(token_lost),
                .out_code(head_address[lane*CODE_BITS +: CODE_BITS]),
                .out_base(token_base), .out_offset(token_offset)
            );

            {= top =}_list_walker #(
                .COUNT_BITS(COUNT_BITS), .START_BITS(START_BITS), .MORE_BITS(MORE_BITS),
                .ID_BITS(ID_BITS), .LENGTH_BITS(LENGTH_BITS)
            ) walker (
                .clk(clk), .rst(rst), .hurry(hurry), .advance(head_read[lane]),
                .in_valid(token_valid), .in_last(token_last), .in_lost(token_lost),
                .in_base(token_base), .in_offset(token_offset),
                .head_data(head_data[lane*HEAD_BITS +: HEAD_BITS]),
                .list_read(list_read[lane]),
                .list_address(list_address[lane*START_BITS +: START_BITS]),
                .list_data(list_data[lane*ITEM_BITS +: ITEM_BITS]),
                .hit_valid(hit_valid[lane]), .hit_ready(hit_ready[lane]),
                .hit_id(hit_id[lane*ID_BITS +: ID_BITS]), .hit_end(hit_end[lane*32 +: 32]),
                .hit_last(hit_last[lane]), .hit_lost(hit_lost[lane])
            );
        end
    endgenerate

endmodule
