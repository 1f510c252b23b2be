// A tile: the automaton for a few bits of each byte.
//
// The RAM's output is the state, and goes straight back into its address. No
// logic stands in that loop, not even a restart between packets: the state
// depends only on recent bytes, and the collector drops a match that is longer
// than the packet so far. Only flows put their store into the loop.
//
// Latency: 2 cycles.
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
    // The next state, for each state and symbol.
    parameter IMAGE = ""
) (
    input  wire                         clk,{% include "blocks/flow_ports.vh" %}
    input  wire [LANES-1:0]             step,
    input  wire [LANES*SYMBOL_BITS-1:0] symbol,
    output reg  [LANES*STATE_BITS-1:0]  reached
);

    localparam ADDRESS_BITS = STATE_BITS + SYMBOL_BITS;

    wire [LANES*ADDRESS_BITS-1:0] address;
    wire [LANES*STATE_BITS-1:0]   state;

    {= top =}_table #(
        .WORDS(STATES << SYMBOL_BITS), .ADDRESS_BITS(ADDRESS_BITS), .WIDTH(STATE_BITS),
        .LANES(LANES), .PORTS(PORTS), .IMAGE(IMAGE)
    ) next_states (
        .clk(clk), .read(step), .address(address), .data(state)
    );

    always @(posedge clk) reached <= state;

    genvar lane;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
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
        end
    endgenerate

endmodule
