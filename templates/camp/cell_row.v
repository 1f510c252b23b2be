// A row of cells for one automaton, for each lane. In every cycle each cell takes its
// left neighbour's state and its own byte to a new state. They start from where their
// bytes alone lead, and when none changes any more each has the automaton's true state.
//
// Latency: 1 cycle from a load to the first states, and 2 from the states to their codes.
module {= top =}_cell_row #(
    // Independent streams, and cells in the row of each.
    parameter LANES = 1,
    parameter CELLS = 1,
    // Not to be set.
    parameter LOOPS = LANES * CELLS,
    parameter COUNT_BITS = $clog2(CELLS + 1),
{% include "blocks/machine_parameters.vh" %}
) (
    input  wire                        clk,
    // A window is taken; it starts its packet, or its flow. The row loads it two or more cycles later.
    input  wire [LANES-1:0]            take,
    input  wire [LANES-1:0]            take_first,
    input  wire [LOOPS*8-1:0]          take_data,
{%- if top.flows > 0 %}
    // The flow of the window that waits, and the bytes of the one in the row.
    input  wire [LANES*{= top.flow_bits() =}-1:0] next_flow,
    input  wire [LANES*COUNT_BITS-1:0] count,
{%- endif %}
    input  wire [LANES-1:0]            load,
    // The window that is loaded, or else that in the row.
    input  wire [LANES-1:0]            first,
    input  wire [LOOPS*8-1:0]          data,
    // The cells that changed in the cycle before.
    output reg  [LOOPS-1:0]            active,
    output wire [LOOPS*CODE_BITS-1:0]  codes
);

{% include "blocks/machine_tables.vh" %}

    wire [LOOPS*STATE_BITS-1:0] states;
    reg  [LOOPS*STATE_BITS-1:0] earlier_reg;
    // The index that each cell's state gives its right neighbour.
    wire [LOOPS*ROW_BITS-1:0]   onward;
    wire                        unused = &{1'b0, COUNT_BITS == 0, onward};

    genvar lane, column;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            // What the window before left, and what this one leaves.
            wire [STATE_BITS-1:0] carried;
            reg  [STATE_BITS-1:0] carry_reg = 0;
{%- if top.flows > 0 %}
            wire [(CELLS+1)*STATE_BITS-1:0] after = {earlier_reg[lane*CELLS*STATE_BITS +: CELLS*STATE_BITS], carry_reg};

            {= top =}_flow_store #(.WIDTH(STATE_BITS)) flows (
                .clk(clk), .next_flow(next_flow[lane*{= top.flow_bits() =} +: {= top.flow_bits() =}]), .step(load[lane]), .restart(first[lane]),
                .state(after[count[lane*COUNT_BITS +: COUNT_BITS]*STATE_BITS +: STATE_BITS]), .current(carried)
            );
{%- else %}

            assign carried = earlier_reg[((lane+1)*CELLS-1)*STATE_BITS +: STATE_BITS];
{%- endif %}

            always @(posedge clk) begin
                if (load[lane]) carry_reg <= carried;
            end

            for (column = 0; column < CELLS; column = column + 1) begin : g_cell
                localparam CELL = lane*CELLS + column;
                localparam LEFT = column == 0 ? CELL : CELL - 1;
                localparam RIGHT = column == CELLS - 1 ? CELL : CELL + 1;

                wire [8:0]            key = {column == 0 && take_first[lane], take_data[CELL*8 +: 8]};
                wire [STATE_BITS-1:0] guess = defaults[CELL*STATE_BITS +: STATE_BITS];
                wire [STATE_BITS-1:0] state = states[CELL*STATE_BITS +: STATE_BITS];
                // The left state, unless the neighbour's rules give it.
                wire                  given = column == 0 || load[lane];
                wire [STATE_BITS-1:0] start = column > 0 ? defaults[LEFT*STATE_BITS +: STATE_BITS] : load[lane] ? carried : carry_reg;
                wire [TAG_BITS-1:0]   tag = given ? start[TAG_BITS-1:0] : states[LEFT*STATE_BITS +: TAG_BITS];
                wire [ROW_BITS-1:0]   start_index;
                wire [NAME_BITS-1:0]  name = earlier_reg[CELL*STATE_BITS +: NAME_BITS];
                wire                  unused_bits = &{1'b0, key};
                reg  [TAG_BITS+7:0]   test_reg;
                reg                   enable_reg, listed_reg;
                reg  [STATE_BITS-1:0] fallback_reg;
                reg  [CODE_BITS-1:0]  code_reg;

                assign read_defaults[CELL] = take[lane];
                assign default_addresses[CELL*DEFAULT_BITS +: DEFAULT_BITS] = key[DEFAULT_BITS-1:0];
                assign indexes[CELL*ROW_BITS +: ROW_BITS] = given ? start_index : onward[LEFT*ROW_BITS +: ROW_BITS];
                assign result_addresses[CELL*RESULT_BITS +: RESULT_BITS] = name[RESULT_BITS-1:0];
                assign codes[CELL*CODE_BITS +: CODE_BITS] = code_reg;

                {= top =}_row_index #(.TAG_BITS(TAG_BITS), .ROW_BITS(ROW_BITS), .MASK_BITS(MASK_BITS), .MASKS(MASKS)) hash (
                    .state(start), .data(data[CELL*8 +: 8]), .index(start_index)
                );

                (* keep_hierarchy = "yes" *)
                {= top =}_rule_selector #(
                    .RULES(RULES), .TAG_BITS(TAG_BITS), .ROW_BITS(ROW_BITS), .MASK_BITS(MASK_BITS), .MASKS(MASKS)
                ) selector (
                    .clk(clk), .row(rows[CELL*WORD_BITS +: WORD_BITS]), .test(test_reg), .enable(enable_reg),
                    .fallback(fallback_reg), .next(states[CELL*STATE_BITS +: STATE_BITS]),
                    .ahead(data[RIGHT*8 +: 8]), .index(onward[CELL*ROW_BITS +: ROW_BITS])
                );

                always @(posedge clk) begin
                    test_reg <= {tag, data[CELL*8 +: 8]};
                    enable_reg <= column > 0 || !first[lane];
                    if (load[lane]) fallback_reg <= guess;
                    earlier_reg[CELL*STATE_BITS +: STATE_BITS] <= load[lane] ? guess : state;
                    active[CELL] <= state != earlier_reg[CELL*STATE_BITS +: STATE_BITS];
                    listed_reg <= {1'b0, name} < RESULTS_END[NAME_BITS:0];
                    code_reg <= listed_reg ? results[CELL*CODE_BITS +: CODE_BITS] : {CODE_BITS{1'b0}};
                end
            end
        end
    endgenerate

endmodule
