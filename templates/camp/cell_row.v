// A row of cells for one automaton. In every turn each cell takes its left neighbour's state
// and its own byte to a new state. They start from where their bytes alone lead, and when
// none changes any more each has the automaton's true state.
//
// TURNS lanes take turns in a row. Whatever a lane keeps goes round through as many registers.
//
// Latency: 1 turn from a load to the first states, and 2 cycles from the states to their codes.
module {= top =}_cell_row #(
    // Rows, the lanes that share one, and its cells.
    parameter COPIES = 1,
    parameter TURNS = 1,
    parameter CELLS = 1,
    // Not to be set.
    parameter LOOPS = COPIES * CELLS,
    parameter COUNT_BITS = $clog2(CELLS + 1),
{% include "blocks/machine_parameters.vh" %}
) (
    input  wire                         clk,
    // The window that waits; it starts its packet, or its flow. The row loads it in a later turn.
    input  wire [COPIES-1:0]            next_first,
    input  wire [LOOPS*8-1:0]           next_data,
{%- if top.flows > 0 %}
    // The flow of the window that waits, and the bytes of the one in the row.
    input  wire [COPIES*{= top.flow_bits() =}-1:0] next_flow,
    input  wire [COPIES*COUNT_BITS-1:0] count,
{%- endif %}
    input  wire [COPIES-1:0]            load,
    // The window that is loaded, or else that in the row.
    input  wire [COPIES-1:0]            first,
    input  wire [LOOPS*8-1:0]           data,
    // The cells that changed in the cycle before.
    output reg  [LOOPS-1:0]             active,
    output wire [LOOPS*CODE_BITS-1:0]   codes
);

