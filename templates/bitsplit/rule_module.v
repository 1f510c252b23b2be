// The tiles of a rule module, which each follow a few bits of every byte.
//
// Latency: 3 cycles.
module {= top =}_rule_module #(
    // Independent streams.
    parameter LANES = 1,
    // Read ports that one RAM of the target has.
    parameter PORTS = 2,
    // Each tile's states, and its image.
{%- for tile in 0..tiles %}
    parameter TILE{= tile =}_STATES = 3,
    parameter TILE{= tile =}_IMAGE = ""{% if !loop.last %},{% endif %}
{%- endfor %}
) (
    input  wire                                  clk,{% include "blocks/flow_ports.vh" %}
    input  wire [LANES-1:0]                      step,
    // Each lane's byte, with tile 0's bits lowest.
    input  wire [LANES*8-1:0]                    symbols,
{%- for tile in 0..tiles %}
    output wire [LANES*$clog2(TILE{= tile =}_STATES)-1:0] states{= tile =}{% if !loop.last %},{% endif %}
{%- endfor %}
);

    localparam TILES = {= tiles =};
    localparam SYMBOL_BITS = 8 / TILES;

    wire [LANES-1:0]   own_step;
    wire [LANES*8-1:0] own_symbols;

    {= top =}_relay #(.WIDTH(LANES * 9)) relay (.clk(clk), .in({step, symbols}), .out({own_step, own_symbols}));

    // By tile, then lane.
    wire [TILES*LANES*SYMBOL_BITS-1:0] tile_symbols;

    genvar tile, lane;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            for (tile = 0; tile < TILES; tile = tile + 1) begin : g_tile
                assign tile_symbols[(tile*LANES + lane)*SYMBOL_BITS +: SYMBOL_BITS] =
                    own_symbols[lane*8 + tile*SYMBOL_BITS +: SYMBOL_BITS];
            end
        end
    endgenerate
{%- for tile in 0..tiles %}

    {= top =}_tile #(
        .LANES(LANES), .PORTS(PORTS), .SYMBOL_BITS(SYMBOL_BITS), .STATES(TILE{= tile =}_STATES), .IMAGE(TILE{= tile =}_IMAGE)
    ) tile{= tile =} (
        .clk(clk), {= top.pass_flows() =}.step(own_step), .symbol(tile_symbols[{= tile =}*LANES*SYMBOL_BITS +: LANES*SYMBOL_BITS]),
        .reached(states{= tile =})
    );
{%- endfor %}

endmodule
