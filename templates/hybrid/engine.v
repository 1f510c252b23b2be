// The hybrid engine: every beat goes to each part in logic and to each bank, and each of
// those gives a stream of hits. A beat is taken when all of them have space.
//
// Latency: that of the slowest.
{% include "blocks/engine_ports.vh" %}

    localparam PARTS = {= tables.logic.len() =};
    localparam EACH = STREAMS / LANES;
    localparam FLOW_BITS = {= top.flow_bits() =};

    // The beats, with those of the flows' earlier bytes among them.
    wire [LANES-1:0]            valid, ready, last, restart, replayed;
    wire [LANES*FLOW_BITS-1:0]  flow;
    wire [LANES*COUNT_BITS-1:0] count;
    wire [LANES*8*BYTES-1:0]    data;
    wire [LANES*16-1:0]         missing;
    wire [EACH*LANES-1:0]       readies;
    wire [LANES-1:0]            take = valid & ready;
    wire                        unused = &{1'b0, restart, flow, missing, PARTS == 0{% if top.loadable %}, in_page{% endif %}};
{%- if prefix == 0 %}

    assign in_ready = ready;
    assign valid = in_valid;
    assign data = in_data;
    assign count = in_count;
    assign last = in_last;
    assign flow = {% if top.flows > 0 %}in_flow{% else %}0{% endif %};
    assign restart = {% if top.flows > 0 %}in_restart{% else %}0{% endif %};
    assign replayed = 0;
    assign missing = 0;
{%- endif %}
{%- for logic in tables.logic %}
{%- let name = logic.name.as_str() %}

    wire [LANES-1:0]         {= name =}_valid, {= name =}_ready, {= name =}_last, {= name =}_lost;
    wire [LANES*ID_BITS-1:0] {= name =}_id;
    wire [LANES*32-1:0]      {= name =}_end;

    {= top =}_{= name =}_engine #(.MEM_PATH(MEM_PATH)) {= name =} (
        .clk(clk), .rst(rst),{% if top.flows > 0 %} .in_flow(flow), .in_restart(restart),{% endif %}{% if top.loadable %} .bus(bus), .in_page(in_page),{% endif %}
        .in_valid(take & ~replayed), .in_ready(readies[{= loop.index0 =}*LANES +: LANES]), .in_data(data), .in_count(count), .in_last(last),
        .hit_valid({= name =}_valid), .hit_ready({= name =}_ready), .hit_id({= name =}_id), .hit_end({= name =}_end),
        .hit_last({= name =}_last), .hit_lost({= name =}_lost)
    );
{%- endfor %}

    genvar lane, stream;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            localparam FIRST = lane * EACH;

            wire [EACH-1:0] own;
{% if prefix > 0 %}
            {= top =}_replayer #(.BYTES(BYTES), .FLOW_BITS(FLOW_BITS), .PREFIX({= prefix =})) replayer (
                .clk(clk), .rst(rst),
                .in_valid(in_valid[lane]), .in_ready(in_ready[lane]), .in_data(in_data[lane*8*BYTES +: 8*BYTES]),
                .in_count(in_count[lane*COUNT_BITS +: COUNT_BITS]), .in_last(in_last[lane]),
                .in_flow(in_flow[lane*FLOW_BITS +: FLOW_BITS]), .in_restart(in_restart[lane]),
                .out_valid(valid[lane]), .out_ready(ready[lane]), .out_data(data[lane*8*BYTES +: 8*BYTES]),
                .out_count(count[lane*COUNT_BITS +: COUNT_BITS]), .out_last(last[lane]),
                .out_flow(flow[lane*FLOW_BITS +: FLOW_BITS]), .out_restart(restart[lane]),
                .out_replayed(replayed[lane]), .out_missing(missing[lane*16 +: 16])
            );
{% endif %}
            assign ready[lane] = &own;

            for (stream = 0; stream < EACH; stream = stream + 1) begin : g_stream
                assign own[stream] = readies[stream*LANES + lane];
            end
{%- for logic in tables.logic %}
{%- let name = logic.name.as_str() %}
{%- let at = self.stream(*loop.index0) %}

            assign hit_valid[{= at =}] = {= name =}_valid[lane]{% if top.loadable %} && ({= name =}_last[lane] || !(&{= name =}_id[lane*ID_BITS +: ID_BITS])){% endif %};
            assign {= name =}_ready[lane] = hit_ready[{= at =}];
            assign hit_last[{= at =}] = {= name =}_last[lane];
            assign hit_lost[{= at =}] = {= name =}_lost[lane];
            assign hit_id[({= at =})*ID_BITS +: ID_BITS] = {= name =}_id[lane*ID_BITS +: ID_BITS];
            assign hit_end[({= at =})*32 +: 32] = {= name =}_end[lane*32 +: 32];
{%- endfor %}
{%- for bank in tables.banks %}
{%- let at = self.stream(tables.logic.len() + loop.index0) %}

            {= top =}_{= bank.name =} #(.MEM_PATH(MEM_PATH)) {= bank.name =} (
                .clk(clk), {= top.bus() =}.rst(rst), .ready(readies[(PARTS + {= loop.index0 =})*LANES + lane]), .take(take[lane]), .in_last(last[lane]),
                .in_count(count[lane*COUNT_BITS +: COUNT_BITS]), .in_data(data[lane*8*BYTES +: 8*BYTES]),
                .in_replayed(replayed[lane]), .in_missing(missing[lane*16 +: 16]),
                .hit_valid(hit_valid[{= at =}]), .hit_ready(hit_ready[{= at =}]),
                .hit_id(hit_id[({= at =})*ID_BITS +: ID_BITS]), .hit_end(hit_end[({= at =})*32 +: 32]), .hit_last(hit_last[{= at =}])
            );

            assign hit_lost[{= at =}] = 1'b0;
{%- endfor %}
        end
    endgenerate

endmodule
