// One B-FSM: its tables, and a loop round the rule memory for each of its readers.
//
// A state is a mask's number, a row and a tag.
//
// A loop takes TURNS cycles, and so holds the states of that many streams, which
// take turns. A turn without a byte passes its state round again as the fallback.
//
// Latency: 6 + TURNS cycles.
module {= top =}_machine #(
    // Loops.
    parameter LOOPS = 1,
    // Streams in each loop.
    parameter TURNS = 1,
{%- if top.flows > 0 %}
    // With flows a loop has one lane.
    parameter LANES = LOOPS,
{%- endif %}
{% include "blocks/machine_parameters.vh" %}
) (
    input  wire                       clk,{% include "blocks/flow_ports.vh" %}
    // There is a byte; it is its packet's first.
    input  wire [LOOPS-1:0]           step,
    input  wire [LOOPS-1:0]           first,
    input  wire [LOOPS*8-1:0]         data,
    output wire [LOOPS*CODE_BITS-1:0] codes
);

{% include "blocks/machine_tables.vh" %}

    genvar loop;
    generate
        for (loop = 0; loop < LOOPS; loop = loop + 1) begin : g_loop
            // Look the default up, ahead of the loop.
            wire                 step1, step3, first3;
            wire [8:0]           key1;
            wire [7:0]           input3;
            reg [STATE_BITS-1:0] default3_reg;

            {= top =}_relay #(.WIDTH(10)) relay (
                .clk(clk), .in({step[loop], first[loop], data[loop*8 +: 8]}), .out({step1, key1})
            );

            assign default_addresses[loop*DEFAULT_BITS +: DEFAULT_BITS] = key1[DEFAULT_BITS-1:0];

            {= top =}_delay #(.WIDTH(9), .CYCLES(2)) beside_defaults (
                .clk(clk), .rst(1'b0), .advance(1'b1),
                .in_valid(step1), .in_data(key1), .out_valid(step3), .out_data({first3, input3})
            );

            always @(posedge clk) default3_reg <= defaults[loop*STATE_BITS +: STATE_BITS];

            // The loop.
            wire [STATE_BITS-1:0] state, current;
            wire [ROW_BITS-1:0]   index;
            wire                  unused = &{1'b0, current, index};
            reg  [TAG_BITS+7:0]   test_reg;
            reg                   enable_reg;
            reg  [STATE_BITS-1:0] fallback_reg;
{%- if top.flows > 0 %}

            {= top =}_flow_context #(.WIDTH(STATE_BITS), .CYCLES(5)) flows (
                .clk(clk), {= top.flow_of("loop") =}, .step(step3), .state(state), .current(current)
            );

            {= top =}_row_index #(.TAG_BITS(TAG_BITS), .ROW_BITS(ROW_BITS), .MASK_BITS(MASK_BITS), .MASKS(MASKS)) hash (
                .state(current), .data(input3), .index(indexes[loop*ROW_BITS +: ROW_BITS])
            );
{%- else %}

            assign current = state;
            assign indexes[loop*ROW_BITS +: ROW_BITS] = index;
{%- endif %}

{%- if top.ram.has_patches %}
            // A packet's first byte needs no rule, so even under full load there are cycles for patches.
            assign read_rules[loop] = step3 && !first3;
{%- else %}
            assign read_rules[loop] = 1'b1;
{%- endif %}

            always @(posedge clk) begin
                test_reg <= {current[TAG_BITS-1:0], input3};
                enable_reg <= step3 && !first3;
                fallback_reg <= step3 ? default3_reg : state;
            end

            (* keep_hierarchy = "yes" *)
            {= top =}_rule_selector #(
                .RULES(RULES), .TAG_BITS(TAG_BITS), .ROW_BITS(ROW_BITS), .MASK_BITS(MASK_BITS), .MASKS(MASKS), .TURNS(TURNS)
            ) selector (
                .clk(clk), .row(rows[loop*WORD_BITS +: WORD_BITS]), .test(test_reg), .enable(enable_reg), .fallback(fallback_reg),
                .next(state), .ahead(input3), .index(index)
            );

            // The states that report have the lowest numbers.
            reg [NAME_BITS-1:0] name_reg;
            reg                 listed_reg;
            reg [CODE_BITS-1:0] code_reg;

            assign result_addresses[loop*RESULT_BITS +: RESULT_BITS] = name_reg[RESULT_BITS-1:0];

            always @(posedge clk) begin
                name_reg <= state[NAME_BITS-1:0];
                listed_reg <= {1'b0, name_reg} < RESULTS_END[NAME_BITS:0];
                code_reg <= listed_reg ? results[loop*CODE_BITS +: CODE_BITS] : {CODE_BITS{1'b0}};
            end

            assign codes[loop*CODE_BITS +: CODE_BITS] = code_reg;
        end
    endgenerate

endmodule
