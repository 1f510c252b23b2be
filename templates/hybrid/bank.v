{% let shape = bank.shape.clone() -%}
// The patterns of {= shape.sieves[0].window =} to {= shape.longest =} bytes. At every byte a sieve looks the last few up in its
// bit tables. A window that all of them have names a bucket; the collector lists that
// bucket's rows, and the verifier holds each against the packet.
//
// Latency: {= self::latency(bank, job) =} cycles.
module {= top =}_{= bank.name =} #(
    // The folder of the memory images.
    parameter MEM_PATH = ".",
    // The rest are fixed when the core is generated.
    parameter BYTES = {= job.width =},
    parameter COUNT_BITS = {= job.count_bits() =},
    parameter ID_BITS = {= job.id_bits =}
) (
    input  wire                  clk,
    input  wire                  rst,{= top.bus_port() =}
    // A beat may be taken; one is.
    output wire                  ready,
    input  wire                  take,
    input  wire                  in_last,
    input  wire [COUNT_BITS-1:0] in_count,
    input  wire [8*BYTES-1:0]    in_data,
    // With flows: the beat is of the flow's earlier bytes; how many of those it never had.
    input  wire                  in_replayed,
    input  wire [15:0]           in_missing,
    output wire                  hit_valid,
    input  wire                  hit_ready,
    output wire [ID_BITS-1:0]    hit_id,
    output wire [31:0]           hit_end,
    output wire                  hit_last
);

    localparam PORTS = {= job.target.ram_ports =};
    localparam SIEVES = {= shape.sieves.len() =};
    localparam PAST = {= shape.sieves[shape.sieves.len() - 1].window.max(2) - 1 =};
    localparam BUCKET_BITS = {= shape.bucket_bits =};
    localparam CODE_BITS = {= shape.code_bits() =};
    localparam ROW_BITS = {= bank.rows.width =};

    // A window may reach back into the packet before; the verifier sorts that out.
    reg                       taken_reg;
    reg  [8*BYTES-1:0]        data_reg;
    reg  [8*(BYTES+PAST)-1:0] folded_reg = 0;
    wire [8*BYTES-1:0]        folded;
    wire                      unused = &folded_reg;

    {= top =}_case_folder folders [BYTES-1:0] (.in(data_reg), .out(folded));

    always @(posedge clk) begin
        taken_reg <= take && !rst;
        data_reg <= in_data;
        if (taken_reg) folded_reg <= {folded, folded_reg[8*BYTES +: 8*PAST]};
    end

    wire                  valid, last, replayed;
    wire [COUNT_BITS-1:0] count;
    reg                   valid_reg, last_reg;
    reg  [COUNT_BITS-1:0] count_reg;
    reg  [4:0]            beats_reg;

    {= top =}_delay #(.WIDTH(2 + COUNT_BITS), .CYCLES({= FILTER_LATENCY - 1 =})) beside_sieves (
        .clk(clk), .rst(rst), .advance(1'b1), .in_valid(take), .in_data({in_replayed, in_last, in_count}),
        .out_valid(valid), .out_data({replayed, last, count})
    );

    // After every 16 beats of a packet comes a tick, for which the verifier finds nothing.
    wire [SIEVES*BYTES-1:0]           passed;
    reg  [BYTES*SIEVES*CODE_BITS-1:0] codes_reg;
    wire                              tick = beats_reg[4] && !passed[0];

    always @(posedge clk) begin
        valid_reg <= valid && !rst;
        last_reg <= last;
        count_reg <= count;
        if (valid) beats_reg <= beats_reg[4] || last ? 0 : beats_reg + 1'b1;
        if (rst) beats_reg <= 0;
    end

    genvar at;
{%- for sieve in shape.sieves %}
{%- let s = loop.index0 %}
{%- let tables = sieve.hashes.len() %}

    // The sieve of {= sieve.window =} bytes.
    wire [{= tables =}*BYTES*{= sieve.table_bits =}-1:0] addresses{= s =};
    wire [BYTES*BUCKET_BITS-1:0] buckets{= s =};
    wire [{= tables =}*BYTES-1:0] bits{= s =};
    reg  [{= tables =}*BYTES-1:0] bits{= s =}_reg;
    reg  [BYTES*BUCKET_BITS-1:0] buckets{= s =}_read_reg, buckets{= s =}_reg;

    {= top =}_hasher #(
        .BYTES(BYTES), .WINDOW({= sieve.window =}), .TWIST({= sieve.twist =}),
        .TABLES({= tables =}), .TABLE_BITS({= sieve.table_bits =}), .BUCKET_BITS(BUCKET_BITS),
        .TURNS({= self.literal(sieve.hashes, sieve.bucket_hash) =})
    ) hasher{= s =} (
        .clk(clk), .bytes(folded_reg[8*(BYTES+PAST)-1:8*(PAST+1-{= sieve.window =})]), .addresses(addresses{= s =}), .buckets(buckets{= s =})
    );
{%- for table in bank.bits[loop.index0] %}

    {= top =}_table #(
        .WORDS({= table.depth() =}), .ADDRESS_BITS({= sieve.table_bits =}), .LANES(BYTES), .PORTS(PORTS), {= top.table("", table) =}
    ) table{= s =}_{= loop.index0 =} (
        .clk(clk), {= top.bus() =}.read({BYTES{1'b1}}),
        .address(addresses{= s =}[{= loop.index0 =}*BYTES*{= sieve.table_bits =} +: BYTES*{= sieve.table_bits =}]), .data(bits{= s =}[{= loop.index0 =}*BYTES +: BYTES])
    );
{%- endfor %}

    // The buckets wait while the tables are read, and while their bits are registered.
    always @(posedge clk) begin
        bits{= s =}_reg <= bits{= s =};
        buckets{= s =}_read_reg <= buckets{= s =};
        buckets{= s =}_reg <= buckets{= s =}_read_reg;
    end

    assign passed[{= s =}*BYTES +: BYTES] = ~{BYTES{replayed}}{% for table in 0..tables %} & bits{= s =}_reg[{= table =}*BYTES +: BYTES]{% endfor %};

    generate
        for (at = 0; at < BYTES; at = at + 1) begin : g_code{= s =}
            wire [CODE_BITS-1:0] code = { {%- if shape.sieves.len() > 1 %}{= shape.code_bits() - shape.bucket_bits =}'d{= s =}, {% endif %}buckets{= s =}_reg[at*BUCKET_BITS +: BUCKET_BITS]};

            always @(posedge clk) begin
                codes_reg[(at*SIEVES + {= s =})*CODE_BITS +: CODE_BITS] <= code & {CODE_BITS{passed[{= s =}*BYTES + at]}}{% if loop.first %}
                    | {= shape.code_bits() =}'d{= TICK =} & {CODE_BITS{at == 0 && tick}}{% endif %};
            end
        end
    endgenerate
{%- endfor %}

    wire                credit, has_space, row_valid, row_ready, row_last, unused_lost;
    wire [31:0]         row_end;
    wire [ROW_BITS-1:0] row;

    assign ready = credit && has_space;

    {= top =}_collector #(
        .BYTES(BYTES), .COUNT_BITS(COUNT_BITS), .STRANDS(SIEVES), .CODES(1 << CODE_BITS), .CODE_BITS(CODE_BITS), .ID_BITS(ROW_BITS),
        .LIST_WORDS({= bank.rows.depth() =}), .START_BITS({= bank.rows.address_bits() =}), .MORE_BITS({= shape.more_bits =}),
        {= top.table("HEADS_", bank.heads) =},
        {= top.table("LISTS_", bank.rows) =}
    ) collector (
        .clk(clk), {= top.bus() =}.rst(rst), .ready(credit), .take(take),
        .in_valid(valid_reg), .in_last(last_reg), .in_count(count_reg), .in_codes(codes_reg),
        .hit_valid(row_valid), .hit_ready(row_ready), .hit_id(row), .hit_end(row_end), .hit_last(row_last), .hit_lost(unused_lost)
    );

    {= top =}_verifier #(
        .BYTES(BYTES), .CHUNK({= shape.chunk =}), .DISTANCE_BITS({= shape.distance_bits() =}), .ID_BITS(ID_BITS),
        .RING_BITS({= self::ring_bits(bank, job) =}), .LONGEST({= shape.longest =}), .PREFIX({= prefix =} * BYTES)
    ) verifier (
        .clk(clk), .rst(rst), .has_space(has_space), .take(take), .in_last(in_last), .in_empty(in_count == 0),
        .in_missing(in_missing), .late_data(data_reg),
        .row_valid(row_valid), .row_ready(row_ready), .row(row), .row_end(row_end), .row_last(row_last),
        .hit_valid(hit_valid), .hit_ready(hit_ready), .hit_id(hit_id), .hit_end(hit_end), .hit_last(hit_last)
    );

endmodule
