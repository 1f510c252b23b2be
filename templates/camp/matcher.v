// The CAMP matcher, after Kwok and Kwok: a window goes into rows of cells, one row for
// each automaton, and stays there until no cell is active. The next one waits beside it.
//
// Latency: {= tables.matcher_latency(job) =} cycles for a window that settles at once. It takes 2 to BYTES + 2 turns.
{% include "blocks/matcher_ports.vh" %}

    localparam PORTS = {= job.target.ram_ports =};
    localparam ROWS = {= tables.machines.iter().count() =};
    localparam LEVELS = {= tables.machines.levels() =};
    // Lanes that take turns in one copy of the rows.
    localparam TURNS = {= job.turns =};
    localparam COPIES = LANES / TURNS;
    localparam LOOPS = COPIES * BYTES;
    localparam LOOP_BITS = LOOPS * CODE_BITS;

    wire [COPIES-1:0]            load, first, next_first;
    wire [COPIES*COUNT_BITS-1:0] count;
    wire [LOOPS*8-1:0]           exact, nocase, next_exact, next_nocase;
    wire [ROWS*LOOPS-1:0]        active;
    wire                         unused = &{1'b0, count, exact, nocase, next_exact, next_nocase};
{%- if top.flows > 0 %}
    reg  [COPIES*{= top.flow_bits() =}-1:0] flow_reg;
{%- endif %}

    wire [STRANDS*LOOP_BITS-1:0] highest;

    genvar copy, at, strand;
    generate
        for (copy = 0; copy < COPIES; copy = copy + 1) begin : g_copy
            localparam LANE = copy * TURNS;

            reg [BYTES-1:0] busy;

            integer row;
            always @* begin
                busy = 0;
                for (row = 0; row < ROWS; row = row + 1) busy = busy | active[row*LOOPS + copy*BYTES +: BYTES];
            end

            wire [TURNS-1:0]                   settled;
            wire                               settled_last, coded_last;
            wire [COUNT_BITS-1:0]              settled_count, coded_count;
            wire [BYTES*STRANDS*CODE_BITS-1:0] own_codes;

            {= top =}_feeder #(.TURNS(TURNS), .CELLS(BYTES), .COUNT_BITS(COUNT_BITS)) feeder (
                .clk(clk), .rst(rst),{% if top.flows > 0 %} .in_restart(in_restart[LANE]),{% endif %}
                .in_valid(in_valid[LANE +: TURNS]), .in_ready(in_ready[LANE +: TURNS]), .in_last(in_last[LANE +: TURNS]),
                .in_count(in_count[LANE*COUNT_BITS +: TURNS*COUNT_BITS]), .in_data(in_data[LANE*BYTES*8 +: TURNS*BYTES*8]),
                .next_first(next_first[copy]),
                .next_window({next_nocase[copy*BYTES*8 +: BYTES*8], next_exact[copy*BYTES*8 +: BYTES*8]}),
                .load(load[copy]), .first(first[copy]), .count(count[copy*COUNT_BITS +: COUNT_BITS]),
                .window({nocase[copy*BYTES*8 +: BYTES*8], exact[copy*BYTES*8 +: BYTES*8]}),
                .active(busy), .out_valid(settled), .out_last(settled_last), .out_count(settled_count)
            );
{%- if top.flows > 0 %}

            always @(posedge clk) begin
                if (in_valid[LANE]) flow_reg[copy*{= top.flow_bits() =} +: {= top.flow_bits() =}] <= in_flow[LANE*{= top.flow_bits() =} +: {= top.flow_bits() =}];
            end
{%- endif %}

            {= top =}_lag #(.WIDTH(TURNS), .CYCLES(2 + LEVELS)) control_beside_codes (
                .clk(clk), .rst(rst), .in(settled), .out(out_valid[LANE +: TURNS])
            );

            {= top =}_lag #(.WIDTH(1 + COUNT_BITS), .CYCLES(2 + LEVELS)) beside_codes (
                .clk(clk), .rst(1'b0), .in({settled_last, settled_count}), .out({coded_last, coded_count})
            );

            for (at = 0; at < BYTES; at = at + 1) begin : g_byte
                for (strand = 0; strand < STRANDS; strand = strand + 1) begin : g_strand
                    assign own_codes[(at*STRANDS + strand)*CODE_BITS +: CODE_BITS] =
                        highest[(strand*LOOPS + copy*BYTES + at)*CODE_BITS +: CODE_BITS];
                end
            end

            assign out_last[LANE +: TURNS] = {TURNS{coded_last}};
            assign out_count[LANE*COUNT_BITS +: TURNS*COUNT_BITS] = {TURNS{coded_count}};
            assign codes[LANE*BYTES*STRANDS*CODE_BITS +: TURNS*BYTES*STRANDS*CODE_BITS] = {TURNS{own_codes}};
        end
    endgenerate
{%- for machines in tables.machines.strands %}
{%- let strand = loop.index0 %}

    // Strand {= strand =}.
    wire [{= machines.len() =}*LOOP_BITS-1:0] codes{= strand =};

    {= top =}_max_tree #(.INPUTS({= machines.len() =}), .STREAMS(LOOPS), .WIDTH(CODE_BITS), .LEVELS(LEVELS)) tree{= strand =} (
        .clk(clk), .in(codes{= strand =}), .out(highest[{= strand =}*LOOP_BITS +: LOOP_BITS])
    );
{%- for machine in machines %}
{%- let input = crate::plan::strand_name(machine.automaton.nocase.clone()) %}

    {= top =}_cell_row #(
        .COPIES(COPIES), .TURNS(TURNS), .CELLS(BYTES), .PORTS(PORTS), .CODE_BITS(CODE_BITS),
        {= machine.parameters(top) =}
    ) {= machine.name =} (
        .clk(clk), .next_first(next_first), .next_data(next_{= input =}),
{%- if top.flows > 0 %}
        .next_flow(flow_reg), .count(count),
{%- endif %}
        .load(load), .first(first), .data({= input =}), .active(active[{= tables.rows_before(strand) + loop.index0 =}*LOOPS +: LOOPS]),
        .codes(codes{= strand =}[{= loop.index0 =}*LOOP_BITS +: LOOP_BITS])
    );
{%- endfor %}
{%- endfor %}

endmodule
