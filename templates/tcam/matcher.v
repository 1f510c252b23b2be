// The TCAM matcher, after Alicherry, Muthuprasanna and Kumar. Exact and case-insensitive
// patterns have a TCAM each, whose windows move over the same beats at their own pace.
//
// Latency: 4 cycles, and one more for each further lookup that a beat takes.
{% include "blocks/matcher_ports.vh" %}

    localparam FLOW_BITS = {= top.flow_bits() =};
    localparam FIELD_BITS = FLOW_BITS + 2;

    genvar lane, at;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            wire [7:0]              filled;
            wire [3:0]              writing, lasts;
            wire [4*BYTES-1:0]      present;
            wire [4*8*BYTES-1:0]    exact, nocase;
            wire [4*FIELD_BITS-1:0] fields;
            wire [2:0]              oldest;
            wire [STRANDS-1:0]      passed;
            wire [8*BYTES-1:0]      folded;
            reg  [4*8*BYTES-1:0]    folded_reg = 0;
            wire                    unused = &{1'b0, exact, nocase};

            wire                 page = {% if top.loadable %}in_page[lane]{% else %}1'b0{% endif %};
            wire                 restart = {% if top.flows > 0 %}in_restart[lane]{% else %}1'b0{% endif %};
            wire [FLOW_BITS-1:0] flow = {% if top.flows > 0 %}in_flow[lane*FLOW_BITS +: FLOW_BITS]{% else %}1'b0{% endif %};

            {= top =}_beat_ring #(.BYTES(BYTES), .COUNT_BITS(COUNT_BITS), .FIELD_BITS(FIELD_BITS)) ring (
                .clk(clk), .rst(rst), .in_valid(in_valid[lane]), .in_ready(in_ready[lane]), .in_last(in_last[lane]),
                .in_count(in_count[lane*COUNT_BITS +: COUNT_BITS]), .in_data(in_data[lane*8*BYTES +: 8*BYTES]),
                .in_fields({page, restart, flow}),
                .filled(filled), .writing(writing), .lasts(lasts), .present(present), .bytes(exact), .fields(fields),
                .oldest(oldest), .passed(&passed),
                .out_valid(out_valid[lane]), .out_last(out_last[lane]), .out_count(out_count[lane*COUNT_BITS +: COUNT_BITS])
            );

            // The same ring, folded.
            {= top =}_case_folder folders [BYTES-1:0] (.in(in_data[lane*8*BYTES +: 8*BYTES]), .out(folded));

            assign nocase = folded_reg;

            integer slot;
            always @(posedge clk) begin
                for (slot = 0; slot < 4; slot = slot + 1) begin
                    if (writing[slot]) folded_reg[slot*8*BYTES +: 8*BYTES] <= folded;
                end
            end
{%- for unit in tables.units %}
{%- let name = unit.name() %}

            wire                       {= name =}_page;
            wire [{= unit.key_bits() - 1 =}:0] {= name =}_key;
            wire [{= unit.actions.width - 1 =}:0] {= name =}_action;
            wire [BYTES*CODE_BITS-1:0] {= name =}_codes;

            {= top =}_window #(
                .BYTES(BYTES), .K({= unit.format.k =}), .STATE_BITS({= unit.state_bits() =}), .ADVANCE_BITS({= unit.format.advance_bits() =}), .CODE_BITS(CODE_BITS)
            ) {= name =}_window (
                .clk(clk), .rst(rst), .filled(filled), .writing(writing), .lasts(lasts), .present(present),
                .bytes({= name =}), .fields(fields), .oldest(oldest), .passed(passed[{= loop.index0 =}]), .codes({= name =}_codes),
                .page({= name =}_page), .key({= name =}_key), .action({= name =}_action)
            );

            {= top =}_{= name =}_lookup #(.MEM_PATH(MEM_PATH)) {= name =}_lookup (
                .clk(clk), {= top.bus() =}.page({= name =}_page), .key({= name =}_key), .action({= name =}_action)
            );

            for (at = 0; at < BYTES; at = at + 1) begin : g_{= name =}
                assign codes[((lane*BYTES + at)*STRANDS + {= loop.index0 =})*CODE_BITS +: CODE_BITS] = {= name =}_codes[at*CODE_BITS +: CODE_BITS];
            end
{%- endfor %}
        end
    endgenerate

endmodule
