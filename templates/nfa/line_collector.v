// Turns match lines, of which any may be high together, into hits: one a cycle, by ascending end.
//
// A beat's lines are cut into words. The beat waits in the compactor, which names each of its
// words that has a match; those are picked out, and then taken apart line by line. The table of
// ids is outside, because lanes share its ports.
//
// Latency: the compactor's, one cycle for each level of the tree, and 11 more.
module {= top =}_line_collector #(
    // Bytes in a full beat, and bits in a count of them.
    parameter BYTES = 1,
    parameter COUNT_BITS = 1,
    // Patterns, and bits in the number of one.
    parameter LINES = 2,
    parameter LINE_BITS = 1,
    // A word has 2 ** WORD_BITS lines, and at least 2.
    parameter WORD_BITS = 1,
    // Levels of the tree that picks a word.
    parameter LEVELS = 1,
    // Bits in an id.
    parameter ID_BITS = 2,
    // It holds 2 ** DEPTH_BITS beats.
    parameter DEPTH_BITS = 6
) (
    input  wire                   clk,
    input  wire                   rst,
    // As in the compactor.
    output wire                   has_space,
    input  wire                   in_valid,
    input  wire                   in_last,
    input  wire [COUNT_BITS-1:0]  in_count,
    // By byte, then pattern.
    input  wire [BYTES*LINES-1:0] in_lines,

    output wire                   id_read,
    output wire [LINE_BITS-1:0]   id_address,
    input  wire [ID_BITS-1:0]     id_data,

    output wire                   hit_valid,
    input  wire                   hit_ready,
    output wire [ID_BITS-1:0]     hit_id,
    output wire [31:0]            hit_end,
    output wire                   hit_last
);

    localparam WORD = 1 << WORD_BITS;
    // Words for each byte; in a beat; and bits in the number of one of those.
    localparam WORDS = (LINES + WORD - 1) / WORD;
    localparam SLOTS = BYTES * WORDS;
    localparam SLOT_BITS = SLOTS > 1 ? $clog2(SLOTS) : 1;
    localparam OFFSET_BITS = COUNT_BITS - 1;
    localparam BEAT_BITS = 32 - OFFSET_BITS;

    function [SLOTS*WORD-1:0] in_words(input [BYTES*LINES-1:0] f_lines);
        integer f_at;
        begin
            in_words = 0;
            for (f_at = 0; f_at < BYTES; f_at = f_at + 1) in_words[f_at*WORDS*WORD +: LINES] = f_lines[f_at*LINES +: LINES];
        end
    endfunction

    // Flag the words that have a match.

    wire [SLOTS*WORD-1:0] words = in_words(in_lines);
    reg  [SLOTS-1:0]      flags_reg;
    reg  [BEAT_BITS-1:0]  beat_reg;
    reg                   valid_reg, last_reg;

    integer slot;
    always @(posedge clk) begin
        valid_reg <= in_valid;
        last_reg <= in_last;
        for (slot = 0; slot < SLOTS; slot = slot + 1) flags_reg[slot] <= |words[slot*WORD +: WORD];
        if (in_valid) beat_reg <= beat_reg + 1'b1;

        if (rst || in_valid && in_last) beat_reg <= 0;
        if (rst) valid_reg <= 1'b0;
    end

    wire                   dealt, is_final, is_present, dealt_last, picked_have_space;
    wire [SLOT_BITS-1:0]   dealt_slot;
    wire [COUNT_BITS-1:0]  dealt_count;
    wire [BEAT_BITS-1:0]   dealt_beat;
    wire [BYTES*LINES-1:0] dealt_lines;

    {= top =}_compactor #(
        .ITEMS(SLOTS), .INDEX_BITS(SLOT_BITS), .FORCED_APART(1),
        .PAYLOAD_BITS(1 + COUNT_BITS + BEAT_BITS + BYTES*LINES), .DEPTH_BITS(DEPTH_BITS)
    ) compactor (
        .clk(clk), .rst(rst),
        .has_space(has_space), .store(in_valid), .payload({in_last, in_count, beat_reg, in_lines}),
        .in_valid(valid_reg), .in_forced(last_reg), .in_flags(flags_reg),
        .may_start(picked_have_space), .out_valid(dealt), .out_final(is_final),
        .out_present(is_present), .out_index(dealt_slot),
        .out_payload({dealt_last, dealt_count, dealt_beat, dealt_lines})
    );

    // Pick a word: with it go its first line, and the beat's bytes up to its own.

    localparam PICKED_BITS = COUNT_BITS + LINE_BITS + WORD;

    reg [SLOTS-1:0]             chosen_reg;
    reg [SLOTS*WORD-1:0]        words_reg;
    reg [SLOTS*PICKED_BITS-1:0] offered;

    integer choice, each, bytes, first_line;
    wire unused_numbers = &{1'b0, bytes, first_line};

    always @(posedge clk) begin
        words_reg <= in_words(dealt_lines);
        for (choice = 0; choice < SLOTS; choice = choice + 1) chosen_reg[choice] <= dealt_slot == choice[SLOT_BITS-1:0];
    end

    always @* begin
        for (each = 0; each < SLOTS; each = each + 1) begin
            bytes = each / WORDS + 1;
            first_line = each % WORDS * WORD;
            offered[each*PICKED_BITS +: PICKED_BITS] = {PICKED_BITS{chosen_reg[each]}}
                & {bytes[COUNT_BITS-1:0], first_line[LINE_BITS-1:0], words_reg[each*WORD +: WORD]};
        end
    end

    wire                  closes = is_final && dealt_last;
    wire                  picked, picked_last;
    wire [COUNT_BITS-1:0] picked_bytes, picked_count;
    wire [LINE_BITS-1:0]  picked_line;
    wire [WORD-1:0]       picked_word;
    wire [BEAT_BITS-1:0]  picked_beat;

    {= top =}_reduce_tree #(.INPUTS(SLOTS), .WIDTH(PICKED_BITS), .LEVELS(LEVELS)) tree (
        .clk(clk), .in(offered), .out({picked_bytes, picked_line, picked_word})
    );

    {= top =}_delay #(.WIDTH(1 + COUNT_BITS + BEAT_BITS), .CYCLES(1 + LEVELS)) beside_tree (
        .clk(clk), .rst(rst), .advance(1'b1),
        .in_valid(dealt && (is_present || closes)), .in_data({closes, dealt_count, dealt_beat}),
        .out_valid(picked), .out_data({picked_last, picked_count, picked_beat})
    );

    // A packet's close goes on as a word with one line.

    wire [BEAT_BITS+31:0] base = {32'd0, picked_beat} << OFFSET_BITS;
    wire                  unused_base = &{1'b0, base};
    reg                   push_reg, closes_reg;
    reg  [31:0]           end_reg;
    reg  [LINE_BITS-1:0]  line_reg;
    reg  [WORD-1:0]       word_reg;

    always @(posedge clk) begin
        push_reg <= picked && !rst;
        closes_reg <= picked_last;
        end_reg <= base[31:0] + { {(32-COUNT_BITS){1'b0}}, picked_last ? picked_count : picked_bytes};
        line_reg <= picked_last ? 0 : picked_line;
        word_reg <= picked_last ? 1 : picked_word;
    end

    localparam TAG_BITS = 1 + 32 + LINE_BITS;

    wire                queued, queued_ready;
    wire [TAG_BITS-1:0] queued_tag;
    wire [WORD-1:0]     queued_word;

    {= top =}_fifo #(.WIDTH(TAG_BITS + WORD), .DEPTH_BITS(5), .SLACK(LEVELS + 7)) queue (
        .clk(clk), .rst(rst),
        .has_space(picked_have_space), .push(push_reg), .in_data({closes_reg, end_reg, line_reg, word_reg}),
        .out_valid(queued), .out_ready(queued_ready), .out_data({queued_tag, queued_word})
    );

    // Take it apart, and look each line's id up.

    wire                 line_valid, line_last, unused_item;
    wire [31:0]          line_end;
    wire [LINE_BITS-1:0] word_start;
    wire [WORD_BITS-1:0] within_word;

    {= top =}_item_picker #(.ITEMS(WORD), .INDEX_BITS(WORD_BITS), .TAG_BITS(TAG_BITS)) picker (
        .clk(clk), .rst(rst),
        .in_valid(queued), .in_ready(queued_ready), .in_flags(queued_word), .in_items({WORD{1'b0}}), .in_tag(queued_tag),
        .out_valid(line_valid), .out_ready(id_read), .out_index(within_word), .out_item(unused_item),
        .out_tag({line_last, line_end, word_start})
    );

    wire [LINE_BITS+WORD_BITS-1:0] line = { {WORD_BITS{1'b0}}, word_start} | { {LINE_BITS{1'b0}}, within_word};
    wire                           unused_line = &{1'b0, line};
    wire                           named, named_last;
    wire [31:0]                    named_end;
    reg  [ID_BITS-1:0]             id_reg;

    assign id_address = line[LINE_BITS-1:0];

    always @(posedge clk) begin
        if (id_read) id_reg <= id_data;
    end

    {= top =}_delay #(.WIDTH(1 + 32), .CYCLES(2)) beside_ids (
        .clk(clk), .rst(rst), .advance(id_read),
        .in_valid(line_valid), .in_data({line_last, line_end}), .out_valid(named), .out_data({named_last, named_end})
    );
{%- if top.loadable %}

    // A pattern that has left the set has an id of all ones.
    wire is_dropped = &id_reg && !named_last;
{%- endif %}

    {= top =}_skid #(.WIDTH(1 + 32 + ID_BITS)) hits (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(named{% if top.loadable %} && !is_dropped{% endif %}), .in_ready(id_read), .in_data({named_last, named_end, id_reg}),
        .out_valid(hit_valid), .out_ready(hit_ready), .out_data({hit_last, hit_end, hit_id})
    );

endmodule
