// The shift-or circuit, after Ou: a match line for each pattern and each byte of
// a beat. Its signals are high for a match, so the paper's OR is an AND here.
//
// Each signal is a stream, with a bit for each byte. A class c is high where the
// byte is in that class. A stage s is high where a prefix of some pattern has
// matched. In a wide circuit, stages read classes through cells n of a few
// neighbours. A stream's _all has its recent past below its present, so a slice
// of that is the stream, delayed.
//
// Latency: {= circuit.latency() =} cycles.
module {= top.own =}_match_lines #(
    // The folder of the memory images.
    parameter MEM_PATH = ".",
    // The rest are fixed when the core is generated. Independent streams:
    parameter LANES = {= job.lanes =},
    // Bytes in a beat.
    parameter BYTES = {= job.width =},
    // Patterns.
    parameter LINES = {= circuit.lines.len() =}
) (
    input  wire                         clk,{% include "blocks/flow_ports.vh" %}
{%- if top.flows > 0 %}
    input  wire [LANES*{= job.count_bits() =}-1:0] in_count,
{%- endif %}
    // This beat is valid; the next one starts a packet.
    input  wire [LANES-1:0]             step,
    input  wire [LANES-1:0]             clear,
    input  wire [LANES*BYTES*8-1:0]     data,
    // By lane, then pattern, then byte.
    output wire [LANES*LINES*BYTES-1:0] lines
);

    // Cycles from a byte to its classes, and to its stages.
    localparam CLASS_LATENCY = {= circuit.class_latency() =};
    localparam STAGE_LATENCY = {= circuit.latency() - 1 =};
    // Copies of step and clear: in all, and for the classes.
    localparam CLUSTERS = {= self.cluster_count() =};
    localparam CLASS_CLUSTERS = {= class_clusters =};

