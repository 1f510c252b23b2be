{% let widths = tables.widths -%}
{% let programs = &tables.programs -%}
// Turns the first hits of anchors into the rules that hold on their packet.
//
//   hits -> queue -> finder -+-> checkers -+-> reporter -> rules
//                            '-------------'
//
// The finder gives each rule of a hit whose entry fits the packet. One that has a program
// goes to the next checker too, and the reporter waits for its verdict.
//
// Latency: 20 cycles, and for a rule's program {= RING =} for each step and up to {= 2 * RING =} more.
module {= top =}_rule_tables #(
{% include "stage/hit_parameters.vh" %},
    // 1 if lists and programs are abandoned, and their packets lost, when the buffer is crowded.
    parameter MAY_LOSE = 0,
    // The folder of the memory images.
    parameter MEM_PATH = "."
) (
{% include "stage/hits_in.vh" %}
{= top.bus_port() =}
    // The fields of the packet that closes next.
    input  wire        packet_valid,
    output wire        packet_ready,
{%- if tables.sees_headers %}
    input  wire [1:0]  packet_protocol,
    input  wire [15:0] packet_source_port,
    input  wire [15:0] packet_destination_port,
    input  wire [15:0] packet_control,
    input  wire [7:0]  packet_ip_protocol,
{%- else %}
    input  wire        packet_protocol,
    input  wire        packet_source_port,
    input  wire        packet_destination_port,
    input  wire        packet_control,
    input  wire        packet_ip_protocol,
{%- endif %}

    // As in the packet keeper.
    input  wire        row_write,
    input  wire [{= geometry.row_bits - 1 =}:0] row_address,
    input  wire [{= 8 * geometry.span - 1 =}:0] row_data,
    input  wire        kept_valid,
    output wire        kept_ready,
    input  wire [14:0] kept_length,
    input  wire        kept_too_long,
    input  wire [{= 8 * GUARDED_BYTES - 1 =}:0] kept_first_bytes,
    input  wire [{= geometry.row_bits =}:0] kept_next_row,
    output wire        freed,
    output wire [{= geometry.row_bits =}:0] freed_next_row,
    input  wire        crowded,
    input  wire        overcrowded,

{% include "stage/hits_out.vh" %}
);

    localparam SPAN = {= geometry.span =};
    localparam ROW_BITS = {= geometry.row_bits =};
    localparam QUEUE_BITS = {= geometry.queue_bits =};
    localparam CHECKERS = {= geometry.checkers =};
    localparam PROGRAM_BITS = {= widths.program =};
    localparam WORD_BITS = {= programs.width =};
    localparam PLACE_BITS = 15;
    localparam FRAME_BITS = 58;

    wire                hit_valid, hit_ready, hit_last, hit_lost;
    wire [ID_BITS-1:0]  hit_id;
    wire [END_BITS-1:0] hit_end;

    // A packet's hits wait until its last byte is kept, so this holds one of every anchor.
    {= top =}_fifo #(.WIDTH(2 + END_BITS + ID_BITS), .DEPTH_BITS({= tables.hit_queue_bits(*geometry) =})) hits (
        .clk(clk), .rst(rst),
        .has_space(in_ready), .push(in_valid && in_ready), .in_data({in_last, in_lost, in_end, in_id}),
        .out_valid(hit_valid), .out_ready(hit_ready), .out_data({hit_last, hit_lost, hit_end, hit_id})
    );
{% if tables.sees_headers %}
    wire [FRAME_BITS-1:0] frame = {packet_ip_protocol, packet_control, packet_destination_port, packet_source_port, packet_protocol};
{%- else %}
    // Without headers, a packet is like an unparsed frame.
    wire [FRAME_BITS-1:0] frame = 0;
    wire                  unused_fields = &{1'b0, packet_ip_protocol, packet_control, packet_destination_port, packet_source_port, packet_protocol};
{%- endif %}
    wire                  is_known = packet_valid && kept_valid;
    wire                  finder_ready;

    // One long job holds up all the packets behind it, so those go first.
    reg drops_long_jobs_reg, hurry_reg;

    always @(posedge clk) begin
        drops_long_jobs_reg <= MAY_LOSE != 0 && crowded;
        hurry_reg <= MAY_LOSE != 0 && overcrowded;
    end

    assign hit_ready = finder_ready && is_known;
    assign packet_ready = hit_valid && hit_ready && hit_last;
    assign kept_ready = packet_ready;

    wire                    found_valid, found_ready, found_last, found_lost, found_has_program;
    wire [ID_BITS-1:0]      found_id;
    wire [PROGRAM_BITS-1:0] found_program;
    wire [END_BITS-1:0]     found_end;
    wire [PLACE_BITS-1:0]   found_length;
    wire [ROW_BITS:0]       found_next_row;
    wire [FRAME_BITS-1:0]   found_frame;

    {= top =}_rule_finder #(.ID_BITS(ID_BITS), .END_BITS(END_BITS), .ROW_BITS(ROW_BITS), .MEM_PATH(MEM_PATH)) finder (
        .clk(clk), .rst(rst), {= top.bus() =}.hurry(hurry_reg),
        .in_valid(hit_valid && is_known), .in_ready(finder_ready),
        .in_id(hit_id), .in_end(hit_end), .in_last(hit_last), .in_lost(hit_lost),
        .in_too_long(kept_too_long), .in_length(kept_length), .in_next_row(kept_next_row), .in_frame(frame),
        .in_first_bytes(kept_first_bytes),
        .out_valid(found_valid), .out_ready(found_ready),
        .out_id(found_id), .out_has_program(found_has_program), .out_program(found_program),
        .out_end(found_end), .out_last(found_last), .out_lost(found_lost),
        .out_length(found_length), .out_next_row(found_next_row), .out_frame(found_frame)
    );

    // The checker whose turn it is, one-hot; the first row of the finder's packet.
    reg [CHECKERS-1:0] turn_reg;
    reg [ROW_BITS-1:0] row_reg;

    wire [CHECKERS-1:0] has_slot;
    wire                reporter_ready;
    wire                offers_job = found_valid && found_has_program && reporter_ready;

    assign found_ready = reporter_ready && (!found_has_program || |(has_slot & turn_reg));

    always @(posedge clk) begin
        if (offers_job) turn_reg <= turn_reg << 1 | turn_reg >> CHECKERS - 1;
        if (found_valid && found_ready && found_last) row_reg <= found_next_row[ROW_BITS-1:0];
        if (rst) begin
            turn_reg <= 1;
            row_reg <= 0;
        end
    end

    wire [CHECKERS-1:0]              fetches;
    wire [CHECKERS*PROGRAM_BITS-1:0] addresses;
    wire [CHECKERS*WORD_BITS-1:0]    words;
    wire [CHECKERS-1:0]              verdict_valid, verdict_ready, verdict_holds, verdict_abandoned;
{% if programs.storage == Storage::Ultra %}
    {= top =}_ultra_table #(
        .WORDS({= programs.depth() =}), .ADDRESS_BITS(PROGRAM_BITS), .WIDTH(WORD_BITS), {= top.base("", programs) =}
    ) programs [CHECKERS-1:0] (
{%- else %}
    {= top =}_table #(
        .WORDS({= programs.depth() =}), .ADDRESS_BITS(PROGRAM_BITS), .WIDTH(WORD_BITS), .LANES(CHECKERS), .PORTS({= ports =}), .STACKED(1),
        {= top.table("", programs) =}
    ) programs (
{%- endif %}
        .clk(clk), {= top.bus() =}.read(fetches), .address(addresses), .data(words)
    );

    genvar index;
    generate
        for (index = 0; index < CHECKERS; index = index + 1) begin : g_checker
            wire                    valid, ready;
            wire [PROGRAM_BITS-1:0] address;
            wire [PLACE_BITS-1:0]   anchor_end, length;
            wire [ROW_BITS-1:0]     row;
            wire [FRAME_BITS-1:0]   headers;

            {= top =}_skid #(.WIDTH(FRAME_BITS + ROW_BITS + 2*PLACE_BITS + PROGRAM_BITS)) job (
                .clk(clk), .rst(rst), .pause(1'b0),
                .in_valid(offers_job && turn_reg[index]), .in_ready(has_slot[index]),
                .in_data({found_frame, row_reg, found_length, found_end[PLACE_BITS-1:0], found_program}),
                .out_valid(valid), .out_ready(ready), .out_data({headers, row, length, anchor_end, address})
            );

            {= top =}_rule_checker #(.SPAN(SPAN), .ROW_BITS(ROW_BITS), .QUEUE_BITS(QUEUE_BITS), .PROGRAM_BITS(PROGRAM_BITS)) ring (
                .clk(clk), .rst(rst), .drops_long_jobs(drops_long_jobs_reg), .hurry(hurry_reg),
                .row_write(row_write), .row_address(row_address), .row_data(row_data),
                .job_valid(valid), .job_ready(ready), .job_program(address), .job_anchor_end(anchor_end),
                .job_length(length), .job_row(row), .job_frame(headers),
                .fetch(fetches[index]), .fetch_address(addresses[index*PROGRAM_BITS +: PROGRAM_BITS]),
                .fetched_word(words[index*WORD_BITS +: WORD_BITS]),
                .verdict_valid(verdict_valid[index]), .verdict_ready(verdict_ready[index]),
                .verdict_holds(verdict_holds[index]), .verdict_abandoned(verdict_abandoned[index])
            );
        end
    endgenerate

    // A rule's record has its packet's length.
    wire [END_BITS-1:0] record_end = found_last ? found_end : { {(END_BITS-PLACE_BITS){1'b0}}, found_length};

    {= top =}_rule_reporter #(
        .ID_BITS(ID_BITS), .END_BITS(END_BITS), .ROW_BITS(ROW_BITS), .QUEUE_BITS(QUEUE_BITS), .CHECKERS(CHECKERS)
    ) reporter (
        .clk(clk), .rst(rst),
        .in_valid(found_valid && found_ready), .in_ready(reporter_ready),
        .in_id(found_id), .in_end(record_end), .in_last(found_last), .in_lost(found_lost),
        .in_checker(turn_reg & {CHECKERS{found_has_program}}), .in_next_row(found_next_row),
        .verdict_valid(verdict_valid), .verdict_ready(verdict_ready),
        .verdict_holds(verdict_holds), .verdict_abandoned(verdict_abandoned),
        .freed(freed), .freed_next_row(freed_next_row),
        .out_valid(out_valid), .out_ready(out_ready),
        .out_id(out_id), .out_end(out_end), .out_last(out_last), .out_lost(out_lost)
    );

endmodule
