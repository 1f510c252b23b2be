// The TCAM of the {= unit.name() =} patterns, in RAM. Each field of the key addresses a RAM, whose
// word has a bit for each entry that admits that value. The priority encoder finds the
// first entry that all of them admit, and that entry's action is read at once.
//
// Latency: 1 cycle.
{% include "tcam/lookup_ports.vh" %}
    localparam ENTRIES = {= unit.slots() =};

    wire [ADDRESS_BITS-1:0] first;
    wire                    any;
    wire                    unused = &{1'b0, page, any};
{%- let fields = unit.format.fields() %}
{%- for table in unit.fields %}

    wire [ENTRIES-1:0] field{= loop.index0 =};

    {= top =}_table #(
        .WORDS({= table.depth() =}), .ADDRESS_BITS({= fields[loop.index0].1 =}), .WIDTH(ENTRIES), {= top.live() =}{= top.table("", table) =}
    ) ram{= loop.index0 =} (
        .clk(clk), {= top.bus() =}.read(1'b1), .address(key[{= fields[loop.index0].0 =} +: {= fields[loop.index0].1 =}]), .data(field{= loop.index0 =})
    );
{%- endfor %}
{%- if let Some(valid) = unit.valid %}

    wire [ENTRIES-1:0] valid;

    {= top =}_table #(.WIDTH(ENTRIES), {= top.table("", valid) =}) pages (
        .clk(clk), .bus(bus), .read(1'b1), .address(page), .data(valid)
    );
{%- endif %}

    wire [ENTRIES-1:0] lines = {% if unit.valid.is_some() %}valid & {% endif %}field0{% for field in 1..fields.len() %} & field{= field =}{% endfor %};

    {= top =}_priority_encoder #(.INPUTS(ENTRIES), .GROUP(GROUP), .INDEX_BITS(ADDRESS_BITS)) encoder (
        .clk(clk), .bits(lines), .any(any), .index(first)
    );

    {= top =}_table #(
        .ASYNC(1), .WORDS({= unit.actions.depth() =}), .ADDRESS_BITS(ADDRESS_BITS), .WIDTH(ACTION_BITS), {= top.table("", unit.actions) =}
    ) actions (
        .clk(clk), {= top.bus() =}.read(1'b1), .address(first), .data(action)
    );

endmodule
