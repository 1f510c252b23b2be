// Decides {% if circuit.at_close %}rules{% else %}signatures{% endif %} from the hits of their parts, the atoms, which come by
// ascending end. Each signal s is a condition on the time now, an offset in the packet:
// an atom ends there, the offset is past some other, or a link remembers an earlier
// signal at the right distance. All of them are updated at once.
//
// Latency: 16 cycles.
module {= top =}_conditions #(
    // The folder of the memory images.
    parameter MEM_PATH = ".",
    // The rest are fixed when the core is generated. Bits in the id of an atom or a result, and in an end:
    parameter ID_BITS = {= id_bits =},
    parameter END_BITS = 32,
    // Bits in each field. One that the core lacks is a single zero.
    parameter FLOW_BITS = 1,
    parameter PROTOCOL_BITS = 1,
    parameter PORT_BITS = 1
) (
{% include "stage/hits_in.vh" %}

    // The fields of the packet that closes next.
    input  wire                     packet_valid,
    output wire                     packet_ready,
    input  wire [FLOW_BITS-1:0]     packet_flow,
    input  wire                     packet_restart,
    input  wire [PROTOCOL_BITS-1:0] packet_protocol,
    input  wire [PORT_BITS-1:0]     packet_source_port,
    input  wire [PORT_BITS-1:0]     packet_destination_port,

{% include "stage/hits_out.vh" %}
);

    localparam LEAP = {= pacer.leap =};
    localparam OUTPUTS = {= circuit.outputs.len() =};
    // Hits with a lower id are patterns in their own right.
    localparam [ID_BITS:0] PATTERNS = {= circuit.patterns =};
    // Bits in an offset. It stops at its highest value, which is past all that are tested.
    localparam OFFSET_BITS = {= self.offset_bits() =};
    // An id is decoded as a row and a column.
    localparam COLUMN_BITS = {= id_bits / 2 =};
    // Clusters of signals, each with its own copy of the control.
    localparam CLUSTERS = {= self.clusters() =};

    wire                     has_space, step, first, move, leap, mark, close, hit_lost, restart;
    wire [END_BITS-1:0]      now, hit_end;
    wire [ID_BITS-1:0]       hit_id;
    wire [FLOW_BITS-1:0]     flow;
    wire [PROTOCOL_BITS-1:0] protocol;
    wire [PORT_BITS-1:0]     source_port, destination_port;

    {= top =}_pacer #(
        .ID_BITS(ID_BITS), .LEAP(LEAP), .HORIZON({= pacer.horizon =}), .FIELD_BITS(FLOW_BITS + 1 + PROTOCOL_BITS + 2*PORT_BITS)
    ) pacer (
        .clk(clk), .rst(rst),
        .in_valid(in_valid), .in_ready(in_ready), .in_id(in_id), .in_end(in_end), .in_last(in_last), .in_lost(in_lost),
        .packet_valid(packet_valid), .packet_ready(packet_ready),
        .packet_fields({packet_flow, packet_restart, packet_protocol, packet_source_port, packet_destination_port}),
        .has_space(has_space), .step(step), .first(first), .move(move), .leap(leap), .now(now), .mark(mark), .close(close),
        .hit_id(hit_id), .hit_end(hit_end), .hit_lost(hit_lost),
        .fields({flow, restart, protocol, source_port, destination_port})
    );

    // Stage 1: the step, with its offset in the packet.
    reg                     step1_reg, restart1_reg, move1_reg, leap1_reg, mark1_reg, close1_reg, clear1_reg, lost1_reg;
    reg [END_BITS-1:0]      now1_reg, end1_reg;
    reg [ID_BITS-1:0]       id1_reg;
    reg [OFFSET_BITS-1:0]   offset1_reg;
    reg [FLOW_BITS-1:0]     flow1_reg;
    reg [PROTOCOL_BITS-1:0] protocol1_reg;
    reg [PORT_BITS-1:0]     source_port1_reg, destination_port1_reg;

    wire is_past_offsets = |({1'b0, now} >> OFFSET_BITS);

    always @(posedge clk) begin
        step1_reg <= step;
        restart1_reg <= first && restart;
        move1_reg <= move;
        leap1_reg <= leap;
        mark1_reg <= mark;
        close1_reg <= close;
        clear1_reg <= close || rst;
        now1_reg <= now;
        offset1_reg <= is_past_offsets ? {OFFSET_BITS{1'b1}} : now[OFFSET_BITS-1:0];
        id1_reg <= hit_id;
        end1_reg <= hit_end;
        lost1_reg <= hit_lost;
        flow1_reg <= flow;
        protocol1_reg <= protocol;
        source_port1_reg <= source_port;
        destination_port1_reg <= destination_port;
        if (rst) begin
            move1_reg <= 1'b0;
            mark1_reg <= 1'b0;
            close1_reg <= 1'b0;
        end
    end

    wire [OFFSET_BITS-1:0] offset;
{%- if top.flows > 0 %}

    // The bytes of each flow before this packet.
    reg  [OFFSET_BITS-1:0] base_reg;
    wire [OFFSET_BITS-1:0] base;
    wire [OFFSET_BITS:0]   sum = {1'b0, base} + {1'b0, offset1_reg};

    assign offset = sum[OFFSET_BITS] ? {OFFSET_BITS{1'b1}} : sum[OFFSET_BITS-1:0];

    {= top =}_flow_store #(.WIDTH(OFFSET_BITS)) bases (
        .clk(clk), .next_flow(flow), .step(step1_reg), .restart(restart1_reg), .state(base_reg), .current(base)
    );

    always @(posedge clk) begin
        if (step1_reg) base_reg <= close1_reg ? offset - 1'b1 : base;
    end
{%- else %}

    assign offset = offset1_reg;
{%- endif %}

    // Stage 2: the hit's id is decoded, and the control reaches the clusters.
    reg                                      move2_reg, pass2_reg, close2_reg, lost2_reg;
    reg [END_BITS-1:0]                       now2_reg, end2_reg;
    reg [ID_BITS-1:0]                        id2_reg;
    reg [(1 << (ID_BITS - COLUMN_BITS))-1:0] row_reg;
    reg [(1 << COLUMN_BITS)-1:0]             column_reg;

    wire [ID_BITS:0] id_less_patterns = {1'b0, id1_reg} - PATTERNS;
    wire             is_pattern = id_less_patterns[ID_BITS];

    always @(posedge clk) begin
        move2_reg <= move1_reg;
        pass2_reg <= mark1_reg && is_pattern;
        close2_reg <= close1_reg;
        now2_reg <= now1_reg;
        id2_reg <= id1_reg;
        end2_reg <= end1_reg;
        lost2_reg <= lost1_reg;
        row_reg <= mark1_reg ? 1 << id1_reg[ID_BITS-1:COLUMN_BITS] : 0;
        column_reg <= 1 << id1_reg[COLUMN_BITS-1:0];
        if (rst) begin
            move2_reg <= 1'b0;
            pass2_reg <= 1'b0;
            close2_reg <= 1'b0;
        end
    end

    wire [CLUSTERS-1:0] restarts, steps, clears, leaps, moves;

    genvar cluster;
    generate
        for (cluster = 0; cluster < CLUSTERS; cluster = cluster + 1) begin : g_cluster
            {= top =}_relay #(.WIDTH(5)) relay (
                .clk(clk), .in({restart1_reg, step1_reg, clear1_reg, leap1_reg, move1_reg}),
                .out({restarts[cluster], steps[cluster], clears[cluster], leaps[cluster], moves[cluster]})
            );
        end
    endgenerate

    // A circuit needn't test everything.
    wire unused = &{
        1'b0, flow1_reg, protocol1_reg, source_port1_reg, destination_port1_reg, offset, id_less_patterns,
        row_reg, column_reg, move2_reg, now2_reg, restarts, steps, clears, leaps, moves
    };
{% for (index, signal) in circuit.signals.iter().enumerate() %}
{%- let cluster = self.cluster(*index) %}
{%- match signal %}
{%- when Signal::Atom(id) %}
    reg s{= index =};
    always @(posedge clk) s{= index =} <= !clears[{= cluster =}] && (s{= index =} && !moves[{= cluster =}] || row_reg[{= id >> (id_bits / 2) =}] && column_reg[{= id % (1 << (id_bits / 2)) =}]);
{%- when Signal::Reached(least) %}
    reg s{= index =};
    always @(posedge clk) s{= index =} <= offset >= {= self.offset_bits() =}'d{= least =};
{%- when Signal::Protocol(protocol) %}
    reg s{= index =};
    always @(posedge clk) s{= index =} <= protocol1_reg == 2'd{= self.protocol_code(protocol) =};
{%- when Signal::PortFrom { source, first } %}
    reg s{= index =};
    always @(posedge clk) s{= index =} <= {% if source %}source{% else %}destination{% endif %}_port1_reg >= 16'd{= first =};
{%- when Signal::Link { source, span } %}
    wire s{= index =};
    {= top =}_{% if let Some(max) = span.max %}span_link #(.MAX({= max =}), {% else %}open_link #({% endif %}.MIN({= span.min =}), .LEAP(LEAP)) link{= index =} ({= self.link_control(*index) =}, .source(s{= source =}), .holds(s{= index =}));
{%- when Signal::Absence { source, spoiler, span } %}
    wire s{= index =};
    {= top =}_absence_link #(.MAX({= span.max.unwrap_or(0) =}), .MIN({= span.min =}), .LEAP(LEAP)) link{= index =} ({= self.link_control(*index) =}, .source(s{= source =}), .spoiler(s{= spoiler =}), .holds(s{= index =}));
{%- when Signal::Not(other) %}
    wire s{= index =} = !s{= other =};
{%- when Signal::All(others) %}
    wire s{= index =} = {= self.joined(others, " && ", "1'b1") =};
{%- when Signal::Any(others) %}
    wire s{= index =} = {= self.joined(others, " || ", "1'b0") =};
{%- endmatch %}
{%- endfor %}

    // Stage 3: the outputs that hold, beside the hit that is handed on.
    reg                pass3_reg, close3_reg, lost3_reg;
    reg [END_BITS-1:0] now3_reg, end3_reg;
    reg [ID_BITS-1:0]  id3_reg;
    reg [OUTPUTS-1:0]  holding_reg;

    wire reports = {% if circuit.at_close %}close2_reg{% else %}move2_reg{% endif %} && !rst;

    always @(posedge clk) begin
        pass3_reg <= pass2_reg && !rst;
        close3_reg <= close2_reg && !rst;
        now3_reg <= {% if circuit.at_close %}end2_reg{% else %}now2_reg{% endif %};
        id3_reg <= id2_reg;
        end3_reg <= end2_reg;
        lost3_reg <= lost2_reg;
{%- for (_, signal) in circuit.outputs %}
        holding_reg[{= loop.index0 =}] <= s{= signal =};
{%- endfor %}
        if (!reports) holding_reg <= 0;
    end

    {= top =}_reporter #(.ID_BITS(ID_BITS), .OUTPUTS(OUTPUTS), .IMAGE({= ids.path_literal(top) =})) reporter (
        .clk(clk), .rst(rst), .has_space(has_space),
        .holding(holding_reg), .holding_end(now3_reg),
        .pass(pass3_reg), .close(close3_reg), .hit_id(id3_reg), .hit_end(end3_reg), .hit_lost(lost3_reg),
        .out_valid(out_valid), .out_ready(out_ready), .out_id(out_id), .out_end(out_end), .out_last(out_last), .out_lost(out_lost)
    );

endmodule