{% if islands > 1 %}    // Each island of patterns decodes a copy of its own, so that its wires stay within it.
    localparam ISLANDS = {= islands =};

    wire [ISLANDS*LANES*BYTES*8-1:0] data_reg;

    {= top =}_relay #(.WIDTH(ISLANDS * LANES * BYTES * 8)) copies (.clk(clk), .in({ISLANDS{data}}), .out(data_reg));
{%- else %}
    reg [LANES*BYTES*8-1:0] data_reg;

    always @(posedge clk) data_reg <= data;
{%- endif %}

    // A set may need no image, no history, or no more of a byte than that it is there.
    wire unused = &{1'b0, |MEM_PATH, data_reg{% if top.loadable %}, bus{% endif %}{% if top.flows > 0 %}, in_flow, in_restart, in_count{% endif %}};
{%- for encoder in circuit.encoders %}

    wire [LANES*BYTES*{= encoder.width =}-1:0] symbols{= loop.index0 =};

    {= top =}_symbol_encoder #(
        .BYTES(LANES * BYTES), .SYMBOL_BITS({= encoder.width =}),
        .TABLE({= encoder.planes_literal() =})
    ) {= encoder.name =} (
        .clk(clk), .data(data_reg), .symbols(symbols{= loop.index0 =})
    );
{%- endfor %}
{%- for rom in circuit.roms %}

    wire [{= rom.table.width =}*LANES*BYTES-1:0] {= rom.table.name =}_columns;

    {= top =}_class_rom #(
        .BYTES(LANES * BYTES), .PORTS({= rom.table.ports(job.target) =}), .COLUMNS({= rom.table.width =}),
        .SYMBOLS({= rom.table.words.len() =}), .SYMBOL_BITS({= rom.table.address_bits() =}),
        .IMAGE({= rom.table.path_literal(top) =})
    ) {= rom.table.name =} (
        .clk(clk), .symbols(symbols{= rom.encoder =}), .columns({= rom.table.name =}_columns)
    );
{%- endfor %}

    genvar lane;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            wire [CLUSTERS-1:0] steps, clears;
            wire                unused_clusters = &{1'b0, steps, clears};

            {= top =}_fan_out #(.COPIES(CLASS_CLUSTERS), .CYCLES(CLASS_LATENCY)) class_clusters (
                .clk(clk), .step(step[lane]), .clear(clear[lane]),
                .steps(steps[CLASS_CLUSTERS-1:0]), .clears(clears[CLASS_CLUSTERS-1:0])
            );

            {= top =}_fan_out #(.COPIES(CLUSTERS - CLASS_CLUSTERS), .CYCLES(STAGE_LATENCY)) stage_clusters (
                .clk(clk), .step(step[lane]), .clear(clear[lane]),
                .steps(steps[CLUSTERS-1:CLASS_CLUSTERS]), .clears(clears[CLUSTERS-1:CLASS_CLUSTERS])
            );
{%- for (part, bits, latency) in self.stores() %}

            // The histories of the {= part =} streams, for each flow.
            wire [{= bits - 1 =}:0] {= part =}_past, {= part =}_kept;
            wire [{= job.count_bits() - 1 =}:0] {= part =}_count;
            wire {= part =}_step;

            {= top =}_delay #(.WIDTH({= job.count_bits() =}), .CYCLES({= latency =})) beside_{= part =} (
                .clk(clk), .rst(1'b0), .advance(1'b1), .in_valid(step[lane]), .in_data(in_count[lane*{= job.count_bits() =} +: {= job.count_bits() =}]),
                .out_valid({= part =}_step), .out_data({= part =}_count)
            );

            {= top =}_flow_context #(.WIDTH({= bits =}), .CYCLES({= latency =})) {= part =}_flows (
                .clk(clk), {= top.flow_of("lane") =}, .step({= part =}_step), .state({= part =}_kept), .current({= part =}_past)
            );
{%- endfor %}
{%- for half in halves %}

            wire [BYTES-1:0] {= half.name(circuit) =};
            {= top =}_nibble_decoder #(.BYTES(BYTES), .SHIFT({= half.test(circuit).shift() =}), .SET(16'h{= "{:04x}"|format(half.test(circuit).values) =})) {= half.name(circuit) =}_decoder (
                .data(data_reg[({= half.island =}*LANES + lane)*BYTES*8 +: BYTES*8]), .found({= half.name(circuit) =})
            );
{%- endfor %}

            // Readers need not take every bit of a history.
            /* verilator lint_off UNUSED */
{%- for stream in circuit.streams %}
{%- let name = self.name(*loop.index0) %}
{%- let cluster = clusters[loop.index0] %}
{% if let Source::Stage(_) = stream.source %}
            wire [BYTES-1:0] {= name =} = {= self.expression(stream.source) =};
{%- else %}
            reg  [BYTES-1:0] {= name =};
            always @(posedge clk) {= name =} <= {= self.expression(stream.source) =};
{%- endif %}
{%- if stream.history > 0 %}
            wire [BYTES+{= stream.history - 1 =}:0] {= name =}_all;
{%- if top.flows > 0 %}
{%- let (part, low) = self.kept[loop.index0] %}
            {= top =}_flow_history #(.BYTES(BYTES), .DEPTH({= stream.history =})) {= name =}_history (
                .clk(clk), .step(steps[{= cluster =}]), .count({= part =}_count), .now({= name =}), .all({= name =}_all),
                .past({= part =}_past[{= low =} +: {= stream.history =}]), .kept({= part =}_kept[{= low =} +: {= stream.history =}])
            );
{%- else %}
            {= top =}_history #(.BYTES(BYTES), .DEPTH({= stream.history =}){% if circuit.clears_in_logic %}, .IN_LOGIC(1){% endif %}) {= name =}_history (
                .clk(clk), .step(steps[{= cluster =}]), .clear(clears[{= cluster =}]), .now({= name =}), .all({= name =}_all)
            );
{%- endif %}
{%- endif %}
{%- endfor %}
            /* verilator lint_on UNUSED */

            reg [LINES*BYTES-1:0] lines_reg;

            always @(posedge clk) begin
{%- for stream in circuit.lines %}
                lines_reg[{= loop.index0 =}*BYTES +: BYTES] <= s{= stream =};
{%- endfor %}
            end

            assign lines[lane*LINES*BYTES +: LINES*BYTES] = lines_reg;
        end
    endgenerate

endmodule
