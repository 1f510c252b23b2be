{% let shape = bank.shape.clone() -%}
// The patterns of {= shape.sieves[0].window =} to {= shape.longest =} bytes. A window that passes one of the sieves names a
// bucket; the walker lists that bucket's rows, and the verifier holds each against the packet.
//
// Latency: {= self::bank_latency(bank) =} cycles from a round.
module {= top =}_{= bank.name =} #(
    // The folder of the memory images.
    parameter MEM_PATH = ".",
    // The rest are fixed when the core is generated. Bytes in a full beat, and bits in a count of them and in an id.
    parameter BYTES = {= job.width =},
    parameter COUNT_BITS = {= job.count_bits() =},
    parameter ID_BITS = {= job.id_bits =},
    // Lanes, and the bytes in their windows.
    parameter LANES = {= tables.lanes(job) =},
    parameter WINDOW = {= tables.longest_window() =}
) (
    input  wire                        clk,
    input  wire                        rst,{= top.bus_port() =}

    // Every beat, as in the verifier.
    output wire                        ring_has_space,
    input  wire                        in_valid,
    input  wire                        in_last,
    input  wire                        in_empty,
    input  wire [15:0]                 in_missing,
    input  wire [8*BYTES-1:0]          in_data,

    // A round has some windows of one beat, by ascending end. Whether that beat is its
    // packet's last; whether the round is the last of a marked beat; the beat's bytes and number.
    output wire                        queue_has_space,
    input  wire                        round_valid,
    input  wire                        round_last,
    input  wire                        round_marked,
    input  wire [COUNT_BITS-1:0]       round_count,
    input  wire [32-COUNT_BITS:0]      round_beat,
    // For each lane: whether it has a window, where in the beat that ends, and its bytes in lower case.
    input  wire [LANES-1:0]            round_present,
    input  wire [LANES*COUNT_BITS-1:0] round_ends,
    input  wire [LANES*8*WINDOW-1:0]   round_windows,

    output wire                        hit_valid,
    input  wire                        hit_ready,
    output wire [ID_BITS-1:0]          hit_id,
    output wire [31:0]                 hit_end,
    output wire                        hit_last
);

    localparam BEAT_BITS = 33 - COUNT_BITS;
    localparam SIEVES = {= shape.sieves.len() =};
    localparam BUCKET_BITS = {= shape.bucket_bits =};
    localparam CODE_BITS = {= shape.code_bits() =};
    // A head is a bucket's rows less one, above the address of its first.
    localparam MORE_BITS = {= shape.more_bits =};
    localparam START_BITS = {= bank.rows.address_bits() =};
    localparam ROW_BITS = {= bank.rows.width =};

    wire [SIEVES*LANES-1:0]             passed;
    wire [SIEVES*LANES*BUCKET_BITS-1:0] buckets;
{%- for sieve in bank.sieves %}

    {= top =}_{= sieve.name =} #(.MEM_PATH(MEM_PATH), .LANES(LANES), .GIVEN(WINDOW), .BUCKET_BITS(BUCKET_BITS)) sieve{= loop.index0 =} (
        .clk(clk), {= top.bus() =}.windows(round_windows),
        .passed(passed[{= loop.index0 =}*LANES +: LANES]), .buckets(buckets[{= loop.index0 =}*LANES*BUCKET_BITS +: LANES*BUCKET_BITS])
    );
{%- endfor %}

    wire                        sieved, last, marked;
    wire [COUNT_BITS-1:0]       count;
    wire [BEAT_BITS-1:0]        beat;
    wire [LANES-1:0]            present;
    wire [LANES*COUNT_BITS-1:0] ends;

    {= top =}_delay #(.WIDTH(2 + COUNT_BITS + BEAT_BITS + LANES + LANES*COUNT_BITS), .CYCLES({= SIEVE_LATENCY =})) beside_sieves (
        .clk(clk), .rst(rst), .advance(1'b1),
        .in_valid(round_valid), .in_data({round_last, round_marked, round_count, round_beat, round_present, round_ends}),
        .out_valid(sieved), .out_data({last, marked, count, beat, present, ends})
    );

    wire                  code_valid, code_ready, code_last;
    wire [BEAT_BITS-1:0]  code_beat;
    wire [COUNT_BITS-1:0] code_end;
    wire [CODE_BITS-1:0]  code;

    {= top =}_bucket_queue #(
        .LANES(LANES), .SIEVES(SIEVES), .COUNT_BITS(COUNT_BITS), .BUCKET_BITS(BUCKET_BITS),
        .DEPTH_BITS({= self::backlog_bits(job) =}), .SLACK({= ROUNDS_UNDER_WAY =})
    ) queue (
        .clk(clk), .rst(rst), .has_space(queue_has_space),
        .in_valid(sieved), .in_last(last), .in_marked(marked), .in_count(count), .in_beat(beat), .in_ends(ends),
        .in_passed(passed & {SIEVES{present}}), .in_buckets(buckets),
        .out_valid(code_valid), .out_ready(code_ready), .out_last(code_last),
        .out_beat(code_beat), .out_end(code_end), .out_code(code)
    );

    wire [MORE_BITS+START_BITS-1:0] head;

    {= top =}_table #(
        .WORDS(1 << CODE_BITS), .ADDRESS_BITS(CODE_BITS), .WIDTH(MORE_BITS + START_BITS),
        {= top.live() =}{= top.table("", bank.heads) =}
    ) heads (
        .clk(clk), {= top.bus() =}.read(code_ready), .address(code), .data(head)
    );

    // An update writes only rows that no head names.
    wire                  row_read;
    wire [START_BITS-1:0] row_address;
    wire [ROW_BITS-1:0]   stored_row;

