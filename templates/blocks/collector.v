// Turns a matcher's codes into hits. A code stands for the list of patterns
// that end on one byte; zero is none.
//
// The matcher never stalls: it takes a beat only on the queue's credit. Hits
// leave in ascending order of their ends, one a cycle, and each packet closes
// with a beat that has last set and the packet's length as its end.
//
// Each lane has a queue. Those of a channel share all that follows, and give a packet each in turn.
//
// Latency: 17 cycles for up to three codes a beat, and one more each time they quadruple. The joiner adds its own.
module {= top =}_collector #(
    // Lanes, and streams of hits. Neighbouring lanes share one.
    parameter LANES = 1,
    parameter STREAMS = LANES,
    // As in the code queue.
    parameter BASE_BITS = 33,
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

    output wire [STREAMS-1:0]                       hit_valid,
    input  wire [STREAMS-1:0]                       hit_ready,
    output wire [STREAMS*ID_BITS-1:0]               hit_id,
    output wire [STREAMS*32-1:0]                    hit_end,
    output wire [STREAMS-1:0]                       hit_last,
    output wire [STREAMS-1:0]                       hit_lost
);

    localparam SLOTS = BYTES * STRANDS;
    localparam TOKEN_COUNT_BITS = $clog2(SLOTS + 2);
    localparam HEAD_BITS = MORE_BITS + START_BITS;
    localparam ITEM_BITS = LENGTH_BITS + ID_BITS;
    localparam ENTRY_BITS = SLOTS + 1 + TOKEN_COUNT_BITS + 1 + BASE_BITS + COUNT_BITS + SLOTS*CODE_BITS;
    localparam JOINED = LANES / STREAMS;

    wire [STREAMS-1:0]            head_read, list_read;
    wire [STREAMS*CODE_BITS-1:0]  head_address;
    wire [STREAMS*HEAD_BITS-1:0]  head_data;
    wire [STREAMS*START_BITS-1:0] list_address;
    wire [STREAMS*ITEM_BITS-1:0]  list_data;

    {= top =}_table #(
        .WORDS(CODES), .ADDRESS_BITS(CODE_BITS), .WIDTH(HEAD_BITS),
        .LANES(STREAMS), .PORTS(PORTS), {= top.live() =}{= top.table_from("HEADS_") =}.IMAGE(HEADS_IMAGE)
    ) head_table (
        .clk(clk), {= top.bus() =}.read(head_read), .address(head_address), .data(head_data)
    );

    // An update writes only lists that no head names.
    {= top =}_table #(
        .WORDS(LIST_WORDS), .ADDRESS_BITS(START_BITS), .WIDTH(ITEM_BITS),
        .LANES(STREAMS), .PORTS(PORTS), {= top.table_from("LISTS_") =}.IMAGE(LISTS_IMAGE)
    ) list_table (
        .clk(clk), {= top.bus() =}.read(list_read), .address(list_address), .data(list_data)
    );

    wire [LANES-1:0]            almost_full, queued_valid, queued_ready, queued_last;
    wire [LANES*ENTRY_BITS-1:0] queued;

    genvar lane, stream;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            wire [SLOTS:0]              tokens;
            wire [TOKEN_COUNT_BITS-1:0] token_count;
            wire                        single;
            wire [BASE_BITS-1:0]        base;
            wire [COUNT_BITS-1:0]       count;
            wire [SLOTS*CODE_BITS-1:0]  codes;

            {= top =}_code_queue #(
                .BYTES(BYTES), .STRANDS(STRANDS), .CODE_BITS(CODE_BITS),
                .COUNT_BITS(COUNT_BITS), .TOKEN_COUNT_BITS(TOKEN_COUNT_BITS), .BASE_BITS(BASE_BITS)
            ) queue (
                .clk(clk), .rst(rst),
                .ready(ready[lane]), .take(take[lane]), .almost_full(almost_full[lane]),
                .in_valid(in_valid[lane]), .in_last(in_last[lane]),
                .in_count(in_count[lane*COUNT_BITS +: COUNT_BITS]),
                .in_codes(in_codes[lane*SLOTS*CODE_BITS +: SLOTS*CODE_BITS]),
                .out_valid(queued_valid[lane]), .out_ready(queued_ready[lane]),
                .out_tokens(tokens), .out_token_count(token_count), .out_single(single),
                .out_base(base), .out_count(count), .out_codes(codes)
            );

            assign queued_last[lane] = tokens[SLOTS];
            assign queued[lane*ENTRY_BITS +: ENTRY_BITS] = {tokens, token_count, single, base, count, codes};
        end

        for (stream = 0; stream < STREAMS; stream = stream + 1) begin : g_stream
            wire                        hurry = MAY_LOSE != 0 && |almost_full[stream*JOINED +: JOINED];
            wire                        entry_valid, entry_ready, entry_single;
            wire [ENTRY_BITS-1:0]       entry;
            wire [SLOTS:0]              entry_tokens;
            wire [TOKEN_COUNT_BITS-1:0] entry_token_count;
            wire [BASE_BITS-1:0]        entry_base;
            wire [BASE_BITS+32:0]       wide_base = {33'd0, entry_base};
            wire [32:0]                 token_base;
            wire [COUNT_BITS-1:0]       entry_count, token_offset;
            wire [SLOTS*CODE_BITS-1:0]  entry_codes;
            wire                        token_valid, token_last, token_lost;
            wire                        unused = &{1'b0, wide_base, queued_last[stream*JOINED]};

            assign {entry_tokens, entry_token_count, entry_single, entry_base, entry_count, entry_codes} = entry;
{% if top.joins_lanes %}
            {= top =}_lane_joiner #(.LANES(JOINED), .WIDTH(ENTRY_BITS)) joiner (
                .clk(clk), .rst(rst),
                .in_valid(queued_valid[stream*JOINED +: JOINED]), .in_ready(queued_ready[stream*JOINED +: JOINED]),
                .in_last(queued_last[stream*JOINED +: JOINED]), .in_data(queued[stream*JOINED*ENTRY_BITS +: JOINED*ENTRY_BITS]),
                .out_valid(entry_valid), .out_ready(entry_ready), .out_data(entry)
            );
{%- else %}
            assign entry_valid = queued_valid[stream];
            assign queued_ready[stream] = entry_ready;
            assign entry = queued[stream*ENTRY_BITS +: ENTRY_BITS];
{%- endif %}

            {= top =}_code_picker #(
                .BYTES(BYTES), .STRANDS(STRANDS), .CODE_BITS(CODE_BITS),
                .COUNT_BITS(COUNT_BITS), .TOKEN_COUNT_BITS(TOKEN_COUNT_BITS)
            ) picker (
                .clk(clk), .rst(rst), .advance(head_read[stream]), .hurry(hurry),
                .in_valid(entry_valid), .in_ready(entry_ready),
                .in_tokens(entry_tokens), .in_token_count(entry_token_count), .in_single(entry_single),
                .in_base(wide_base[32:0]), .in_count(entry_count), .in_codes(entry_codes),
                .out_valid(token_valid), .out_last(token_last), .out_lost(token_lost),
                .out_code(head_address[stream*CODE_BITS +: CODE_BITS]),
                .out_base(token_base), .out_offset(token_offset)
            );

            {= top =}_list_walker #(
                .COUNT_BITS(COUNT_BITS), .START_BITS(START_BITS), .MORE_BITS(MORE_BITS),
                .ID_BITS(ID_BITS), .LENGTH_BITS(LENGTH_BITS)
            ) walker (
                .clk(clk), .rst(rst), .hurry(hurry), .advance(head_read[stream]),
                .in_valid(token_valid), .in_last(token_last), .in_lost(token_lost),
                .in_base(token_base), .in_offset(token_offset),
                .head_data(head_data[stream*HEAD_BITS +: HEAD_BITS]),
                .list_read(list_read[stream]),
                .list_address(list_address[stream*START_BITS +: START_BITS]),
                .list_data(list_data[stream*ITEM_BITS +: ITEM_BITS]),
                .hit_valid(hit_valid[stream]), .hit_ready(hit_ready[stream]),
                .hit_id(hit_id[stream*ID_BITS +: ID_BITS]), .hit_end(hit_end[stream*32 +: 32]),
                .hit_last(hit_last[stream]), .hit_lost(hit_lost[stream])
            );
        end
    endgenerate

endmodule
