// The bit-split matcher, after Tan and Sherwood: every byte goes to every rule
// module, and their shares XOR to the code of the longest match. Exact and
// case-insensitive patterns are separate strands, each with its own code.
//
// Latency: {= tables.matcher_latency() =} cycles.
{% include "blocks/matcher_ports.vh" %}

    localparam PORTS = {= job.target.ram_ports =};
    localparam SHARE_BITS = LANES * CODE_BITS;

    // The tiles run on from one packet into the next.
    wire unused = &{1'b0, rst, in_last};

    reg [LANES-1:0]   step1_reg, step2_reg;
    reg [LANES*8-1:0] data1_reg;

    always @(posedge clk) begin
        step1_reg <= in_valid & in_count;
        step2_reg <= step1_reg;
        data1_reg <= in_data;
    end

    genvar lane;
{%- for strand in tables.strands %}
{%- let name = strand.name() %}
{%- let strand_index = loop.index0 %}

    // The {= name =} patterns.
    wire [LANES*8-1:0] {= name =}_symbols;
    wire [{= strand.modules.len() =}*SHARE_BITS-1:0] {= name =}_shares;
    wire [SHARE_BITS-1:0] {= name =}_codes;

    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_{= name =}
            wire [7:0] data;
            reg  [7:0] symbols_reg;
{% if strand.nocase %}
            {= top =}_case_folder folder (.in(data1_reg[lane*8 +: 8]), .out(data));
{%- else %}
            assign data = data1_reg[lane*8 +: 8];
{%- endif %}

            always @(posedge clk) begin
                symbols_reg <= { {%- for bit in strand.order.iter().rev() %}data[{= bit =}]{% if !loop.last %}, {% endif %}{% endfor -%} };
            end

            assign {= name =}_symbols[lane*8 +: 8] = symbols_reg;
            assign codes[(lane*STRANDS + {= strand_index =})*CODE_BITS +: CODE_BITS] = {= name =}_codes[lane*CODE_BITS +: CODE_BITS];
        end
    endgenerate

    {= top =}_reduce_tree #(
        .INPUTS({= strand.modules.len() =}), .WIDTH(SHARE_BITS), .LEVELS({= tables.levels() =}), .OPERATOR("^")
    ) {= name =}_tree (
        .clk(clk), .in({= name =}_shares), .out({= name =}_codes)
    );
{%- for module in strand.modules %}
{% for tile in module.tiles %}
    wire [LANES*{= tile.next.width =}-1:0] {= module.name =}_states{= loop.index0 =};
{%- endfor %}

    {= top =}_rule_module #(
        .LANES(LANES), .PORTS(PORTS)
{%- for tile in module.tiles %},
        .TILE{= loop.index0 =}_STATES({= tables.states(tile) =}), .TILE{= loop.index0 =}_IMAGE({= tile.next.path_literal(top) =})
{%- endfor %}
    ) {= module.name =} (
        .clk(clk), {= top.pass_flows() =}.step(step2_reg), .symbols({= name =}_symbols)
{%- for tile in module.tiles %}, .states{= loop.index0 =}({= module.name =}_states{= loop.index0 =}){% endfor %}
    );

    // They stay a module, so that synthesis maps them once for all lanes.
    (* keep_hierarchy = "yes" *)
    {= top.own =}_{= module.name =}_vectors {= module.name =}_vectors [LANES-1:0] (
        .clk(clk){% for tile in module.tiles %}, .state{= loop.index0 =}({= module.name =}_states{= loop.index0 =}){% endfor %},
        .share({= name =}_shares[{= loop.index0 =}*SHARE_BITS +: SHARE_BITS])
    );
{%- endfor %}
{%- endfor %}

endmodule
