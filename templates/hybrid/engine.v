// The hybrid engine: every beat goes to the banks and to each part in logic, which give
// streams of hits. A beat is taken when all of them have space.
//
// Latency: that of the slowest.
{% include "blocks/engine_ports.vh" %}

    localparam EACH = STREAMS / LANES;
    localparam FLOW_BITS = {= top.flow_bits() =};

    // The beats, with those of the flows' earlier bytes among them.
    wire [LANES-1:0]            valid, ready, last, restart, replayed;
    wire [LANES*FLOW_BITS-1:0]  flow;
    wire [LANES*COUNT_BITS-1:0] count;
    wire [LANES*8*BYTES-1:0]    data;
    wire [LANES*16-1:0]         missing;
    wire [LANES-1:0]            take = valid & ready;
    wire                        unused = &{1'b0, restart, flow, missing{% if top.loadable %}, in_page{% endif %}};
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
{%- let streams = job.lanes * logic.streams() %}

    wire [LANES-1:0] {= name =}_has_space;
    wire [{= streams =}-1:0] {= name =}_valid, {= name =}_ready, {= name =}_last, {= name =}_lost;
    wire [{= streams =}*ID_BITS-1:0] {= name =}_id;
    wire [{= streams =}*32-1:0] {= name =}_end;

    {= top =}_{= name =}_engine #(.MEM_PATH(MEM_PATH)) {= name =} (
        .clk(clk), .rst(rst),{% if top.flows > 0 %} .in_flow(flow), .in_restart(restart),{% endif %}{% if top.loadable %} .bus(bus), .in_page(in_page),{% endif %}
        .in_valid(take & ~replayed), .in_ready({= name =}_has_space), .in_data(data), .in_count(count), .in_last(last),
        .hit_valid({= name =}_valid), .hit_ready({= name =}_ready), .hit_id({= name =}_id), .hit_end({= name =}_end),
        .hit_last({= name =}_last), .hit_lost({= name =}_lost)
    );
{%- endfor %}

    genvar lane{% if !tables.logic.is_empty() %}, stream{% endif %};
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            localparam FIRST = lane * EACH;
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
            // What has slack says a cycle early that it is full. A part on credit says so at once.
            wire banks_have_space;
            reg  has_space_reg;

            always @(posedge clk) begin
                has_space_reg <= rst || banks_have_space
{%- for logic in tables.logic %}{% if logic.has_slack() %} && {= logic.name =}_has_space[lane]{% endif %}{% endfor %};
            end

            assign ready[lane] = has_space_reg
{%- for logic in tables.logic %}{% if !logic.has_slack() %} && {= logic.name =}_has_space[lane]{% endif %}{% endfor %};
{%- if tables.banks.is_empty() %}
            assign banks_have_space = 1'b1;
{%- else %}

            localparam BANKS = {= tables.banks.len() =};

            {= top =}_banks #(.MEM_PATH(MEM_PATH)) banks (
                .clk(clk), {= top.bus() =}.rst(rst), .has_space(banks_have_space), .in_valid(take[lane]), .in_last(last[lane]),
                .in_count(count[lane*COUNT_BITS +: COUNT_BITS]), .in_data(data[lane*8*BYTES +: 8*BYTES]),
                .in_replayed(replayed[lane]), .in_missing(missing[lane*16 +: 16]),
                .hit_valid(hit_valid[FIRST +: BANKS]), .hit_ready(hit_ready[FIRST +: BANKS]),
                .hit_id(hit_id[FIRST*ID_BITS +: BANKS*ID_BITS]), .hit_end(hit_end[FIRST*32 +: BANKS*32]),
                .hit_last(hit_last[FIRST +: BANKS])
            );

            assign hit_lost[FIRST +: BANKS] = 0;
{%- endif %}
{%- for logic in tables.logic %}
{%- let name = logic.name.as_str() %}

            for (stream = 0; stream < {= logic.streams() =}; stream = stream + 1) begin : g_{= name =}
                localparam FROM = lane * {= logic.streams() =} + stream;
                localparam TO = FIRST + {= tables.first_stream_of(*loop.index0) =} + stream;

                wire [ID_BITS-1:0] id = {= name =}_id[FROM*ID_BITS +: ID_BITS];
{%- if top.loadable %}
                // A pattern that has left the set has an id of all ones.
                wire               is_dropped = &id && !{= name =}_last[FROM];
{%- endif %}

                assign hit_valid[TO] = {= name =}_valid[FROM]{% if top.loadable %} && !is_dropped{% endif %};
                assign {= name =}_ready[FROM] = hit_ready[TO];
                assign hit_last[TO] = {= name =}_last[FROM];
                assign hit_lost[TO] = {= name =}_lost[FROM];
                assign hit_id[TO*ID_BITS +: ID_BITS] = id;
                assign hit_end[TO*32 +: 32] = {= name =}_end[FROM*32 +: 32];
            end
{%- endfor %}
        end
    endgenerate

endmodule
