// The {= engine =} engine: a matcher that gives codes, and the collector that turns
// them into hits.
//
// Latency: the matcher's, and then the collector's.
{% include "blocks/engine_ports.vh" %}

    // Read ports that one RAM of the target has.
    localparam PORTS = {= job.target.ram_ports =};
    // Codes for each byte; how many there are, with zero; and bits in one.
    localparam STRANDS = {= strands =};
    localparam CODES = {= book.codes() =};
    localparam CODE_BITS = {= book.code_bits() =};
    // Bits in a pattern's length, or 0 if no code reaches back before its packet.
    localparam LENGTH_BITS = {= book.length_bits =};

    wire [LANES-1:0] credit;
{%- if latency.is_none() %}

    wire [LANES-1:0] matcher_ready;

    assign in_ready = credit & matcher_ready;
{%- else if job.turns > 1 %}

    // Neighbouring lanes take turns at the matcher's input.
    localparam TURNS = {= job.turns =};

    wire [LANES-1:0] turn;

    {= top =}_turn_counter #(.TURNS(TURNS)) turns [LANES/TURNS-1:0] (.clk(clk), .rst(rst), .turn(turn));

    assign in_ready = credit & turn;
{%- else %}

    assign in_ready = credit;
{%- endif %}

    wire [LANES-1:0]                         take = in_valid & in_ready;
    wire [LANES-1:0]                         found_valid, found_last;
    wire [LANES*COUNT_BITS-1:0]              found_count;
    wire [LANES*BYTES*STRANDS*CODE_BITS-1:0] found_codes;

    {= top.own =}_matcher #(.MEM_PATH(MEM_PATH)) matcher (
        .clk(clk), .rst(rst),
        .in_valid(take), .in_last(in_last), .in_count(in_count), .in_data(in_data),
{%- if latency.is_none() %}
        .in_ready(matcher_ready), .out_valid(found_valid), .out_last(found_last), .out_count(found_count),
{%- endif %}
        {= top.pass() =}.codes(found_codes)
    );
{%- if let Some(latency) = latency %}

    genvar lane;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            {= top =}_delay #(.WIDTH(1 + COUNT_BITS), .CYCLES({= latency =})) beside_matcher (
                .clk(clk), .rst(rst), .advance(1'b1),
                .in_valid(take[lane]), .in_data({in_last[lane], in_count[lane*COUNT_BITS +: COUNT_BITS]}),
                .out_valid(found_valid[lane]),
                .out_data({found_last[lane], found_count[lane*COUNT_BITS +: COUNT_BITS]})
            );
        end
    endgenerate
{%- endif %}
{%- let matched = self.filter_source() %}
{%- let source = self.collector_source() %}
{%- if self.resolves_codes() %}

    wire [LANES-1:0]                         meant_valid, meant_last;
    wire [LANES*COUNT_BITS-1:0]              meant_count;
    wire [LANES*BYTES*STRANDS*CODE_BITS-1:0] meant_codes;

    genvar each;
    generate
        for (each = 0; each < LANES; each = each + 1) begin : g_resolver
            localparam CODES_BITS = BYTES * STRANDS * CODE_BITS;

            {= top.own =}_code_resolver resolver (
                .clk(clk), .rst(rst), .take(take[each]), .take_cut({= top.cut_of("each") =}), .take_data(in_data[each*8*BYTES +: 8*BYTES]),
                .in_valid(found_valid[each]), .in_last(found_last[each]),
                .in_count(found_count[each*COUNT_BITS +: COUNT_BITS]), .in_codes(found_codes[each*CODES_BITS +: CODES_BITS]),
                .out_valid(meant_valid[each]), .out_last(meant_last[each]),
                .out_count(meant_count[each*COUNT_BITS +: COUNT_BITS]), .out_codes(meant_codes[each*CODES_BITS +: CODES_BITS])
            );
        end
    endgenerate
{%- else if top.marks_cuts %}

    wire unused_cut = &in_cut;
{%- endif %}
{%- if filter_codes %}

    wire [LANES-1:0]                   fresh_valid, fresh_last, fresh_count;
    wire [LANES*STRANDS*CODE_BITS-1:0] fresh_codes;

    {= top =}_code_filter #(
        .LANES(LANES), .TURNS({= self.lanes_per_filter() =}), .PORTS(PORTS), .SLOTS(STRANDS), .CODES(CODES), .CODE_BITS(CODE_BITS),
{%- if let Some(lengths) = book.lengths %}
        {= top.table("LENGTHS_", lengths) =},
{%- endif %}
        .LENGTH_BITS(LENGTH_BITS)
    ) filter (
        .clk(clk), {= top.bus() =}.rst(rst),
        .in_valid({= matched =}_valid), .in_last({= matched =}_last), .in_count({= matched =}_count), .in_codes({= matched =}_codes),
        .out_valid(fresh_valid), .out_last(fresh_last), .out_count(fresh_count), .out_codes(fresh_codes)
    );
{%- endif %}

    {= top =}_collector #(
        .LANES(LANES), .STREAMS(STREAMS), .BASE_BITS({= job.base_bits() =}),
        .PORTS(PORTS), .BYTES(BYTES), .COUNT_BITS(COUNT_BITS), .STRANDS(STRANDS),
        .CODES(CODES), .CODE_BITS(CODE_BITS), .ID_BITS(ID_BITS), .LENGTH_BITS(LENGTH_BITS),
        .LIST_WORDS({= book.lists.words.len() =}), .START_BITS({= book.lists.address_bits() =}), .MORE_BITS({= book.more_bits() =}),
        .MAY_LOSE({= u8::from(job.may_lose.clone()) =}),
        {= top.table("HEADS_", book.heads) =},
        {= top.table("LISTS_", book.lists) =}
    ) collector (
        .clk(clk), {= top.bus() =}.rst(rst), .ready(credit), .take(take),
        .in_valid({= source =}_valid), .in_last({= source =}_last), .in_count({= source =}_count), .in_codes({= source =}_codes),
        .hit_valid(hit_valid), .hit_ready(hit_ready), .hit_id(hit_id), .hit_end(hit_end),
        .hit_last(hit_last), .hit_lost(hit_lost)
    );

endmodule