{% include "blocks/machine_tables.vh" %}

    // Each cell's state, that of its turn before, and where its next byte alone leads.
    wire [LOOPS*STATE_BITS-1:0] states, earlier, guesses;
    reg  [LOOPS*STATE_BITS-1:0] earlier_reg;
    // The index that each cell's state gives its right neighbour.
    wire [LOOPS*ROW_BITS-1:0]   onward;
    wire                        unused = &{1'b0, COUNT_BITS == 0, onward};

    assign read_rules = {LOOPS{1'b1}};

    {= top =}_lag #(.WIDTH(2 * LOOPS * STATE_BITS), .CYCLES(TURNS - 1)) until_next_turn (
        .clk(clk), .rst(1'b0), .in({earlier_reg, defaults}), .out({earlier, guesses})
    );

    genvar copy, column;
    generate
        for (copy = 0; copy < COPIES; copy = copy + 1) begin : g_copy
            // What the window before left, and what this one leaves.
            wire [STATE_BITS-1:0] carry, carried;
            reg  [STATE_BITS-1:0] carry_reg = 0;

            {= top =}_lag #(.WIDTH(STATE_BITS), .CYCLES(TURNS - 1)) carries (.clk(clk), .rst(1'b0), .in(carry_reg), .out(carry));
{%- if top.flows > 0 %}

            wire [(CELLS+1)*STATE_BITS-1:0] after = {earlier[copy*CELLS*STATE_BITS +: CELLS*STATE_BITS], carry};

            {= top =}_flow_store #(.WIDTH(STATE_BITS)) flows (
                .clk(clk), .next_flow(next_flow[copy*{= top.flow_bits() =} +: {= top.flow_bits() =}]), .step(load[copy]), .restart(first[copy]),
                .state(after[count[copy*COUNT_BITS +: COUNT_BITS]*STATE_BITS +: STATE_BITS]), .current(carried)
            );
{%- else %}

            assign carried = earlier[((copy+1)*CELLS-1)*STATE_BITS +: STATE_BITS];
{%- endif %}

            // The state before the window.
            wire [STATE_BITS-1:0] entry = load[copy] ? carried : carry;

            always @(posedge clk) carry_reg <= entry;

            for (column = 0; column < CELLS; column = column + 1) begin : g_cell
                localparam CELL = copy*CELLS + column;
                localparam LEFT = column == 0 ? CELL : CELL - 1;
                localparam RIGHT = column == CELLS - 1 ? CELL : CELL + 1;

                wire [8:0]            key = {column == 0 && next_first[copy], next_data[CELL*8 +: 8]};
                wire [STATE_BITS-1:0] guess = guesses[CELL*STATE_BITS +: STATE_BITS];
                wire [STATE_BITS-1:0] state = states[CELL*STATE_BITS +: STATE_BITS];
                // The left state, unless the neighbour's rules give it.
                wire                  given = column == 0 || load[copy];
                wire [STATE_BITS-1:0] start = column > 0 ? guesses[LEFT*STATE_BITS +: STATE_BITS] : entry;
                wire [TAG_BITS-1:0]   tag = given ? start[TAG_BITS-1:0] : states[LEFT*STATE_BITS +: TAG_BITS];
                wire [ROW_BITS-1:0]   start_index;
                wire [NAME_BITS-1:0]  name = earlier_reg[CELL*STATE_BITS +: NAME_BITS];
                wire [STATE_BITS-1:0] fallback;
                wire                  unused_bits = &{1'b0, key};
                reg  [TAG_BITS+7:0]   test_reg;
                reg                   enable_reg, listed_reg;
                reg  [STATE_BITS-1:0] fallback_reg;
                reg  [CODE_BITS-1:0]  code_reg;

                assign default_addresses[CELL*DEFAULT_BITS +: DEFAULT_BITS] = key[DEFAULT_BITS-1:0];
                assign indexes[CELL*ROW_BITS +: ROW_BITS] = given ? start_index : onward[LEFT*ROW_BITS +: ROW_BITS];
                assign result_addresses[CELL*RESULT_BITS +: RESULT_BITS] = name[RESULT_BITS-1:0];
                assign codes[CELL*CODE_BITS +: CODE_BITS] = code_reg;

                {= top =}_row_index #(.TAG_BITS(TAG_BITS), .ROW_BITS(ROW_BITS), .MASK_BITS(MASK_BITS), .MASKS(MASKS)) hash (
                    .state(start), .data(data[CELL*8 +: 8]), .index(start_index)
                );

                (* keep_hierarchy = "yes" *)
                {= top =}_rule_selector #(
                    .RULES(RULES), .TAG_BITS(TAG_BITS), .ROW_BITS(ROW_BITS), .MASK_BITS(MASK_BITS), .MASKS(MASKS), .TURNS(TURNS)
                ) selector (
                    .clk(clk), .row(rows[CELL*WORD_BITS +: WORD_BITS]), .test(test_reg), .enable(enable_reg),
                    .fallback(fallback_reg), .next(states[CELL*STATE_BITS +: STATE_BITS]),
                    .ahead(data[RIGHT*8 +: 8]), .index(onward[CELL*ROW_BITS +: ROW_BITS])
                );

                {= top =}_lag #(.WIDTH(STATE_BITS), .CYCLES(TURNS - 1)) fallbacks (
                    .clk(clk), .rst(1'b0), .in(fallback_reg), .out(fallback)
                );

                always @(posedge clk) begin
                    test_reg <= {tag, data[CELL*8 +: 8]};
                    enable_reg <= column > 0 || !first[copy];
                    fallback_reg <= load[copy] ? guess : fallback;
                    earlier_reg[CELL*STATE_BITS +: STATE_BITS] <= load[copy] ? guess : state;
                    active[CELL] <= state != earlier[CELL*STATE_BITS +: STATE_BITS];
                    listed_reg <= {1'b0, name} < RESULTS_END[NAME_BITS:0];
                    code_reg <= listed_reg ? results[CELL*CODE_BITS +: CODE_BITS] : {CODE_BITS{1'b0}};
                end
            end
        end
    endgenerate

endmodule
