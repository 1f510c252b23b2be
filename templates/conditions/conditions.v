// Decides {% if circuit.at_close %}rules{% else %}signatures{% endif %} from the hits of their parts, the atoms, which come by
// ascending end. Each signal s is a condition on the time now, a place in the packet:
// an atom ends there, the place is past some offset, or a link remembers an earlier
// signal at the right distance. All of them are updated at once.
//
// Latency: 16 cycles.
module {= top =}_conditions #(
    // The folder of the memory images.
    parameter MEM_PATH = ".",
    // The rest are fixed when the core is generated. Bits in the id of an atom or a result:
    parameter ID_BITS = {= id_bits =},
    parameter HIT_BITS = 34 + ID_BITS,
    // Bits that are known of each packet.
    parameter NOTE_BITS = {= note_bits =}
) (
    input  wire                 clk,
    input  wire                 rst,
    input  wire                 in_valid,
    output wire                 in_ready,
    input  wire [HIT_BITS-1:0]  in_data,
    // {% if top.flows > 0 %}{start, flow}{% else %}{protocol, source port, destination port}{% endif %} of the packet that closes next.
    input  wire                 note_valid,
    output wire                 note_ready,
    input  wire [NOTE_BITS-1:0] note,
    output wire                 out_valid,
    input  wire                 out_ready,
    output wire [HIT_BITS-1:0]  out_data
);

    localparam LEAP = {= leap =};
    localparam OUTPUTS = {= circuit.outputs.len() =};
    // Hits with a lower id are patterns in their own right.
    localparam [ID_BITS:0] PATTERNS = {= circuit.patterns =};
    // Bits in a place. It stops at its highest value, which is past every offset.
    localparam PLACE_BITS = {= self.place_bits() =};
    // An id is decoded as a row and a column.
    localparam COLUMN_BITS = {= id_bits / 2 =};
    // Copies of the links' control.
    localparam BANKS = {= self.banks() =};
    localparam CONTROL_BITS = {= 5 + top.carried_flow_bits() =};

    wire                 room, step, first, move, leap, mark, close;
    wire [31:0]          now;
    wire [HIT_BITS-1:0]  hit;
    wire [NOTE_BITS-1:0] packet;

    {= top =}_pacer #(.ID_BITS(ID_BITS), .LEAP(LEAP), .HORIZON({= circuit.horizon().max(2 * leap) =}), .NOTE_BITS(NOTE_BITS)) pacer (
        .clk(clk), .rst(rst), .in_valid(in_valid), .in_ready(in_ready), .in_data(in_data),
        .note_valid(note_valid), .note_ready(note_ready), .note(note), .room(room),
        .step(step), .first(first), .move(move), .leap(leap), .now(now),
        .mark(mark), .close(close), .hit(hit), .packet(packet)
    );

    reg                  step1_reg, restart1_reg, move1_reg, leap1_reg, mark1_reg, close1_reg, clear1_reg;
    reg                  move2_reg, pass2_reg, close2_reg, pass3_reg, close3_reg;
    reg [31:0]           now1_reg, now2_reg, now3_reg;
    reg [HIT_BITS-1:0]   hit1_reg, hit2_reg, hit3_reg;
    reg [NOTE_BITS-1:0]  packet1_reg;
    reg [PLACE_BITS-1:0] place_reg;
    reg [OUTPUTS-1:0]    holding_reg;

    reg [(1 << (ID_BITS - COLUMN_BITS))-1:0] row_reg;
    reg [(1 << COLUMN_BITS)-1:0]             column_reg;

    wire [PLACE_BITS-1:0] within_packet = |({1'b0, now} >> PLACE_BITS) ? {PLACE_BITS{1'b1}} : now[PLACE_BITS-1:0];
    wire [PLACE_BITS-1:0] place;
    wire [ID_BITS:0]      beyond = {1'b0, hit1_reg[ID_BITS-1:0]} - PATTERNS;
    wire                  unused = &{1'b0, first, packet1_reg, row_reg, column_reg, place, beyond};

    always @(posedge clk) begin
        {step1_reg, move1_reg, leap1_reg, mark1_reg, close1_reg} <= {step, move, leap, mark, close};
        restart1_reg <= {% if top.flows > 0 %}first && packet[NOTE_BITS-1]{% else %}1'b0{% endif %};
        clear1_reg <= close || rst;
        {now1_reg, hit1_reg, packet1_reg, place_reg} <= {now, hit, packet, within_packet};

        {move2_reg, pass2_reg, close2_reg} <= {move1_reg, mark1_reg && beyond[ID_BITS], close1_reg};
        {now2_reg, hit2_reg} <= {now1_reg, hit1_reg};
        row_reg <= mark1_reg ? 1 << hit1_reg[ID_BITS-1:COLUMN_BITS] : 0;
        column_reg <= 1 << hit1_reg[COLUMN_BITS-1:0];

        {pass3_reg, close3_reg, hit3_reg} <= {pass2_reg, close2_reg, hit2_reg};
        now3_reg <= {% if circuit.at_close %}hit2_reg[ID_BITS +: 32]{% else %}now2_reg{% endif %};
        if (rst) {move1_reg, mark1_reg, close1_reg, move2_reg, pass2_reg, close2_reg, pass3_reg, close3_reg} <= 0;
    end
{%- if top.flows > 0 %}

    // The bytes of each flow before this packet.
    reg  [PLACE_BITS-1:0] base_reg;
    wire [PLACE_BITS-1:0] base;
    wire [PLACE_BITS:0]   sum = {1'b0, base} + {1'b0, place_reg};

    assign place = sum[PLACE_BITS] ? {PLACE_BITS{1'b1}} : sum[PLACE_BITS-1:0];

    {= top =}_flow_store #(.WIDTH(PLACE_BITS)) bases (
        .clk(clk), .next_flow(packet[NOTE_BITS-2:0]), .step(step1_reg), .restart(restart1_reg), .state(base_reg), .current(base)
    );

    always @(posedge clk) begin
        if (step1_reg) base_reg <= close1_reg ? place - 1'b1 : base;
    end
{%- else %}

    assign place = place_reg;
{%- endif %}

    wire [BANKS*CONTROL_BITS-1:0] controls;
    wire                          unused_controls = &{1'b0, controls, move2_reg, now2_reg};

    genvar bank;
    generate
        for (bank = 0; bank < BANKS; bank = bank + 1) begin : g_bank
            {= top =}_relay #(.WIDTH(5)) relay (
                .clk(clk), .in({restart1_reg, step1_reg, clear1_reg, leap1_reg, move1_reg}),
                .out(controls[bank*CONTROL_BITS +: 5])
            );
{%- if top.flows > 0 %}

            assign controls[bank*CONTROL_BITS + 5 +: NOTE_BITS - 1] = packet1_reg[NOTE_BITS-2:0];
{%- endif %}
        end
    endgenerate
{% for (index, signal) in circuit.signals.iter().enumerate() %}
{%- let control = self.control(*index) %}
{%- match signal %}
{%- when Signal::Atom(id) %}
    reg s{= index =};
    always @(posedge clk) s{= index =} <= !controls[{= control + 2 =}] && (s{= index =} && !controls[{= control =}] || row_reg[{= id >> (id_bits / 2) =}] && column_reg[{= id % (1 << (id_bits / 2)) =}]);
{%- when Signal::Reached(place) %}
    reg s{= index =};
    always @(posedge clk) s{= index =} <= place >= {= self.place_bits() =}'d{= place =};
{%- when Signal::Protocol(protocol) %}
    reg s{= index =};
    always @(posedge clk) s{= index =} <= packet1_reg[33:32] == 2'd{= self.protocol_code(protocol) =};
{%- when Signal::PortFrom { source, first } %}
    reg s{= index =};
    always @(posedge clk) s{= index =} <= packet1_reg[{% if source %}31:16{% else %}15:0{% endif %}] >= 16'd{= first =};
{%- when Signal::Link { source, span } %}
    wire s{= index =};
    {= top =}_{% if let Some(max) = span.max %}span_link #(.MAX({= max =}), {% else %}open_link #({% endif %}.MIN({= span.min =}), .LEAP(LEAP)) link{= index =} (.clk(clk), .control(controls[{= control =} +: CONTROL_BITS]), .source(s{= source =}), .holds(s{= index =}));
{%- when Signal::Absence { source, spoiler, span } %}
    wire s{= index =};
    {= top =}_absence_link #(.MAX({= span.max.unwrap_or(0) =}), .MIN({= span.min =}), .LEAP(LEAP)) link{= index =} (.clk(clk), .control(controls[{= control =} +: CONTROL_BITS]), .source(s{= source =}), .spoiler(s{= spoiler =}), .holds(s{= index =}));
{%- when Signal::Not(other) %}
    wire s{= index =} = !s{= other =};
{%- when Signal::All(others) %}
    wire s{= index =} = {= self.joined(others, " && ", "1'b1") =};
{%- when Signal::Any(others) %}
    wire s{= index =} = {= self.joined(others, " || ", "1'b0") =};
{%- endmatch %}
{%- endfor %}

    wire report = {% if circuit.at_close %}close2_reg{% else %}move2_reg{% endif %} && !rst;

    always @(posedge clk) begin
{%- for (_, signal) in circuit.outputs %}
        holding_reg[{= loop.index0 =}] <= s{= signal =};
{%- endfor %}
        if (!report) holding_reg <= 0;
    end

    {= top =}_reporter #(.ID_BITS(ID_BITS), .OUTPUTS(OUTPUTS), .IMAGE({= ids.path_literal(top) =})) reporter (
        .clk(clk), .rst(rst), .room(room),
        .holding(holding_reg), .holding_end(now3_reg), .pass(pass3_reg), .close(close3_reg), .hit(hit3_reg),
        .out_valid(out_valid), .out_ready(out_ready), .out_data(out_data)
    );

endmodule
