// The position automaton of some patterns, with class decoders of its own so that its wires
// stay short.
//
// A position is high after a byte if some match may have come so far. A class c is high at
// each byte that is in it, and a condition n at each byte that a match may end on. A long
// repeat of one class is one position, with a counter.
//
// Latency: {= crate::engine::nfa::emit::ISLAND_LATENCY =} cycles.
module {= top.own =}_island{= number =} #(
    // These are fixed when the core is generated. Bytes in a full beat, and patterns.
    parameter BYTES = {= job.width =},
    parameter LINES = {= island.lines.len() =}
) (
    input  wire                   clk,
    // This beat is valid; the next one starts a packet.
    input  wire                   step,
    input  wire                   clear,
{%- if top.flows > 0 %}
    input  wire [{= top.flow_bits() - 1 =}:0] in_flow,
    input  wire                   in_restart,
    input  wire [{= job.count_bits() - 1 =}:0] in_count,
{%- endif %}
    input  wire [8*BYTES-1:0]     in_data,
    // For each byte, whether it is there, and what follows it.
    input  wire [BYTES-1:0]       in_present,
    input  wire [3*BYTES-1:0]     in_next,
    // By byte, then pattern.
    output reg  [BYTES*LINES-1:0] lines
);

    // Bits that change with each byte: one that is low only at the start, then the positions,
    // and then for each counter whether its repeat is running. The counters' own lie above them.
    localparam BITS = {= layout.stepped_bits =};
    localparam STATE_BITS = {= layout.state_bits =};

    // Flip-flops that share a copy of step and clear, and those copies.
    localparam CLUSTER_BITS = {= crate::engine::decoders::CLUSTER_BITS =};
    localparam CLUSTERS = (STATE_BITS + CLUSTER_BITS - 1) / CLUSTER_BITS;

    wire [8*BYTES-1:0]  data;
    wire [BYTES-1:0]    present;
    wire [3*BYTES-1:0]  next;
    wire [CLUSTERS-1:0] steps, clears;

    {= top =}_relay #(.WIDTH(8 * BYTES)) own_data (.clk(clk), .in(in_data), .out(data));
    {= top =}_relay #(.WIDTH(BYTES)) own_present (.clk(clk), .in(in_present), .out(present));
{%- if island.looks_ahead() %}
    {= top =}_relay #(.WIDTH(3 * BYTES)) own_next (.clk(clk), .in(in_next), .out(next));
{%- else %}
    assign next = in_next;
{%- endif %}

    {= top =}_fan_out #(.COPIES(CLUSTERS), .CYCLES(2)) clusters (
        .clk(clk), .step(step), .clear(clear), .steps(steps), .clears(clears)
    );
{% for nibbles in island.nibble_tests() %}
    wire [BYTES-1:0] {= nibbles =};
    {= top =}_nibble_decoder #(.BYTES(BYTES), .SHIFT({= nibbles.shift() =}), .SET(16'h{= "{:04x}"|format(nibbles.values) =})) {= nibbles =}_decoder (.data(data), .found({= nibbles =}));
{%- endfor %}
{% for class in island.classes %}
    reg [BYTES-1:0] c{= loop.index0 =};
    always @(posedge clk) c{= loop.index0 =} <= {= self.decoder(class) =};
{%- endfor %}
{% for nexts in conditions %}
    reg [BYTES-1:0] n{= loop.index0 =};
{%- endfor %}
{%- if !conditions.is_empty() %}

    integer index;
    always @(posedge clk) begin
        for (index = 0; index < BYTES; index = index + 1) begin
{%- for nexts in conditions %}
            n{= loop.index0 =}[index] <= present[index]{% if *nexts != Nexts::ANY %} && |(8'b{= "{:08b}"|format(nexts.bits()) =} & 8'd1 << next[3*index +: 3]){% endif %};
{%- endfor %}
        end
    end
{%- endif %}

    reg  [STATE_BITS-1:0] state_reg;
    wire [STATE_BITS-1:0] state, state_next;
{%- if top.flows > 0 %}
    wire [{= job.count_bits() - 1 =}:0] count;
    wire                  is_valid;

    {= top =}_delay #(.WIDTH({= job.count_bits() =}), .CYCLES(2)) beside_classes (
        .clk(clk), .rst(1'b0), .advance(1'b1), .in_valid(step), .in_data(in_count), .out_valid(is_valid), .out_data(count)
    );

    {= top =}_flow_context #(.WIDTH(STATE_BITS), .CYCLES(2)) flows (
        .clk(clk), .in_flow(in_flow), .in_restart(in_restart), .step(is_valid), .state(state_reg), .current(state)
    );
{%- else %}

    assign state = state_reg;
{%- endif %}
{%- for counter in layout.counters %}
{%- let name = counter.position %}

    reg  [BYTES-1:0] counted{= name =};
    wire [BYTES-1:0] ripe{= name =};
    reg              unbroken{= name =};
    {= top =}_run_counter #(.BYTES(BYTES), .LENGTH({= counter.repeat.length =}), .LAGS({= u8::from(layout.lags.clone()) =})) counter{= name =} (
        {% if top.flows > 0 %}.count(count), {% endif %}.high(counted{= name =}), .ripe(ripe{= name =}),
        .state(state[{= counter.run.end - 1 =}:{= counter.run.start =}]), .state_next(state_next[{= counter.run.end - 1 =}:{= counter.run.start =}])
    );
{%- if let Some(line) = counter.line %}
    reg  [BYTES-1:0] entered{= name =};
    wire [BYTES-1:0] due{= name =};
{%- if top.flows > 0 %}
    {= top =}_delay_line #(.BYTES(BYTES), .DELAY({= line.delay =})) line{= name =} (
        .count(count), .in(entered{= name =}), .out(due{= name =}),
        .state(state[{= counter.run.end =} +: {= line.delay =}]), .state_next(state_next[{= counter.run.end =} +: {= line.delay =}])
    );
{%- else %}
    {= top =}_delay_line #(.BYTES(BYTES), .DELAY({= line.delay =}), .RAM_BEATS({= line.ram_beats =})) line{= name =} (
        .clk(clk), .step(steps[{= counter.run.start =} / CLUSTER_BITS]), .in(entered{= name =}), .out(due{= name =})
    );
{%- endif %}
{%- endif %}
{%- endfor %}

    // The bits before a byte and after it, and after the beat's last.
    reg [BITS-1:0]        was, now, at_end;
    reg [BYTES*LINES-1:0] ends;
    wire                  unused = &{1'b0, data, present, next, was};

    integer at;
    always @* begin
        now = state[BITS-1:0];
        at_end = now;
{%- for counter in layout.counters %}
        unbroken{= counter.position =} = 1'b1;
{%- endfor %}
        for (at = 0; at < BYTES; at = at + 1) begin
            was = now;
            now[0] = 1'b1;
{%- for position in island.positions %}
{%- let own = loop.index %}
{%- let class = self.class_at(position) %}
{%- let entered = self.entered(position) %}
{%- if let Some(counter) = layout.counter_of(*loop.index) %}
{%- let running = counter.running %}
{%- match counter.repeat.kind %}
{%- when Kind::AtLeast %}
            now[{= running =}] = {= class =} & ({= entered =} | was[{= running =}]);
            counted{= own =}[at] = now[{= running =}];
            unbroken{= own =} = unbroken{= own =} & {= class =};
            now[{= own =}] = unbroken{= own =} & ripe{= own =}[at];
{%- when Kind::Once %}
            now[{= running =}] = {= class =} & ({= entered =} | was[{= running =}] & ~was[{= own =}]);
            counted{= own =}[at] = now[{= running =}];
            unbroken{= own =} = unbroken{= own =} & {= class =} & ~was[{= own =}];
            now[{= own =}] = unbroken{= own =} & ripe{= own =}[at];
{%- when Kind::Exactly %}
            now[{= running =}] = 1'b0;
            entered{= own =}[at] = {= entered =};
            counted{= own =}[at] = {= class =};
            unbroken{= own =} = unbroken{= own =} & {= class =};
            now[{= own =}] = unbroken{= own =} & ripe{= own =}[at] & due{= own =}[at];
{%- when Kind::AtMost %}
            now[{= running =}] = {= class =} & ({= entered =} | was[{= running =}]);
            counted{= own =}[at] = {= class =} & was[{= running =}] & ~{= entered =};
            unbroken{= own =} = unbroken{= own =} & {= class =} & ~{= entered =};
            now[{= own =}] = now[{= running =}] & ~(unbroken{= own =} & ripe{= own =}[at]);
{%- endmatch %}
{%- else %}
            now[{= own =}] = {= class =} & {= entered =};
{%- endif %}
{%- endfor %}
{%- for line in island.lines %}
            ends[at*LINES + {= loop.index0 =}] = {= self.ending(line) =};
{%- endfor %}
            {% if top.flows > 0 %}if (count > at[{= job.count_bits() - 1 =}:0]) {% endif %}at_end = now;
        end
    end

    assign state_next[BITS-1:0] = at_end;

    always @(posedge clk) lines <= ends;

    genvar cluster;
    generate
        for (cluster = 0; cluster < CLUSTERS; cluster = cluster + 1) begin : g_cluster
            localparam LOW = cluster * CLUSTER_BITS;
            localparam WIDTH = STATE_BITS - LOW < CLUSTER_BITS ? STATE_BITS - LOW : CLUSTER_BITS;

            always @(posedge clk) begin
                if (steps[cluster]) state_reg[LOW +: WIDTH] <= state_next[LOW +: WIDTH];
                if (clears[cluster]) state_reg[LOW +: WIDTH] <= 0;
            end
        end
    endgenerate

endmodule
