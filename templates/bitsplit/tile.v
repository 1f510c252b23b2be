// A tile: the automaton for a few bits of each byte, and its partial match vector.
//
// The RAM's output is the state, and goes straight back into its address. No
// logic stands in that loop, not even a restart between packets: the state
// depends only on recent bytes, and the collector drops a match that is longer
// than the packet so far. Only flows put their store into the loop.
//
// States are numbered by their labels read backwards, so the states in which a
// pattern may have ended are one range.
//
// Latency: 3 cycles, and the logic of the ranges.
module {= top =}_tile #(
    // Independent streams.
    parameter LANES = 1,
    // Read ports that one RAM of the target has.
    parameter PORTS = 2,
    // Bits of each byte that the tile sees.
    parameter SYMBOL_BITS = 2,
    // States, at least 3, and bits in one.
    parameter STATES = 3,
    parameter STATE_BITS = $clog2(STATES),
    // Bits in the partial match vector.
    parameter PATTERNS = 1,
    // Each pattern's first state above its last, in 16 bits each.
    parameter [PATTERNS*32-1:0] RANGES = 0,
    // The next state, for each state and symbol.
    parameter IMAGE = ""
) (
    input  wire                         clk,{% include "blocks/flow_ports.vh" %}
    input  wire [LANES-1:0]             step,
    input  wire [LANES*SYMBOL_BITS-1:0] symbol,
    output wire [LANES*PATTERNS-1:0]    partial
);

    localparam ADDRESS_BITS = STATE_BITS + SYMBOL_BITS;

    // A state is decoded as a row and a column, which all the ranges share.
    localparam COLUMN_BITS = STATE_BITS / 2;
    localparam COLUMNS = 1 << COLUMN_BITS;
    localparam ROWS = 1 << (STATE_BITS - COLUMN_BITS);

    wire [LANES*ADDRESS_BITS-1:0] address;
    wire [LANES*STATE_BITS-1:0]   state;

    {= top =}_table #(
        .WORDS(STATES << SYMBOL_BITS), .ADDRESS_BITS(ADDRESS_BITS), .WIDTH(STATE_BITS),
        .LANES(LANES), .PORTS(PORTS), .IMAGE(IMAGE)
    ) next_states (
        .clk(clk), .read(step), .address(address), .data(state)
    );

    genvar lane, pattern;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            reg [STATE_BITS-1:0] state_reg;

            always @(posedge clk) state_reg <= state[lane*STATE_BITS +: STATE_BITS];

            // Synthesis keeps the bits that some range uses.
            wire [ROWS:0]    row_is, row_before;
            wire [COLUMNS:0] column_is, column_before;
            wire             unused = &{1'b0, row_is, row_before, column_is, column_before};

            {= top =}_digit_decoder #(.BITS(STATE_BITS - COLUMN_BITS)) row (
                .clk(clk), .digit(state_reg[STATE_BITS-1:COLUMN_BITS]), .is(row_is), .is_before(row_before)
            );

            {= top =}_digit_decoder #(.BITS(COLUMN_BITS)) column (
                .clk(clk), .digit(state_reg[COLUMN_BITS-1:0]), .is(column_is), .is_before(column_before)
            );

            wire [STATE_BITS-1:0] current;
{% if top.flows > 0 %}
            {= top =}_flow_context #(.WIDTH(STATE_BITS), .CYCLES(3)) flows (
                .clk(clk), {= top.flow_of("lane") =},
                .step(step[lane]), .state(state[lane*STATE_BITS +: STATE_BITS]), .current(current)
            );
{% else %}
            assign current = state[lane*STATE_BITS +: STATE_BITS];
{%- endif %}
            assign address[lane*ADDRESS_BITS +: ADDRESS_BITS] = {current, symbol[lane*SYMBOL_BITS +: SYMBOL_BITS]};

            for (pattern = 0; pattern < PATTERNS; pattern = pattern + 1) begin : g_range
                localparam FIRST = {16'd0, RANGES[pattern*32+16 +: 16]};
                localparam LAST = {16'd0, RANGES[pattern*32 +: 16]};
                localparam TOP = FIRST / COLUMNS, BOTTOM = LAST / COLUMNS;
                localparam LEFT = FIRST % COLUMNS, RIGHT = LAST % COLUMNS;

                assign partial[lane*PATTERNS + pattern] =
                    FIRST == LAST ? row_is[TOP] && column_is[LEFT] :
                    TOP == BOTTOM ? row_is[TOP] && !column_before[LEFT] && column_before[RIGHT+1] :
                    row_is[TOP] && !column_before[LEFT]
                        || row_is[BOTTOM] && column_before[RIGHT+1]
                        || TOP + 1 < BOTTOM && !row_before[TOP+1] && row_before[BOTTOM];
            end
        end
    endgenerate

endmodule
