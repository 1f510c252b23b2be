{% let widths = tables.widths -%}
{% let heads = &tables.heads -%}
{% let entry_bits = Entry::layout(widths.clone()).bits() -%}
// Walks the list of each hit's anchor, and at a packet's close those of its keys, an entry from each
// bank in a cycle. It gives the entries that fit the packet, one a cycle, and then the close.
//
// Latency: 13 cycles.
module {= top =}_rule_finder #(
{% include "stage/hit_parameters.vh" %},
    // Bits in a row's number, in a place in a packet, in a frame's headers and in a program's address.
    parameter ROW_BITS = 12,
    parameter PLACE_BITS = 15,
    parameter FRAME_BITS = 58,
    parameter PROGRAM_BITS = {= widths.program =},
    // Bits in the bytes that a guard may test.
    parameter FIRST_BITS = {= 8 * GUARDED_BYTES =},
    // The folder of the memory images.
    parameter MEM_PATH = "."
) (
{% include "stage/hits_in.vh" %}
{= top.bus_port() =}
    // Lists are passed over, and their packets are lost.
    input  wire                    hurry,
    // What is known of the hit's packet. One that is too long has no rules, and is lost.
    input  wire                    in_too_long,
    input  wire [PLACE_BITS-1:0]   in_length,
    input  wire [ROW_BITS:0]       in_next_row,
    input  wire [FRAME_BITS-1:0]   in_frame,
    input  wire [FIRST_BITS-1:0]   in_first_bytes,

    output wire                    out_has_program,
    output wire [PROGRAM_BITS-1:0] out_program,
    output wire [PLACE_BITS-1:0]   out_length,
    output wire [ROW_BITS:0]       out_next_row,
    output wire [FRAME_BITS-1:0]   out_frame,
{% include "stage/hits_out.vh" %}
);

