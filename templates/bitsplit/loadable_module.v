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
    parameter [28:0] TILE{= tile =}_TABLE = 0, VECTORS{= tile =}_TABLE = 0,
{%- endfor %}
    parameter KEYS_IMAGE = "",
    parameter [28:0] KEYS_TABLE = 0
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
    // The lowest bit is found in each group of eight, and then among the groups.
    localparam GROUPS = (PATTERNS + 7) / 8;

    // The tiles run on from one packet into the next.
    wire unused = &first;

    genvar lane, group;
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

            {= top =}_rom #(
                .WORDS(1 << (STATE_BITS + SYMBOL_BITS)), .ADDRESS_BITS(STATE_BITS + SYMBOL_BITS), .WIDTH(STATE_BITS),
                .RESTARTS(1), .TABLE(TILE{= tile =}_TABLE), .IMAGE(TILE{= tile =}_IMAGE)
            ) tile{= tile =} (
                .clk(clk), .bus(bus), .read(own_step),
                .address({current{= tile =}, symbols[{= tile =}*SYMBOL_BITS +: SYMBOL_BITS]}), .data(state{= tile =})
            );

            {= top =}_rom #(
                .WORDS(1 << STATE_BITS), .ADDRESS_BITS(STATE_BITS), .WIDTH(PATTERNS),
                .TABLE(VECTORS{= tile =}_TABLE), .IMAGE(VECTORS{= tile =}_IMAGE)
            ) vectors{= tile =} (
                .clk(clk), .bus(bus), .read(1'b1), .address(state{= tile =}_reg), .data(partial{= tile =})
            );

            always @(posedge clk) {state{= tile =}_reg, partial{= tile =}_reg} <= {state{= tile =}, partial{= tile =}};
{%- endfor %}

            wire                  any;
            wire [INDEX_BITS-1:0] index;
            wire [CODE_BITS-1:0]  key;
            reg  [PATTERNS-1:0]   full_reg;
            reg  [1:0]            any_reg;
            reg  [INDEX_BITS-1:0] index_reg;
            reg  [CODE_BITS-1:0]  key_reg;

            wire [8*GROUPS+PATTERNS-1:0] full = { {(8*GROUPS){1'b0}}, full_reg};
            wire                         unused_full = &full;
            reg  [GROUPS-1:0]            found_reg;
            reg  [GROUPS*INDEX_BITS-1:0] firsts_reg;

            for (group = 0; group < GROUPS; group = group + 1) begin : g_group
                localparam [28:0] NUMBER = group;

                wire        found;
                wire [2:0]  low;
                wire [31:0] place = {NUMBER, low};
                wire        unused_place = &place;

                {= top =}_first_set #(.INPUTS(8)) lowest (.bits(full[8*group +: 8]), .any(found), .index(low));

                always @(posedge clk) {found_reg[group], firsts_reg[group*INDEX_BITS +: INDEX_BITS]} <= {found, place[INDEX_BITS-1:0]};
            end

            {= top =}_priority_tree #(.INPUTS(GROUPS), .WIDTH(INDEX_BITS)) longest (.valid(found_reg), .words(firsts_reg), .any(any), .word(index));

            {= top =}_rom #(
                .WORDS(PATTERNS), .ADDRESS_BITS(INDEX_BITS), .WIDTH(CODE_BITS), .TABLE(KEYS_TABLE), .IMAGE(KEYS_IMAGE)
            ) keys (
                .clk(clk), .bus(bus), .read(1'b1), .address(index_reg), .data(key)
            );

            always @(posedge clk) begin
                full_reg <= partial0_reg{% for tile in 1..shape.split.tiles() %} & partial{= tile =}_reg{% endfor %};
                {any_reg, index_reg} <= {any_reg[0], any, index};
                key_reg <= key & {CODE_BITS{any_reg[1]}};
            end

            assign codes[lane*CODE_BITS +: CODE_BITS] = key_reg;
        end
    endgenerate

endmodule
