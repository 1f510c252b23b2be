// Two engines in one core: every beat goes to one for the literals and to one for the rest.
// Each takes it when it can, and the next beat comes when both have.
//
// Latency: that of the slower{% if is_joined %}, and the gatherer's{% endif %}.
{% include "blocks/engine_ports.vh" %}

    // Bytes in a beat of the regexes' engine, and bits in a count of them.
    localparam REGEX_BYTES = {= regex_job.width =};
    localparam REGEX_COUNT_BITS = {= regex_job.count_bits() =};
{%- if top.flows > 0 %}
    localparam FLOW_BITS = {= top.flow_bits() =};
{%- endif %}

    // Whether each has taken the beat that is offered.
    reg  [LANES-1:0] literals_have_reg, regexes_have_reg;
    wire [LANES-1:0] literals_ready, regexes_ready;

    wire [LANES-1:0] literals_have = literals_have_reg | literals_ready;
    wire [LANES-1:0] regexes_have = regexes_have_reg | regexes_ready;

    assign in_ready = literals_have & regexes_have;

    always @(posedge clk) begin
        literals_have_reg <= in_valid & literals_have & ~regexes_have;
        regexes_have_reg <= in_valid & regexes_have & ~literals_have;

        if (rst) begin
            literals_have_reg <= 0;
            regexes_have_reg <= 0;
        end
    end

    // The beats of the regexes' engine.
    wire [LANES-1:0]                  beat_valid, beat_ready, beat_last;
    wire [LANES*8*REGEX_BYTES-1:0]    beat_data;
    wire [LANES*REGEX_COUNT_BITS-1:0] beat_count;
{%- if top.flows > 0 %}
    wire [LANES*FLOW_BITS-1:0]        beat_flow;
    wire [LANES-1:0]                  beat_restart;
{%- endif %}
{%- if top.marks_cuts %}
    wire [LANES-1:0]                  beat_cut;
{%- endif %}

    genvar lane;
{%- if self.cuts_beats() %}
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_cut
            wire restart, cut;

            {= top =}_width_adapter #(.BYTES(BYTES), .OUT_BYTES(REGEX_BYTES), .FIELD_BITS({% if top.flows > 0 %}FLOW_BITS + {% endif %}2)) adapter (
                .clk(clk), .rst(rst),
                .in_valid(in_valid[lane] && !regexes_have_reg[lane]), .in_ready(regexes_ready[lane]), .in_last(in_last[lane]),
                .in_data(in_data[lane*8*BYTES +: 8*BYTES]), .in_count(in_count[lane*COUNT_BITS +: COUNT_BITS]),
                .in_fields({ {% if top.flows > 0 %}in_flow[lane*FLOW_BITS +: FLOW_BITS], in_restart[lane]{% else %}1'b0{% endif %}, {= top.cut_of("lane") =} }),
                .out_valid(beat_valid[lane]), .out_ready(beat_ready[lane]), .out_last(beat_last[lane]),
                .out_data(beat_data[lane*8*REGEX_BYTES +: 8*REGEX_BYTES]), .out_count(beat_count[lane*REGEX_COUNT_BITS +: REGEX_COUNT_BITS]),
                .out_fields({ {% if top.flows > 0 %}beat_flow[lane*FLOW_BITS +: FLOW_BITS], {% endif %}restart, cut})
            );

            wire unused = &{1'b0, restart, cut};
{%- if top.marks_cuts %}

            assign beat_cut[lane] = cut;
{%- endif %}
{%- if top.flows > 0 %}

            // A flow restarts only with a packet's first beat.
            reg first_reg;
            always @(posedge clk) begin
                if (beat_valid[lane] && beat_ready[lane]) first_reg <= beat_last[lane];
                if (rst) first_reg <= 1'b1;
            end

            assign beat_restart[lane] = restart && first_reg;
{%- endif %}
        end
    endgenerate
{%- else %}

    assign regexes_ready = beat_ready;
    assign beat_valid = in_valid & ~regexes_have_reg;
    assign beat_last = in_last;
    assign beat_data = in_data;
    assign beat_count = in_count;
{%- if top.flows > 0 %}
    assign beat_flow = in_flow;
    assign beat_restart = in_restart;
{%- endif %}
{%- if top.marks_cuts %}
    assign beat_cut = in_cut;
{%- endif %}
{%- endif %}

    // Streams of hits from each lane of the literals' engine. The other has one.
    localparam EACH = {= literal_streams =};

    wire [LANES*EACH-1:0]         literal_valid, literal_ready, literal_last, literal_lost;
    wire [LANES*EACH*ID_BITS-1:0] literal_id;
    wire [LANES*EACH*32-1:0]      literal_end;
    wire [LANES-1:0]              regex_valid, regex_ready, regex_last, regex_lost;
    wire [LANES*ID_BITS-1:0]      regex_id;
    wire [LANES*32-1:0]           regex_end;

    {= top =}_literals_engine #(.MEM_PATH(MEM_PATH)) literals (
        .clk(clk), .rst(rst), {= top.pass() =}
        .in_valid(in_valid & ~literals_have_reg), .in_ready(literals_ready), .in_data(in_data), .in_count(in_count), .in_last(in_last),
        .hit_valid(literal_valid), .hit_ready(literal_ready), .hit_id(literal_id), .hit_end(literal_end),
        .hit_last(literal_last), .hit_lost(literal_lost)
    );

    {= top =}_regexes_engine #(.MEM_PATH(MEM_PATH)) regexes (
        .clk(clk), .rst(rst),
{%- if top.flows > 0 %} .in_flow(beat_flow), .in_restart(beat_restart),{% endif %}
{%- if top.marks_cuts %} .in_cut(beat_cut),{% endif %}
{%- if top.loadable %} .bus(bus), .in_page(in_page),{% endif %}
        .in_valid(beat_valid), .in_ready(beat_ready), .in_data(beat_data), .in_count(beat_count), .in_last(beat_last),
        .hit_valid(regex_valid), .hit_ready(regex_ready), .hit_id(regex_id), .hit_end(regex_end),
        .hit_last(regex_last), .hit_lost(regex_lost)
    );

    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            localparam BOTH = EACH + 1;

            wire [BOTH-1:0]         valid = {regex_valid[lane], literal_valid[lane*EACH +: EACH]};
            wire [BOTH-1:0]         last = {regex_last[lane], literal_last[lane*EACH +: EACH]};
            wire [BOTH-1:0]         lost = {regex_lost[lane], literal_lost[lane*EACH +: EACH]};
            wire [BOTH*ID_BITS-1:0] ids = {regex_id[lane*ID_BITS +: ID_BITS], literal_id[lane*EACH*ID_BITS +: EACH*ID_BITS]};
            wire [BOTH*32-1:0]      ends = {regex_end[lane*32 +: 32], literal_end[lane*EACH*32 +: EACH*32]};
            wire [BOTH-1:0]         ready;

            assign {regex_ready[lane], literal_ready[lane*EACH +: EACH]} = ready;
{% if is_joined %}
            // The merger of a channel's lanes takes one stream from each.
            wire unused_more;

            {= top =}_gatherer #(.ID_BITS(ID_BITS), .STREAMS(BOTH)) gatherer (
                .clk(clk), .rst(rst),
                .in_valid(valid), .in_ready(ready), .in_id(ids), .in_end(ends), .in_last(last), .in_lost(lost),
                .out_valid(hit_valid[lane]), .out_ready(hit_ready[lane]), .out_id(hit_id[lane*ID_BITS +: ID_BITS]),
                .out_end(hit_end[lane*32 +: 32]), .out_more(unused_more), .out_last(hit_last[lane]), .out_lost(hit_lost[lane])
            );
{%- else %}
            assign ready = hit_ready[lane*BOTH +: BOTH];
            assign hit_valid[lane*BOTH +: BOTH] = valid;
            assign hit_last[lane*BOTH +: BOTH] = last;
            assign hit_lost[lane*BOTH +: BOTH] = lost;
            assign hit_id[lane*BOTH*ID_BITS +: BOTH*ID_BITS] = ids;
            assign hit_end[lane*BOTH*32 +: BOTH*32] = ends;
{%- endif %}
        end
    endgenerate

endmodule
