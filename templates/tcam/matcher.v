// The TCAM matcher, after Alicherry, Muthuprasanna and Kumar. Exact and case-insensitive
// patterns have a TCAM each, whose windows move over the same beats at their own pace.
//
// TURNS lanes share each TCAM, and the loop from a window through it and back has as many registers.
//
// Latency: {= tables.matcher_latency(job) =} cycles, and a turn for each further lookup that a beat takes.
{% include "blocks/matcher_ports.vh" %}
{%- let cuts = Cuts::of(job.turns.clone()) %}

    localparam FLOW_BITS = {= top.flow_bits() =};
    localparam FIELD_BITS = FLOW_BITS + 2;
    localparam TURNS = {= job.turns =};
    // 1 for a register there.
    localparam AFTER_WINDOW = {= cuts.after_window =}, AFTER_CHOICE = {= cuts.after_choice =};
    localparam AFTER_ACTION = {= cuts.after_action =}, AFTER_POSITION = {= cuts.after_position =};

    genvar copy, member, at;
    generate
        for (copy = 0; copy < LANES / TURNS; copy = copy + 1) begin : g_copy
            // The lane whose window looks, and that whose key goes on.
            wire [TURNS-1:0]   turn;
            wire [2*TURNS-1:0] twice = {2{turn}};
            wire [TURNS-1:0]   chosen = twice[AFTER_WINDOW +: TURNS];
            wire               unused_turns = &twice;

            {= top =}_turn_counter #(.TURNS(TURNS)) turns (.clk(clk), .rst(rst), .turn(turn));
{%- for unit in tables.units %}
{%- let name = unit.name() %}
{%- let key_bits = unit.key_bits() + 1 %}

            // Each lane's page, above its key.
            wire [TURNS*{= key_bits =}-1:0] {= name =}_keys, {= name =}_late_keys;
            wire [{= key_bits - 1 =}:0] {= name =}_chosen, {= name =}_key;
            wire [{= unit.actions.width - 1 =}:0] {= name =}_found, {= name =}_action;

            {= top =}_lag #(.WIDTH(TURNS * {= key_bits =}), .CYCLES(AFTER_WINDOW)) {= name =}_after_window (
                .clk(clk), .rst(1'b0), .in({= name =}_keys), .out({= name =}_late_keys)
            );

            {= top =}_one_hot_mux #(.INPUTS(TURNS), .WIDTH({= key_bits =})) {= name =}_choice (
                .select(chosen), .in({= name =}_late_keys), .out({= name =}_chosen)
            );

            {= top =}_lag #(.WIDTH({= key_bits =}), .CYCLES(AFTER_CHOICE)) {= name =}_after_choice (
                .clk(clk), .rst(1'b0), .in({= name =}_chosen), .out({= name =}_key)
            );

            {= top =}_{= name =}_lookup #(
                .MEM_PATH(MEM_PATH), .AFTER_LINES({= cuts.after_lines =}), .IN_ENCODER({= cuts.in_encoder =}), .AFTER_ENCODER({= cuts.after_encoder =})
            ) {= name =}_lookup (
                .clk(clk), {= top.bus() =}.page({= name =}_key[{= key_bits - 1 =}]), .key({= name =}_key[{= key_bits - 2 =}:0]), .action({= name =}_found)
            );

            {= top =}_lag #(.WIDTH({= unit.actions.width =}), .CYCLES(AFTER_ACTION)) {= name =}_after_action (
                .clk(clk), .rst(1'b0), .in({= name =}_found), .out({= name =}_action)
            );
{%- endfor %}

            for (member = 0; member < TURNS; member = member + 1) begin : g_lane
                localparam LANE = copy*TURNS + member;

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

                wire                 page = {% if top.loadable %}in_page[LANE]{% else %}1'b0{% endif %};
                wire                 restart = {% if top.flows > 0 %}in_restart[LANE]{% else %}1'b0{% endif %};
                wire [FLOW_BITS-1:0] flow = {% if top.flows > 0 %}in_flow[LANE*FLOW_BITS +: FLOW_BITS]{% else %}1'b0{% endif %};

                {= top =}_beat_ring #(.BYTES(BYTES), .COUNT_BITS(COUNT_BITS), .FIELD_BITS(FIELD_BITS), .HURRIED(TURNS == 1)) ring (
                    .clk(clk), .rst(rst), .in_valid(in_valid[LANE]), .in_ready(in_ready[LANE]), .in_last(in_last[LANE]),
                    .in_count(in_count[LANE*COUNT_BITS +: COUNT_BITS]), .in_data(in_data[LANE*8*BYTES +: 8*BYTES]),
                    .in_fields({page, restart, flow}),
                    .filled(filled), .writing(writing), .lasts(lasts), .present(present), .bytes(exact), .fields(fields),
                    .oldest(oldest), .passed(&passed),
                    .out_valid(out_valid[LANE]), .out_last(out_last[LANE]), .out_count(out_count[LANE*COUNT_BITS +: COUNT_BITS])
                );

                // The same ring, folded.
                {= top =}_case_folder folders [BYTES-1:0] (.in(in_data[LANE*8*BYTES +: 8*BYTES]), .out(folded));

                assign nocase = folded_reg;

                integer slot;
                always @(posedge clk) begin
                    for (slot = 0; slot < 4; slot = slot + 1) begin
                        if (writing[slot]) folded_reg[slot*8*BYTES +: 8*BYTES] <= folded;
                    end
                end
{%- for unit in tables.units %}
{%- let name = unit.name() %}
{%- let key_bits = unit.key_bits() + 1 %}

                wire [BYTES*CODE_BITS-1:0] {= name =}_codes;

                {= top =}_window #(
                    .BYTES(BYTES), .K({= unit.format.k =}), .STATE_BITS({= unit.state_bits() =}), .ADVANCE_BITS({= unit.format.advance_bits() =}), .CODE_BITS(CODE_BITS),
                    .ANSWER_CYCLES(TURNS - AFTER_POSITION), .EARLY(AFTER_POSITION)
                ) {= name =}_window (
                    .clk(clk), .rst(rst), .turn(turn[member]), .filled(filled), .writing(writing), .lasts(lasts), .present(present),
                    .bytes({= name =}), .fields(fields), .oldest(oldest), .passed(passed[{= loop.index0 =}]), .codes({= name =}_codes),
                    .page({= name =}_keys[member*{= key_bits =} + {= key_bits - 1 =}]), .key({= name =}_keys[member*{= key_bits =} +: {= key_bits - 1 =}]), .action({= name =}_action)
                );

                for (at = 0; at < BYTES; at = at + 1) begin : g_{= name =}
                    assign codes[((LANE*BYTES + at)*STRANDS + {= loop.index0 =})*CODE_BITS +: CODE_BITS] = {= name =}_codes[at*CODE_BITS +: CODE_BITS];
                end
{%- endfor %}
            end
        end
    endgenerate

endmodule
