// The NFA engine: in each lane the automata, and the collector that turns their match lines
// into hits. A beat is taken while the collector has space for all that is under way.
//
// Latency: {= tables.latency(job) =} cycles.
{% include "blocks/engine_ports.vh" %}

    // Patterns, and bits in the number of one.
    localparam LINES = {= tables.lines() =};
    localparam LINE_BITS = {= tables.ids.address_bits() =};
{%- if top.flows > 0 %}
    localparam FLOW_BITS = {= top.flow_bits() =};
{%- endif %}
{%- if top.loadable %}

    wire unused = &in_page;
{%- endif %}

    wire [LANES-1:0]           id_read;
    wire [LANES*LINE_BITS-1:0] id_address;
    wire [LANES*ID_BITS-1:0]   id_data;

    {= top =}_table #(
        .WORDS({= tables.ids.depth() =}), .ADDRESS_BITS(LINE_BITS), .WIDTH(ID_BITS), .LANES(LANES), .PORTS({= job.target.ram_ports =}),
        {= top.live() =}{= top.table("", tables.ids) =}
    ) id_table (
        .clk(clk), {= top.bus() =}.read(id_read), .address(id_address), .data(id_data)
    );

    assign hit_lost = 0;

    genvar lane;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            wire                  take = in_valid[lane] && in_ready[lane];
            wire [COUNT_BITS-1:0] taken_count = in_count[lane*COUNT_BITS +: COUNT_BITS];
            wire [8*BYTES-1:0]    taken_data = in_data[lane*8*BYTES +: 8*BYTES];

            // The beat as the automata get it.
            wire                  valid, last;
            wire [COUNT_BITS-1:0] count;
            wire [8*BYTES-1:0]    data;
            wire [3*BYTES-1:0]    next;
{%- if top.flows > 0 %}
            wire [FLOW_BITS-1:0]  flow;
            wire                  restart;
{%- endif %}
{% if tables.looks_ahead() %}
            {= top =}_look_ahead #(.BYTES(BYTES), .PAYLOAD_BITS({% if top.flows > 0 %}FLOW_BITS + 1 + {% endif %}COUNT_BITS + 8*BYTES)) look_ahead (
                .clk(clk), .rst(rst),
                .in_valid(take), .in_last(in_last[lane]), .in_cut({= top.cut_of("lane") =}), .in_count(taken_count), .in_data(taken_data),
                .in_payload({ {% if top.flows > 0 %}in_flow[lane*FLOW_BITS +: FLOW_BITS], in_restart[lane], {% endif %}taken_count, taken_data}),
                .out_valid(valid), .out_last(last), .out_next(next), .out_payload({ {% if top.flows > 0 %}flow, restart, {% endif %}count, data})
            );
{%- else %}
            assign valid = take;
            assign last = in_last[lane];
            assign count = taken_count;
            assign data = taken_data;
            assign next = 0;
{%- if top.flows > 0 %}
            assign flow = in_flow[lane*FLOW_BITS +: FLOW_BITS];
            assign restart = in_restart[lane];
{%- endif %}
{%- if top.marks_cuts %}
            wire unused_cut = in_cut[lane];
{%- endif %}
{%- endif %}

            wire                   found, found_last;
            wire [COUNT_BITS-1:0]  found_count;
            wire [BYTES*LINES-1:0] lines;

            {= top.own =}_match_lines match_lines (
                .clk(clk), .rst(rst), .in_valid(valid), .in_last(last),{% if top.flows > 0 %} .in_flow(flow), .in_restart(restart),{% endif %}
                .in_count(count), .in_data(data), .in_next(next), .lines(lines)
            );

            {= top =}_delay #(.WIDTH(1 + COUNT_BITS), .CYCLES({= crate::engine::nfa::emit::lines_latency(job) =})) beside_lines (
                .clk(clk), .rst(rst), .advance(1'b1),
                .in_valid(valid), .in_data({last, count}), .out_valid(found), .out_data({found_last, found_count})
            );

            {= top =}_line_collector #(
                .BYTES(BYTES), .COUNT_BITS(COUNT_BITS), .LINES(LINES), .LINE_BITS(LINE_BITS), .ID_BITS(ID_BITS),
                .WORD_BITS({= collector.word_bits =}), .LEVELS({= collector.levels() =}), .DEPTH_BITS({= collector.depth_bits =})
            ) collector (
                .clk(clk), .rst(rst), .has_space(in_ready[lane]),
                .in_valid(found), .in_last(found_last), .in_count(found_count), .in_lines(lines),
                .id_read(id_read[lane]), .id_address(id_address[lane*LINE_BITS +: LINE_BITS]), .id_data(id_data[lane*ID_BITS +: ID_BITS]),
                .hit_valid(hit_valid[lane]), .hit_ready(hit_ready[lane]), .hit_id(hit_id[lane*ID_BITS +: ID_BITS]),
                .hit_end(hit_end[lane*32 +: 32]), .hit_last(hit_last[lane])
            );
        end
    endgenerate

endmodule
