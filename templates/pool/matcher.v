// A pool of like units, each with some of the patterns or spare. A unit gives the key of
// its longest match: its length above its code. The highest key of each strand wins.
//
// Latency: {= engine.latency.unwrap_or(0) =} cycles.
{% include "blocks/matcher_ports.vh" %}

    localparam UNITS = {= tables.hardware.units.len() =};
    localparam KEY_BITS = {= tables.hardware.key_bits =};
    localparam UNIT_BITS = LANES * KEY_BITS;

    // Whether each lane's next byte starts a packet.
    reg  [LANES-1:0]           fresh_reg, step1_reg, step2_reg, first1_reg, first2_reg;
    reg  [LANES*8-1:0]         data1_reg, exact_reg, nocase_reg;
    wire [LANES*8-1:0]         folded;
    wire [UNITS*UNIT_BITS-1:0] exact_keys, nocase_keys;
    wire [UNIT_BITS-1:0]       exact_best, nocase_best;
    wire                       unused = &{1'b0, in_page, fresh_reg, exact_best, nocase_best};

    always @(posedge clk) begin
        fresh_reg <= rst ? {LANES{1'b1}} : in_valid & in_last | ~in_valid & fresh_reg;
        step1_reg <= in_valid & in_count;
        first1_reg <= {% if top.flows > 0 %}in_restart{% else %}fresh_reg{% endif %};
        data1_reg <= in_data;
        step2_reg <= step1_reg;
        first2_reg <= first1_reg;
        exact_reg <= data1_reg;
        nocase_reg <= folded;
    end

    {= top =}_max_tree #(.INPUTS(UNITS), .STREAMS(LANES), .WIDTH(KEY_BITS), .LEVELS($clog2(UNITS))) trees [1:0] (
        .clk(clk), .in({nocase_keys, exact_keys}), .out({nocase_best, exact_best})
    );

    genvar lane;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            {= top =}_case_folder folder (.in(data1_reg[lane*8 +: 8]), .out(folded[lane*8 +: 8]));

            assign codes[lane*STRANDS*CODE_BITS +: STRANDS*CODE_BITS] =
                {nocase_best[lane*KEY_BITS +: CODE_BITS], exact_best[lane*KEY_BITS +: CODE_BITS]};
        end
    endgenerate
{%- for unit in tables.hardware.units %}
{%- let name = unit.name.as_str() %}

    wire {= top.bus_range() =}          {= name =}_bus;
    wire [LANES*8-1:0]   {= name =}_data;
    wire [UNIT_BITS-1:0] {= name =}_keys;

    {= top =}_unit_switch #(.LANES(LANES), .KEY_BITS(KEY_BITS), {= top.table("", unit.switch) =}) {= name =}_switch (
        .clk(clk), .in_bus(bus), .bus({= name =}_bus), .exact(exact_reg), .nocase(nocase_reg), .data({= name =}_data), .keys({= name =}_keys),
        .exact_keys(exact_keys[{= loop.index0 =}*UNIT_BITS +: UNIT_BITS]), .nocase_keys(nocase_keys[{= loop.index0 =}*UNIT_BITS +: UNIT_BITS])
    );

    {= tables.instance =}, .CODE_BITS(KEY_BITS),
        {= unit.parameters(top) =}
    ) {= name =} (
        .clk(clk), {% if top.flows > 0 %}.in_flow(in_flow), .in_restart(in_restart), {% endif %}.bus({= name =}_bus),
        .step(step2_reg), .first(first2_reg), .data({= name =}_data), .codes({= name =}_keys)
    );
{%- endfor %}

endmodule
