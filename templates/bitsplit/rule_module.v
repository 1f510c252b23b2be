// A rule module: tiles that each follow a few bits of every byte. A pattern has
// matched when all their partial match vectors say so.
//
// Latency: 6 cycles.
module {= top =}_rule_module #(
    // Independent streams.
    parameter LANES = 1,
    // Read ports that one RAM of the target has.
    parameter PORTS = 2,
    // Tiles.
    parameter TILES = {= tiles =},
    // Each tile's states, in 32 bits, tile 0 lowest.
    parameter [TILES*32-1:0] STATES = {TILES{32'd3}},
    // Patterns in the module.
    parameter PATTERNS = 1,
    // Each tile's ranges.
    parameter [TILES*PATTERNS*32-1:0] RANGES = 0,
    // As in the line encoder.
    parameter CODE_BITS = 1,
    parameter [CODE_BITS*PATTERNS-1:0] TERMS = 0,
    // The tiles' images.
{%- for tile in 0..tiles %}
    parameter TILE{= tile =}_IMAGE = ""{% if !loop.last %},{% endif %}
{%- endfor %}
) (
    input  wire                       clk,{% include "blocks/flow_ports.vh" %}
    input  wire [LANES-1:0]           step,
    // Each lane's byte, with tile 0's bits lowest.
    input  wire [LANES*8-1:0]         symbols,
    output wire [LANES*CODE_BITS-1:0] share
);

    localparam SYMBOL_BITS = 8 / TILES;

    wire [LANES-1:0]   own_step;
    wire [LANES*8-1:0] own_symbols;

    {= top =}_relay #(.WIDTH(LANES * 9)) relay (.clk(clk), .in({step, symbols}), .out({own_step, own_symbols}));

    wire [TILES*LANES*PATTERNS-1:0] partials;
    reg  [LANES*PATTERNS-1:0]       full_reg, full_next;

    integer index;
    always @* begin
        full_next = partials[LANES*PATTERNS-1:0];
        for (index = 1; index < TILES; index = index + 1) begin
            full_next = full_next & partials[index*LANES*PATTERNS +: LANES*PATTERNS];
        end
    end

    always @(posedge clk) full_reg <= full_next;

    // By tile, then lane.
    wire [TILES*LANES*SYMBOL_BITS-1:0] tile_symbols;
{%- for tile in 0..tiles %}

    {= top =}_tile #(
        .LANES(LANES), .PORTS(PORTS), .SYMBOL_BITS(SYMBOL_BITS), .STATES(STATES[{= tile =}*32 +: 32]), .PATTERNS(PATTERNS),
        .RANGES(RANGES[{= tile =}*PATTERNS*32 +: PATTERNS*32]), .IMAGE(TILE{= tile =}_IMAGE)
    ) tile{= tile =} (
        .clk(clk), {= top.pass_flows() =}.step(own_step), .symbol(tile_symbols[{= tile =}*LANES*SYMBOL_BITS +: LANES*SYMBOL_BITS]),
        .partial(partials[{= tile =}*LANES*PATTERNS +: LANES*PATTERNS])
    );
{%- endfor %}

    genvar tile, lane;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            for (tile = 0; tile < TILES; tile = tile + 1) begin : g_tile
                assign tile_symbols[(tile*LANES + lane)*SYMBOL_BITS +: SYMBOL_BITS] =
                    own_symbols[lane*8 + tile*SYMBOL_BITS +: SYMBOL_BITS];
            end

            {= top =}_line_encoder #(.LINES(PATTERNS), .CODE_BITS(CODE_BITS), .TERMS(TERMS)) encoder (
                .clk(clk),
                .lines(full_reg[lane*PATTERNS +: PATTERNS]),
                .share(share[lane*CODE_BITS +: CODE_BITS])
            );
        end
    endgenerate

endmodule
