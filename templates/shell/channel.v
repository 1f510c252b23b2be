{% let job = core.job -%}
{% let settings = core.settings -%}
{% let shape = core.shape -%}
// One channel: the stages from its input port to its lanes of the engine, and from
// their hits to its output port.
module {= top =}_channel #(
    // The folder of the memory images.
    parameter MEM_PATH = ".",
    // The rest are fixed when the core is generated. The engine's lanes and streams of hits:
    parameter LANES = {= shape.intake.lanes =},
    parameter STREAMS = {= shape.intake.lanes * core.streams =},
    // Bytes in a lane's beat, and bits in a count of them, in an id and in a flow's number.
    parameter LANE_BYTES = {= job.width =},
    parameter LANE_COUNT_BITS = {= job.count_bits() =},
    parameter ID_BITS = {= job.id_bits =},
    parameter FLOW_BITS = {= top.flow_bits() =}
) (
    input  wire clk,
    input  wire rst,
{%- for port in core.stream_ports() %}
    {= port.declared(port.channel_bits) =},
{%- endfor %}
{%- if top.loadable %}{= top.bus_port() =}
    input  wire commit,
    input  wire [{= shape.epoch_bits + 7 =}:0] stamp,
    output wire draining,
{%- endif %}

    output wire [LANES-1:0]                 lane_valid,
    input  wire [LANES-1:0]                 lane_ready,
    output wire [LANES*LANE_BYTES*8-1:0]    lane_data,
    output wire [LANES*LANE_COUNT_BITS-1:0] lane_count,
    output wire [LANES-1:0]                 lane_last,
    output wire [LANES*FLOW_BITS-1:0]       lane_flow,
    output wire [LANES-1:0]                 lane_restart,
    output wire [LANES-1:0]                 lane_bank,

    input  wire [STREAMS-1:0]               hit_valid,
    output wire [STREAMS-1:0]               hit_ready,
    input  wire [STREAMS*ID_BITS-1:0]       hit_id,
    input  wire [STREAMS*32-1:0]            hit_end,
    input  wire [STREAMS-1:0]               hit_last,
    input  wire [STREAMS-1:0]               hit_lost
);

    localparam BYTES = {= settings.bytes_per_cycle =};
    localparam RECORDS = {= settings.records_per_cycle =};
    localparam USER_BITS = {= settings.user_bits.max(1) =};
    localparam EPOCH_BITS = {= shape.epoch_bits =};
    // Streams of hits once the lanes are merged.
    localparam MERGED = STREAMS / LANES;

    // The fields of a beat, each by its lowest bit. Those from FLOW up are its side.
    localparam FLOW = 8*BYTES + {= self::bits_for(*settings.bytes_per_cycle) =} + 1;
    localparam EPOCH = FLOW + FLOW_BITS + 1;
    localparam GENERATION = EPOCH + EPOCH_BITS;
    localparam GROUPS = GENERATION + 8;
    localparam TRANSPORT = GROUPS + {= settings.groups.len() =};
    localparam BEAT_BITS = TRANSPORT + {% if core.framed() %}34{% else %}0{% endif %};
    localparam SIDE_BITS = BEAT_BITS - FLOW;
    // The lanes take the side as far as the lowest bit of the epoch.
    localparam LANE_SIDE_BITS = FLOW_BITS + 2;
    localparam NARROW_BITS = FLOW + LANE_SIDE_BITS;
    localparam LANE_BITS = LANE_SIDE_BITS + 1 + LANE_COUNT_BITS + 8*LANE_BYTES;
    localparam HIT_BITS = 34 + ID_BITS;
    localparam RECORD_BITS = 1 + RECORDS * (33 + ID_BITS);

    wire                  closed, user_room, user_valid, head_valid, unparsed;
    wire [USER_BITS-1:0]  user;
    wire [FLOW_BITS-1:0]  mark;
    wire [7:0]            generation;
    wire [EPOCH_BITS+7:0] packet_stamp;
    wire                  taken = s_axis_tvalid && s_axis_tready;
    wire                  unused = &{1'b0, closed, taken, MEM_PATH};
{%- if top.loadable %}

    {= top =}_stamper #(.WIDTH(EPOCH_BITS + 8)) stamper (
        .clk(clk), .rst(rst), .taken(taken), .last(s_axis_tlast), .closed(closed),
        .commit(commit), .stamp(stamp), .packet_stamp(packet_stamp), .draining(draining)
    );
{%- if settings.groups.is_empty() %}

    wire unused_bus = &bus;
{%- endif %}
{%- else %}

    assign packet_stamp = 0;
{%- endif %}
{%- if settings.user_bits > 0 %}

    {= top =}_fifo #(.WIDTH(USER_BITS), .DEPTH_BITS({= shape.note_bits(settings) =}), .SLACK(3)) users (
        .clk(clk), .rst(rst), .room(user_room), .push(taken && s_axis_tlast), .in_data(s_axis_tuser),
        .out_valid(user_valid), .out_ready(closed), .out_data(user)
    );
{%- else %}

    assign {user_room, user_valid, user} = 3'b110;
{%- endif %}

    {= core.chain.declare("port", "TRANSPORT") =}

    {= top =}_ingress #(.BYTES(BYTES), .SIDE_BITS(TRANSPORT - FLOW)) ingress (
        .clk(clk), .rst(rst), .pause(!user_room),
        .s_axis_tdata(s_axis_tdata), .s_axis_tkeep(s_axis_tkeep), .s_axis_tlast(s_axis_tlast),
        .s_axis_tvalid(s_axis_tvalid), .s_axis_tready(s_axis_tready),
        .side({ {%- if !settings.groups.is_empty() %}s_groups, {% endif %}packet_stamp, {% if top.flows > 0 %}s_flow_start, s_axis_tid{% else %}2'b00{% endif %}}),
        {= core.chain.connect("out", "port") =}
    );
{%- if self::port_stages(settings) > 0 %}

    {= core.chain.declare("inward", "TRANSPORT") =}

    {= top =}_stages #(.WIDTH(TRANSPORT), .STAGES({= self::port_stages(settings) =})) port_stages (
        {= core.chain.ports() =}
    );
{%- endif %}
{%- if core.framed() %}

    {= core.chain.declare("payload", "BEAT_BITS") =}

    {= top =}_framer #(.BYTES(BYTES), .SIDE_BITS(TRANSPORT - FLOW)) framer (
        {= core.chain.ports() =}
    );
{%- endif %}
{%- if top.flows > 0 || top.loadable || core.framed() %}

    {= core.chain.declare("headed", "BEAT_BITS") =}

    {= top =}_tap #(.BYTES(BYTES), .SIDE_BITS(SIDE_BITS), .NOTE_BITS(FLOW_BITS + 9), .DEPTH_BITS({= shape.note_bits(settings) =})) heads (
        {= core.chain.ports() =},
        .in_note({headed_data[FLOW +: FLOW_BITS], headed_data[GENERATION +: 8], {% if core.framed() %}headed_data[TRANSPORT+32 +: 2] == 0{% else %}1'b0{% endif %}}),
        .note_valid(head_valid), .note_ready(closed), .note({mark, generation, unparsed})
    );
{%- else %}

    assign {mark, generation, unparsed, head_valid} = 1;
{%- endif %}
{%- if top.flows > 0 || shape.admits %}

    wire doubt, refuse, broken;
    wire unused_doubt = &{1'b0, doubt, refuse, broken};
{%- endif %}
{%- if top.flows > 0 %}

    {= core.chain.declare("kept", "BEAT_BITS") =}

    {= top =}_flow_keeper #(
        .BYTES(BYTES), .SIDE_BITS(SIDE_BITS), .FLOW_BITS(FLOW_BITS), .EPOCH_BITS(EPOCH_BITS), .REACH({= shape.reach =})
    ) keeper (
        {= core.chain.ports() =},
        .doubt(doubt), .refuse(refuse), .broken(broken)
    );
{%- if !shape.admits %}

    assign broken = 1'b0;
{%- endif %}
{%- else if shape.admits %}

    assign {doubt, refuse} = 0;
{%- endif %}
{%- if shape.admits %}

    wire        account_valid, account_ready, crowded, accounted;
    wire [33:0] account;
    {= core.chain.declare("admitted", "BEAT_BITS") =}

    {= top =}_admission #(.BYTES(BYTES), .SIDE_BITS(SIDE_BITS), .DEPTH_BITS({= shape.queue_bits =})) admission (
        {= core.chain.ports() =},
        .doubt(doubt), .refuse(refuse), .broken(broken),
        .note_valid(account_valid), .note_ready(account_ready), .note(account), .crowded(crowded), .noted(accounted)
    );
{%- endif %}
{%- if !settings.groups.is_empty() %}

    // Each stream of hits has its own queue of the packets' groups.
    wire [MERGED-1:0] groups_valid, groups_ready;
    wire [MERGED*(TRANSPORT-GROUPS)-1:0] groups;
{%- for stream in 0..core.streams %}

    {= core.chain.declare(&format!("grouped{}", stream), "BEAT_BITS") =}

    {= top =}_tap #(.BYTES(BYTES), .SIDE_BITS(SIDE_BITS), .NOTE_BITS(TRANSPORT - GROUPS), .DEPTH_BITS({= shape.note_bits(settings) =})) groups{= stream =} (
        {= core.chain.ports() =},
        .in_note(grouped{= stream =}_data[TRANSPORT-1:GROUPS]), .note_valid(groups_valid[{= stream =}]), .note_ready(groups_ready[{= stream =}]),
        .note(groups[{= stream =}*(TRANSPORT-GROUPS) +: TRANSPORT-GROUPS])
    );
{%- endfor %}
{%- endif %}
{%- if core.design.plan.circuit.is_some() %}

    wire facts_valid, facts_ready;
    wire [{= core.note_bits() - 1 =}:0] facts;
{%- if core.note_bits() > 1 %}
    {= core.chain.declare("noted", "BEAT_BITS") =}

    {= top =}_tap #(.BYTES(BYTES), .SIDE_BITS(SIDE_BITS), .NOTE_BITS({= core.note_bits() =}), .DEPTH_BITS({= shape.queue_bits =})) fact_queue (
        {= core.chain.ports() =},
        .in_note(noted_data[{% if top.flows > 0 %}FLOW{% else %}TRANSPORT{% endif %} +: {= core.note_bits() =}]), .note_valid(facts_valid), .note_ready(facts_ready), .note(facts)
    );
{%- else %}
    wire unused_facts = facts_ready;

    assign {facts_valid, facts} = 2'b10;
{%- endif %}
{%- endif %}

    {= core.chain.declare("narrow", "NARROW_BITS") =}
    wire unused_side = &{= core.chain.input() =}_data;

    assign {narrow_valid, {= core.chain.input() =}_ready} = { {=- core.chain.input() =}_valid, narrow_ready};
    assign narrow_data = {= core.chain.input() =}_data[NARROW_BITS-1:0];
{%- if settings.pipeline > 0 %}

    {= core.chain.declare("near", "NARROW_BITS") =}

    {= top =}_stages #(.WIDTH(NARROW_BITS), .STAGES({= settings.pipeline =})) lane_stages (
        {= core.chain.ports() =}
    );
{%- endif %}

    {= core.chain.declare_many("dealt", "LANES", "NARROW_BITS") =}
{%- if shape.intake.lanes > 1 %}
    wire       piece_valid, piece_ready;
    wire [1:0] piece;

    {= top =}_spreader #(
        .BYTES(BYTES), .SIDE_BITS(LANE_SIDE_BITS), .LANES(LANES),
        .REGION({= shape.region =}), .OVERLAP({= shape.overlap =}), .DEPTH_BITS({= shape.buffer_bits() =})
    ) spreader (
        {= core.chain.ports() =},
        .note_valid(piece_valid), .note_ready(piece_ready), .note(piece)
    );
{%- else %}

    assign {dealt_valid, {= core.chain.input() =}_ready, dealt_data} = { {=- core.chain.input() =}_valid, dealt_ready, {= core.chain.input() =}_data};
{%- endif %}

    {= core.chain.declare_many("found", "STREAMS", "HIT_BITS") =}

    genvar lane, stream;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            wire [LANE_BITS-1:0] beat;
            wire                 start;
            reg                  first_reg;
{% if job.width == settings.bytes_per_cycle %}
            assign {lane_valid[lane], dealt_ready[lane]} = {dealt_valid[lane], lane_ready[lane]};
            assign beat = dealt_data[lane*NARROW_BITS +: NARROW_BITS];
{%- else %}
            {= top =}_regroup #(.BYTES(BYTES), .SIDE_BITS(LANE_SIDE_BITS), .OUT_BYTES(LANE_BYTES)) regroup (
                .clk(clk), .rst(rst),
                .in_valid(dealt_valid[lane]), .in_ready(dealt_ready[lane]), .in_data(dealt_data[lane*NARROW_BITS +: NARROW_BITS]),
                .out_valid(lane_valid[lane]), .out_ready(lane_ready[lane]), .out_data(beat)
            );
{%- endif %}

            always @(posedge clk) begin
                if (lane_valid[lane] && lane_ready[lane]) first_reg <= lane_last[lane];
                if (rst) first_reg <= 1'b1;
            end

            assign lane_restart[lane] = start && first_reg;
            assign {
                lane_bank[lane], start, lane_flow[lane*FLOW_BITS +: FLOW_BITS], lane_last[lane],
                lane_count[lane*LANE_COUNT_BITS +: LANE_COUNT_BITS], lane_data[lane*LANE_BYTES*8 +: LANE_BYTES*8]
            } = beat;
        end

        for (stream = 0; stream < STREAMS; stream = stream + 1) begin : g_hits
            {= top =}_stages #(.WIDTH(HIT_BITS), .STAGES({= settings.pipeline =})) stages (
                .clk(clk), .rst(rst), .in_valid(hit_valid[stream]), .in_ready(hit_ready[stream]),
                .in_data({hit_last[stream], hit_lost[stream], hit_end[stream*32 +: 32], hit_id[stream*ID_BITS +: ID_BITS]}),
                .out_valid(found_valid[stream]), .out_ready(found_ready[stream]), .out_data(found_data[stream*HIT_BITS +: HIT_BITS])
            );
        end
    endgenerate
{%- if shape.intake.lanes > 1 %}

    {= core.chain.declare_many("merged", "MERGED", "HIT_BITS") =}

    {= top =}_merger #(
        .ID_BITS(ID_BITS), .LANES(LANES), .OVERLAP({= shape.overlap =} * BYTES),
        .PIECE_BITS({= self::bits_for((shape.region + shape.overlap) * settings.bytes_per_cycle) =})
    ) merger (
        {= core.chain.ports() =},
        .note_valid(piece_valid), .note_ready(piece_ready), .note(piece)
    );
{%- endif %}
{%- if core.design.plan.circuit.is_some() %}

    {= core.chain.declare_many("decided", "MERGED", "HIT_BITS") =}

    {= top =}_conditions #(.MEM_PATH(MEM_PATH)) conditions (
        {= core.chain.ports() =},
        .note_valid(facts_valid), .note_ready(facts_ready), .note(facts)
    );
{%- endif %}
{%- if let Some(membership) = core.design.membership %}

    {= core.chain.declare_many("selected", "MERGED", "HIT_BITS") =}

    {= top =}_group_filter #(
        .ID_BITS(ID_BITS), .GROUPS(TRANSPORT - GROUPS), {= top.table("", membership) =}
    ) group_filters [MERGED-1:0] (
        {= core.chain.ports() =},
        {= top.bus() =}.note_valid(groups_valid), .note_ready(groups_ready), .note(groups)
    );
{%- endif %}
{%- if core.first_only() %}

    {= core.chain.declare_many("earliest", "MERGED", "HIT_BITS") =}

    {= top =}_first_filter #(.ID_BITS(ID_BITS)) first_filters [MERGED-1:0] (
        {= core.chain.ports() =}
    );
{%- endif %}
{%- if core.streams > 1 %}

    // A packet closes when all streams have come to its end. Until then, those that have run ahead.
    {= core.chain.declare_many("ahead", "MERGED", "HIT_BITS") =}

    {= top =}_fifo #(.WIDTH(HIT_BITS), .DEPTH_BITS({= shape.queue_bits =})) leads [MERGED-1:0] (
        .clk(clk), .rst(rst), .room({= core.chain.input() =}_ready), .push({= core.chain.input() =}_valid & {= core.chain.input() =}_ready), .in_data({= core.chain.input() =}_data),
        {= core.chain.connect("out", "ahead") =}
    );
{%- endif %}
{%- if core.streams > FEW_STREAMS %}

    {= core.chain.declare_many("offered", "MERGED", "HIT_BITS") =}

    {= top =}_stages #(.WIDTH(HIT_BITS)) offers [MERGED-1:0] (
        {= core.chain.ports() =}
    );
{%- endif %}
{%- if core.streams > 1 || settings.records_per_cycle > 1 %}

    {= core.chain.declare("gathered", "RECORD_BITS") =}

    {= top =}_gatherer #(.ID_BITS(ID_BITS), .RECORDS(RECORDS), .STREAMS(MERGED)) gatherer (
        {= core.chain.ports() =}
    );
{%- endif %}
{%- if shape.admits %}

    {= core.chain.declare("settled", "RECORD_BITS") =}

    {= top =}_settlement #(.ID_BITS(ID_BITS), .RECORDS(RECORDS), .RULES({= u8::from(core.reports_rules()) =})) settlement (
        {= core.chain.ports() =},
        .note_valid(account_valid), .note_ready(account_ready), .note(account), .crowded(crowded), .noted(accounted)
    );
{%- endif %}

    // What not every core has a port for.
    wire [RECORDS*8-1:0] keep_out;
    wire [USER_BITS-1:0] user_out;
    wire [FLOW_BITS-1:0] mark_out;
    wire                 unused_out = &{1'b0, keep_out, user_out, mark_out, MERGED == SIDE_BITS + RECORD_BITS};

    {= top =}_egress #(
        .ID_BITS(ID_BITS), .RECORDS(RECORDS), .USER_BITS(USER_BITS), .MARK_BITS(FLOW_BITS), .STAGES({= settings.pipeline + 1 =})
    ) egress (
        .clk(clk), .rst(rst), {= core.chain.connect("in", &core.chain.latest()) =},
        .head_valid(head_valid), .mark(mark), .generation(generation), .unparsed(unparsed),
        .user_valid(user_valid), .user(user), .closed(closed),
        .m_axis_tdata(m_axis_tdata), .m_axis_tvalid(m_axis_tvalid), .m_axis_tready(m_axis_tready), .m_axis_tlast(m_axis_tlast),
        .m_axis_tkeep(keep_out), .m_axis_tuser(user_out), .m_mark(mark_out)
    );
{% if settings.records_per_cycle > 1 %}
    assign m_axis_tkeep = keep_out;
{%- endif %}
{%- if settings.user_bits > 0 %}
    assign m_axis_tuser = user_out;
{%- endif %}
{%- if top.flows > 0 %}
    assign m_axis_tid = mark_out;
{%- endif %}

endmodule
