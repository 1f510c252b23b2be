// The TCAM of the {= unit.name() =} patterns, in RAM. Each field of the key addresses a RAM, whose
// word has a bit for each entry that admits that value. The priority encoder finds the
// first entry that all of them admit, and that entry's action is read at once.
//
// Latency: 1 cycle.
{% include "tcam/lookup_ports.vh" %}
    localparam ENTRIES = {= unit.slots() =};
    localparam GROUPS = (ENTRIES + GROUP - 1) / GROUP;

    wire [GROUPS-1:0]            found;
    wire [GROUPS*INDEX_BITS-1:0] firsts;
    wire [INDEX_BITS-1:0]        first;
    wire                         any;
    wire                         unused = &{1'b0, bank, first, any};
{%- let fields = unit.format.fields() %}
{%- for table in unit.fields %}

    wire [ENTRIES-1:0] field{= loop.index0 =};

    {= top =}_rom #(
        .WORDS({= table.depth() =}), .ADDRESS_BITS({= fields[loop.index0].1 =}), .WIDTH(ENTRIES), {= top.live() =}{= top.table("", table) =}
    ) ram{= loop.index0 =} (
        .clk(clk), {= top.bus() =}.read(1'b1), .address(key[{= fields[loop.index0].0 =} +: {= fields[loop.index0].1 =}]), .data(field{= loop.index0 =})
    );
{%- endfor %}
{%- if let Some(valid) = unit.valid %}

    wire [ENTRIES-1:0] valid;

    {= top =}_rom #(.WIDTH(ENTRIES), {= top.table("", valid) =}) banks (
        .clk(clk), .bus(bus), .read(1'b1), .address(bank), .data(valid)
    );
{%- endif %}

    wire [GROUPS*GROUP+ENTRIES-1:0] lines = { {(GROUPS*GROUP){1'b0}}, {% if unit.valid.is_some() %}valid & {% endif %}field0{% for field in 1..fields.len() %} & field{= field =}{% endfor %}};
    wire                            unused_lines = &lines[GROUPS*GROUP +: ENTRIES];

    genvar group;
    generate
        for (group = 0; group < GROUPS; group = group + 1) begin : g_group
            localparam [31:0] NUMBER = group;

            assign firsts[group*INDEX_BITS + LOW_BITS +: ADDRESS_BITS] = NUMBER[ADDRESS_BITS-1:0];

            {= top =}_first_set #(.INPUTS(GROUP)) encoder (
                .bits(lines[group*GROUP +: GROUP]), .any(found[group]), .index(firsts[group*INDEX_BITS +: LOW_BITS])
            );
        end
    endgenerate

    {= top =}_priority_tree #(.INPUTS(GROUPS), .WIDTH(INDEX_BITS)) tree (.valid(found), .words(firsts), .any(any), .word(first));

    {= top =}_async_rom #(
        .WORDS({= unit.actions.depth() =}), .ADDRESS_BITS(ADDRESS_BITS), .WIDTH(ACTION_BITS), {= top.table("", unit.actions) =}
    ) actions (
        .clk(clk), {= top.bus() =}.read(1'b1), .address(first[ADDRESS_BITS-1:0]), .data(action)
    );

endmodule
