// A rule module whose tables are all in RAM: each tile's next states and partial match
// vectors, and the key of each bit of the full vector, of which the lowest wins.
//
// Writing a tile's next states sends it to its root, so that it leaves the states that
// the new table doesn't have.
//
// Latency: 10 cycles.
module {= top =}_loadable_module #(
    // Independent streams, and bits in a key.
    parameter LANES = 1,
    parameter CODE_BITS = 1,
    // The tables' images and addresses.
{%- for tile in 0..shape.split.tiles() %}
    parameter TILE{= tile =}_IMAGE = "", VECTORS{= tile =}_IMAGE = "",
    parameter [28:0] TILE{= tile =}_BASE = 0, VECTORS{= tile =}_BASE = 0,
{%- endfor %}
    parameter KEYS_IMAGE = "",
    parameter [28:0] KEYS_BASE = 0
) (
    input  wire                       clk,{% include "blocks/flow_ports.vh" %}
    input  wire [LANES-1:0]           step,
    input  wire [LANES-1:0]           first,
    input  wire [LANES*8-1:0]         data,
    output wire [LANES*CODE_BITS-1:0] codes
);

    localparam SYMBOL_BITS = {= shape.split.symbol_bits() =};
    localparam STATE_BITS = {= shape.tile_bits() =};
    localparam PATTERNS = {= shape.vector_bits =};
    localparam INDEX_BITS = $clog2(PATTERNS);

    // The tiles run on from one packet into the next.
    wire unused = &first;

    genvar lane;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            wire       own_step;
            wire [7:0] own;
            wire [7:0] symbols = { {%- for bit in crate::engine::bitsplit::unit::ORDER.iter().rev() %}own[{= bit =}]{% if !loop.last %}, {% endif %}{% endfor -%} };

            {= top =}_relay #(.WIDTH(9)) relay (.clk(clk), .in({step[lane], data[lane*8 +: 8]}), .out({own_step, own}));
{%- for tile in 0..shape.split.tiles() %}

            wire [STATE_BITS-1:0] state{= tile =}, current{= tile =};
            wire [PATTERNS-1:0]   partial{= tile =};
            reg  [STATE_BITS-1:0] state{= tile =}_reg;
            reg  [PATTERNS-1:0]   partial{= tile =}_reg;
{% if top.flows > 0 %}
            {= top =}_flow_context #(.WIDTH(STATE_BITS), .CYCLES(3)) flows{= tile =} (
                .clk(clk), {= top.flow_of("lane") =}, .step(own_step), .state(state{= tile =}), .current(current{= tile =})
            );
{%- else %}
            assign current{= tile =} = state{= tile =};
{%- endif %}

            {= top =}_table #(
                .WORDS(1 << (STATE_BITS + SYMBOL_BITS)), .ADDRESS_BITS(STATE_BITS + SYMBOL_BITS), .WIDTH(STATE_BITS),
                .RESTARTS(1), .BASE(TILE{= tile =}_BASE), .IMAGE(TILE{= tile =}_IMAGE)
            ) tile{= tile =} (
                .clk(clk), .bus(bus), .read(own_step),
                .address({current{= tile =}, symbols[{= tile =}*SYMBOL_BITS +: SYMBOL_BITS]}), .data(state{= tile =})
            );

            {= top =}_table #(
                .WORDS(1 << STATE_BITS), .ADDRESS_BITS(STATE_BITS), .WIDTH(PATTERNS),
                .BASE(VECTORS{= tile =}_BASE), .IMAGE(VECTORS{= tile =}_IMAGE)
            ) vectors{= tile =} (
                .clk(clk), .bus(bus), .read(1'b1), .address(state{= tile =}_reg), .data(partial{= tile =})
            );

            always @(posedge clk) begin
                state{= tile =}_reg <= state{= tile =};
                partial{= tile =}_reg <= partial{= tile =};
            end
{%- endfor %}

            wire                  any;
            wire [INDEX_BITS-1:0] index;
            wire [CODE_BITS-1:0]  key;
            reg  [PATTERNS-1:0]   full_reg;
            reg  [1:0]            any_reg;
            reg  [INDEX_BITS-1:0] index_reg;
            reg  [CODE_BITS-1:0]  key_reg;

            {= top =}_priority_encoder #(.INPUTS(PATTERNS), .GROUP(8), .INDEX_BITS(INDEX_BITS), .REGISTERED(1)) longest (
                .clk(clk), .bits(full_reg), .any(any), .index(index)
            );

            {= top =}_table #(
                .WORDS(PATTERNS), .ADDRESS_BITS(INDEX_BITS), .WIDTH(CODE_BITS), .BASE(KEYS_BASE), .IMAGE(KEYS_IMAGE)
            ) keys (
                .clk(clk), .bus(bus), .read(1'b1), .address(index_reg), .data(key)
            );

            always @(posedge clk) begin
                full_reg <= partial0_reg{% for tile in 1..shape.split.tiles() %} & partial{= tile =}_reg{% endfor %};
                any_reg <= {any_reg[0], any};
                index_reg <= index;
                key_reg <= key & {CODE_BITS{any_reg[1]}};
            end

            assign codes[lane*CODE_BITS +: CODE_BITS] = key_reg;
        end
    endgenerate

endmodule
