// Queues what the conditions decide in a step, and gives it out one hit a cycle: the
// outputs that hold, then a pattern's hit that only passes through, then the close.
//
// Latency: 10 cycles.
module {= top =}_reporter #(
{% include "stage/hit_parameters.vh" %},
    // Outputs of the conditions.
    parameter OUTPUTS = 1,
    // Each one's id.
    parameter IMAGE = ""
) (
    input  wire                clk,
    input  wire                rst,
    // Ten more steps fit once this has fallen.
    output wire                has_space,
    input  wire [OUTPUTS-1:0]  holding,
    input  wire [END_BITS-1:0] holding_end,
    // The hit is handed on as a match; as the packet's close.
    input  wire                pass,
    input  wire                close,
    input  wire [ID_BITS-1:0]  hit_id,
    input  wire [END_BITS-1:0] hit_end,
    input  wire                hit_lost,

{% include "stage/hits_out.vh" %}
);

    localparam LOW_BITS = OUTPUTS < 15 ? 2 : OUTPUTS < 255 ? 4 : OUTPUTS < 4095 ? 5 : 7;
    localparam WORD_BITS = 1 << LOW_BITS;
    // The last word has the hit that is handed on, and nothing else.
    localparam WORDS = (OUTPUTS + WORD_BITS - 1) / WORD_BITS + 1;
    localparam HIGH_BITS = $clog2(WORDS);
    localparam HIT_BITS = 2 + END_BITS + ID_BITS;
    localparam TAG_BITS = END_BITS + HIT_BITS;
    localparam ADDRESS_BITS = OUTPUTS < 2 ? 1 : $clog2(OUTPUTS);
    localparam [31:0] LAST_WORD = WORDS - 1;

    reg [WORDS*WORD_BITS-1:0] words, words_reg;
    reg [WORDS-1:0]           flags, flags_reg;
    reg [TAG_BITS-1:0]        tag_reg;

    integer word;
    always @* begin
        words = 0;
        words[OUTPUTS-1:0] = holding;
        words[LAST_WORD*WORD_BITS] = pass || close;
        for (word = 0; word < WORDS; word = word + 1) flags[word] = |words[word*WORD_BITS +: WORD_BITS];
    end

    always @(posedge clk) begin
        words_reg <= words;
        flags_reg <= flags;
        tag_reg <= {holding_end, close, hit_lost, hit_end, hit_id};
        if (rst) flags_reg <= 0;
    end

    wire                       entry_valid, entry_ready, word_valid, word_ready, bit_valid, advance;
    wire [WORDS*WORD_BITS-1:0] entry_words;
    wire [WORDS-1:0]           entry_flags;
    wire [TAG_BITS-1:0]        entry_tag, word_tag, bit_tag;
    wire [WORD_BITS-1:0]       word_bits;
    wire [HIGH_BITS-1:0]       word_index, high;
    wire [LOW_BITS-1:0]        low;
    wire                       unused_item;

    {= top =}_fifo #(.WIDTH(WORDS*(WORD_BITS + 1) + TAG_BITS), .DEPTH_BITS(5), .SLACK(12)) entries (
        .clk(clk), .rst(rst), .has_space(has_space), .push(|flags_reg), .in_data({words_reg, flags_reg, tag_reg}),
        .out_valid(entry_valid), .out_ready(entry_ready), .out_data({entry_words, entry_flags, entry_tag})
    );

    {= top =}_item_picker #(.ITEMS(WORDS), .INDEX_BITS(HIGH_BITS), .ITEM_BITS(WORD_BITS), .TAG_BITS(TAG_BITS)) by_word (
        .clk(clk), .rst(rst),
        .in_valid(entry_valid), .in_ready(entry_ready), .in_flags(entry_flags), .in_items(entry_words), .in_tag(entry_tag),
        .out_valid(word_valid), .out_ready(word_ready), .out_index(word_index), .out_item(word_bits), .out_tag(word_tag)
    );

    {= top =}_item_picker #(.ITEMS(WORD_BITS), .INDEX_BITS(LOW_BITS), .TAG_BITS(HIGH_BITS + TAG_BITS)) by_bit (
        .clk(clk), .rst(rst),
        .in_valid(word_valid), .in_ready(word_ready), .in_flags(word_bits), .in_items(word_bits),
        .in_tag({word_index, word_tag}),
        .out_valid(bit_valid), .out_ready(advance), .out_index(low), .out_item(unused_item), .out_tag({high, bit_tag})
    );

    wire [HIGH_BITS+LOW_BITS-1:0] index = {high, low};
    wire [ID_BITS-1:0]            id;
    wire                          valid, handed_on;
    wire [END_BITS-1:0]           output_end;
    wire [HIT_BITS-1:0]           hit;
    wire                          unused = &{1'b0, index};

    {= top =}_table #(.WORDS(OUTPUTS < 2 ? 2 : OUTPUTS), .ADDRESS_BITS(ADDRESS_BITS), .WIDTH(ID_BITS), .IMAGE(IMAGE)) ids (
        .clk(clk), .read(advance), .address(index[ADDRESS_BITS-1:0]), .data(id)
    );

    {= top =}_delay #(.WIDTH(1 + TAG_BITS)) beside_ids (
        .clk(clk), .rst(rst), .advance(advance),
        .in_valid(bit_valid), .in_data({high == LAST_WORD[HIGH_BITS-1:0], bit_tag}),
        .out_valid(valid), .out_data({handed_on, output_end, hit})
    );

    {= top =}_skid #(.WIDTH(HIT_BITS)) result (
        .clk(clk), .rst(rst), .pause(1'b0), .in_valid(valid), .in_ready(advance),
        .in_data(handed_on ? hit : {2'b00, output_end, id}),
        .out_valid(out_valid), .out_ready(out_ready), .out_data({out_last, out_lost, out_end, out_id})
    );

endmodule