{% if bank.rows.storage == Storage::Ultra %}    {= top =}_ultra_table #(
        .WORDS({= bank.rows.depth() =}), .ADDRESS_BITS(START_BITS), .WIDTH(ROW_BITS), {= top.base("", bank.rows) =}
{%- else %}    {= top =}_table #(
        .WORDS({= bank.rows.depth() =}), .ADDRESS_BITS(START_BITS), .WIDTH(ROW_BITS), {= top.table("", bank.rows) =}
{%- endif %}
    ) rows (
        .clk(clk), {= top.bus() =}.read(row_read), .address(row_address), .data(stored_row)
    );

    wire                row_valid, row_ready, row_last, unused_lost;
    wire [31:0]         row_end;
    wire [ROW_BITS-1:0] row;

    {= top =}_list_walker #(.COUNT_BITS(COUNT_BITS), .START_BITS(START_BITS), .MORE_BITS(MORE_BITS), .ID_BITS(ROW_BITS)) walker (
        .clk(clk), .rst(rst), .hurry(1'b0), .advance(code_ready),
        .in_valid(code_valid), .in_last(code_last), .in_lost(1'b0),
        .in_base({1'b0, code_beat, {(COUNT_BITS-1){1'b0}}}), .in_offset(code_end),
        .head_data(head), .list_read(row_read), .list_address(row_address), .list_data(stored_row),
        .hit_valid(row_valid), .hit_ready(row_ready), .hit_id(row), .hit_end(row_end), .hit_last(row_last), .hit_lost(unused_lost)
    );

    {= top =}_verifier #(
        .BYTES(BYTES), .CHUNK({= shape.chunk =}), .DISTANCE_BITS({= shape.distance_bits() =}), .ID_BITS(ID_BITS),
        .RING_BITS({= self::ring_bits(bank, job) =}), .LONGEST({= shape.longest =}), .PREFIX({= tables.prefix(job) =} * BYTES)
    ) verifier (
        .clk(clk), .rst(rst), .has_space(ring_has_space),
        .in_valid(in_valid), .in_last(in_last), .in_empty(in_empty), .in_missing(in_missing), .in_data(in_data),
        .row_valid(row_valid), .row_ready(row_ready), .row(row), .row_end(row_end), .row_last(row_last),
        .hit_valid(hit_valid), .hit_ready(hit_ready), .hit_id(hit_id), .hit_end(hit_end), .hit_last(hit_last)
    );

endmodule