{% include "rules/frame_layout.vh" %}
    localparam [1:0] TCP = 1, UDP = 2;

    {= Head::layout(widths.clone()).places("HEAD_") =}

    localparam HEAD_BITS = {= heads.address_bits() =};
    localparam START_BITS = {= widths.start =};
    localparam COUNT_BITS = {= widths.count =};
    localparam HEAD_WIDTH = COUNT_BITS + START_BITS;
    // The heads of the kinds of frame come before those of the anchors.
    localparam [31:0] KINDS = {= heads.depth() - tables.sizes.anchors =};
    localparam [31:0] BANKS = {= tables.entries.len() =};
    localparam BANK_BITS = $clog2(BANKS);
    localparam WORD_BITS = {= tables.entries[0].address_bits() =};
    // What is given out with each entry of a hit, from the frame up to lost; and all that goes with one.
    localparam GIVEN_BITS = 1 + END_BITS + ROW_BITS + 1 + PLACE_BITS + FRAME_BITS;
    localparam LOST = GIVEN_BITS - 1;
    localparam PACKET_BITS = FIRST_BITS + GIVEN_BITS;

    // Reading the heads: that of the anchor or of the frame's kind, and those of its ports.
    wire [1:0]  in_protocol = in_frame[PROTOCOL +: 2];
    wire [7:0]  kind = in_protocol == UNPARSED ? in_frame[IP_PROTOCOL +: 8] : in_frame[CONTROL + 8 +: 8];
    wire [31:0] head_number = in_last ? {22'd0, in_protocol, kind} : KINDS + { {(32-ID_BITS){1'b0}}, in_id};

    reg  [HEAD_BITS-1:0]    head_address_reg;
    wire [3*HEAD_WIDTH-1:0] stored_heads;

    always @(posedge clk) begin
        if (in_ready) head_address_reg <= head_number[HEAD_BITS-1:0];
    end

    {= top =}_table #(
        .WORDS({= heads.depth() =}), .ADDRESS_BITS(HEAD_BITS), .WIDTH(HEAD_WIDTH), {= top.live() =}{= top.table("", heads) =}
    ) heads (
        .clk(clk), {= top.bus() =}.read(in_ready), .address(head_address_reg), .data(stored_heads[2*HEAD_WIDTH +: HEAD_WIDTH])
    );
{%- if tables.port_heads.is_empty() %}

    assign stored_heads[0 +: 2*HEAD_WIDTH] = 0;
{%- else %}

    // Ports below 1,024 come 4 to a bucket, and the others 256.
    function [8:0] bucket(input [15:2] f_port);
        bucket = f_port[15:10] == 0 ? {1'b0, f_port[9:2]} : {1'b1, f_port[15:8]};
    endfunction
{%- for (side, table) in ["source", "destination"].iter().zip(tables.port_heads.iter()) %}

    reg [9:0] {= side =}_key_reg;

    always @(posedge clk) begin
        if (in_ready) {= side =}_key_reg <= {in_protocol == UDP, bucket(in_frame[{= side|upper =}_PORT + 2 +: 14])};
    end

    {= top =}_table #(.WORDS(1024), .ADDRESS_BITS(10), .WIDTH(HEAD_WIDTH), {= top.live() =}{= top.table("", table) =}) {= side =}_heads (
        .clk(clk), {= top.bus() =}.read(in_ready), .address({= side =}_key_reg), .data(stored_heads[{= loop.index0 =}*HEAD_WIDTH +: HEAD_WIDTH])
    );
{%- endfor %}
{%- endif %}

    wire                   read_valid, read_last, read_too_long, read_has_ports;
    wire [PACKET_BITS-1:0] read_packet;
    reg  [3*HEAD_WIDTH-1:0] read_heads_reg;

    {= top =}_delay #(.WIDTH(3 + PACKET_BITS), .CYCLES(3)) beside_heads (
        .clk(clk), .rst(rst), .advance(in_ready), .in_valid(in_valid),
        .in_data({
            in_last, in_too_long, in_protocol == TCP || in_protocol == UDP,
            in_first_bytes, in_lost || in_too_long, in_end, in_next_row, in_length, in_frame
        }),
        .out_valid(read_valid), .out_data({read_last, read_too_long, read_has_ports, read_packet})
    );

    // The heads whose lists are yet to be walked, the lowest first. The last of them carries the close.
    wire [2:0] has_entries = {
        read_heads_reg[2*HEAD_WIDTH + HEAD_COUNT +: COUNT_BITS] != 0,
        read_heads_reg[HEAD_WIDTH + HEAD_COUNT +: COUNT_BITS] != 0 && read_last && read_has_ports,
        read_heads_reg[HEAD_COUNT +: COUNT_BITS] != 0 && read_last && read_has_ports
    };
    wire [2:0] has_list = has_entries & ~{3{read_too_long || hurry}};
    wire       passes_over = has_list != has_entries;

    reg [2:0]              due_reg;
    reg                    has_entries_reg, head_last_reg, passed_over_reg;
    reg [3*HEAD_WIDTH-1:0] heads_reg;
    reg [PACKET_BITS-1:0]  head_packet_reg;

    wire takes_head;
    wire has_port_due = due_reg[1:0] != 0;
    wire [2:0] due_later = due_reg & {has_port_due, due_reg[0], 1'b0};

    assign in_ready = takes_head && due_later == 0;

    always @(posedge clk) begin
        if (in_ready) begin
            read_heads_reg <= stored_heads;
            due_reg <= {has_list[2] || read_last && has_list[1:0] == 0, has_list[1:0]} & {3{read_valid}};
            has_entries_reg <= has_list[2];
            head_last_reg <= read_last;
            heads_reg <= read_heads_reg;
            head_packet_reg <= read_packet;
            head_packet_reg[LOST] <= read_packet[LOST] || passed_over_reg || passes_over;
            if (read_valid) passed_over_reg <= !read_last && (passed_over_reg || passes_over);
        end else if (takes_head) begin
            due_reg <= due_later;
        end
        if (rst) begin
            due_reg <= 0;
            passed_over_reg <= 1'b0;
        end
    end

    wire [HEAD_WIDTH-1:0] head = due_reg[0] ? heads_reg[0 +: HEAD_WIDTH] : due_reg[1] ? heads_reg[HEAD_WIDTH +: HEAD_WIDTH] : heads_reg[2*HEAD_WIDTH +: HEAD_WIDTH];
    wire                  head_closes = head_last_reg && due_later == 0;
    wire [COUNT_BITS-1:0] head_count = head[HEAD_COUNT +: COUNT_BITS] & {COUNT_BITS{has_port_due || has_entries_reg}};

    wire                   list_valid, list_ready, list_closes;
    wire [COUNT_BITS-1:0]  list_count;
    wire [START_BITS-1:0]  list_start;
    wire [PACKET_BITS-1:0] list_packet;

    {= top =}_skid #(.WIDTH(1 + HEAD_WIDTH + PACKET_BITS)) list (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(due_reg != 0), .in_ready(takes_head),
        .in_data({head_closes, head_count, head[HEAD_START +: START_BITS], head_packet_reg}),
        .out_valid(list_valid), .out_ready(list_ready), .out_data({list_closes, list_count, list_start, list_packet})
    );

    // Walking it. The entries that are left count those of this cycle.
    reg                   walking_reg, more_reg, closes_reg;
    reg [COUNT_BITS-1:0]  left_reg;
    reg [PACKET_BITS-1:0] packet_reg;

    wire        advance;
    wire [31:0] start = { {(32-START_BITS){1'b0}}, list_start};
    wire [31:0] count = { {(32-COUNT_BITS){1'b0}}, list_count};
    wire [31:0] left = { {(32-COUNT_BITS){1'b0}}, left_reg};
    wire [31:0] left_next = left - BANKS;

    assign list_ready = advance && !more_reg;

    always @(posedge clk) begin
        if (list_ready) begin
            walking_reg <= list_valid;
            more_reg <= list_valid && count > BANKS;
            closes_reg <= list_closes;
            left_reg <= list_count;
            packet_reg <= list_packet;
        end else if (advance) begin
            more_reg <= left > 2 * BANKS;
            left_reg <= left_next[COUNT_BITS-1:0];
        end
        if (rst) begin
            walking_reg <= 1'b0;
            more_reg <= 1'b0;
        end
    end

    wire [{= entry_bits - 1 =}:0] entries [0:BANKS-1];
    wire [WORD_BITS-1:0] addresses [0:BANKS-1];
{% for bank in tables.entries %}
    {= top =}_table #(
        .WORDS({= bank.depth() =}), .ADDRESS_BITS(WORD_BITS), .WIDTH({= entry_bits =}), .STACKED(1), {= top.table("", bank) =}
    ) bank{= loop.index0 =} (
        .clk(clk), {= top.bus() =}.read(advance), .address(addresses[{= loop.index0 =}]), .data(entries[{= loop.index0 =}])
    );
{% endfor %}
    // A bank's entry is in the list; the close follows.
    wire [BANKS-1:0]       is_listed, entry_listed, tested_listed;
    wire                   entry_valid, entry_closes, tested_valid, tested_closes;
    wire [PACKET_BITS-1:0] entry_packet;
    wire [GIVEN_BITS-1:0]  tested_packet;

    {= top =}_delay #(.WIDTH(1 + BANKS + PACKET_BITS), .CYCLES(2)) beside_entries (
        .clk(clk), .rst(rst), .advance(advance),
        .in_valid(walking_reg), .in_data({closes_reg && !more_reg, is_listed, packet_reg}),
        .out_valid(entry_valid), .out_data({entry_closes, entry_listed, entry_packet})
    );

    {= top =}_delay #(.WIDTH(1 + BANKS + GIVEN_BITS), .CYCLES(2)) beside_tests (
        .clk(clk), .rst(rst), .advance(advance),
        .in_valid(entry_valid), .in_data({entry_closes, entry_listed, entry_packet[GIVEN_BITS-1:0]}),
        .out_valid(tested_valid), .out_data({tested_closes, tested_listed, tested_packet})
    );

    localparam ITEM_BITS = 2 + ID_BITS + PROGRAM_BITS;
    localparam [ITEM_BITS-1:0] CLOSE = {1'b1, {(ITEM_BITS-1){1'b0}}};

    wire [BANKS-1:0]           fits;
    wire [BANKS*ITEM_BITS-1:0] items;

    genvar bank;
    generate
        for (bank = 0; bank < BANKS; bank = bank + 1) begin : g_bank
            // The first of the list's entries that is in this bank: its word, and its place in the list.
            wire [31:0] first_word = start + (BANKS - 1 - bank) >> BANK_BITS;
            wire [31:0] first_place = bank - start & BANKS - 1;
            wire        unused = &{1'b0, first_word, first_place};

            reg [WORD_BITS-1:0] word_reg;
            reg [2:0]           place_reg;
            reg [{= entry_bits - 1 =}:0] entry_reg;

            always @(posedge clk) begin
                if (list_ready) place_reg <= first_place[2:0];
                if (advance) begin
                    word_reg <= more_reg ? word_reg + 1'b1 : first_word[WORD_BITS-1:0];
                    entry_reg <= entries[bank];
                end
            end

            assign addresses[bank] = word_reg;
            assign is_listed[bank] = more_reg || {1'b0, place_reg} < left[3:0];

            wire                    has_program;
            wire [ID_BITS-1:0]      id;
            wire [PROGRAM_BITS-1:0] program_address;

            {= top =}_rule_entry_test test (
                .clk(clk), .advance(advance), .entry(entry_reg), .frame(entry_packet[0 +: FRAME_BITS]),
                .length(entry_packet[FRAME_BITS +: PLACE_BITS]), .first_bytes(entry_packet[GIVEN_BITS +: FIRST_BITS]),
                .fits(fits[bank]), .id(id), .has_program(has_program), .program_address(program_address)
            );

            assign items[bank*ITEM_BITS +: ITEM_BITS] = {1'b0, has_program, id, program_address};
        end
    endgenerate

    wire [BANKS:0] flags = {tested_closes, fits & tested_listed};

    wire                       row_valid, row_ready;
    wire [BANKS:0]             row_flags;
    wire [BANKS*ITEM_BITS-1:0] row_items;
    wire [GIVEN_BITS-1:0]      row_packet;
    wire [3:0]                 index;
    wire                       unused = &{1'b0, head_number, left_next, index, ICMP, in_frame[SOURCE_PORT], in_frame[DESTINATION_PORT]};

    {= top =}_skid #(.WIDTH(BANKS + 1 + BANKS*ITEM_BITS + GIVEN_BITS)) row (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(tested_valid && flags != 0), .in_ready(advance), .in_data({flags, items, tested_packet}),
        .out_valid(row_valid), .out_ready(row_ready), .out_data({row_flags, row_items, row_packet})
    );

    {= top =}_item_picker #(.ITEMS(BANKS + 1), .INDEX_BITS(4), .ITEM_BITS(ITEM_BITS), .TAG_BITS(GIVEN_BITS)) picker (
        .clk(clk), .rst(rst),
        .in_valid(row_valid), .in_ready(row_ready), .in_flags(row_flags), .in_items({CLOSE, row_items}), .in_tag(row_packet),
        .out_valid(out_valid), .out_ready(out_ready), .out_index(index),
        .out_item({out_last, out_has_program, out_id, out_program}),
        .out_tag({out_lost, out_end, out_next_row, out_length, out_frame})
    );

endmodule
