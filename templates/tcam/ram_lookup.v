{% macro read(table, word, address) %}
{%- if table.storage == Storage::Wide %}
{%- for slice in table.slices(target) %}
    {= top =}_wide_slice #(
        .ADDRESS_BITS({= table.address_bits() =}), .TABLE_WIDTH(ENTRIES), .LOW({= slice.low =}), .WIDTH({= slice.bits =}),
        {= top.base("", table) =}, .IMAGE_FILE({MEM_PATH, "/{= top =}_{= slice.file =}"})
    ) {= word =}_slice{= loop.index0 =} (
        .clk(clk), .bus(bus), .address({= address =}), .data({= word =}[{= slice.low =} +: {= slice.bits =}])
    );
{%- endfor %}
{%- else %}
    {= top =}_table #(
        .WORDS({= table.depth() =}), .ADDRESS_BITS({= table.address_bits() =}), .WIDTH(ENTRIES), {= top.live() =}{= top.table("", table) =}
    ) {= word =}_table (
        .clk(clk), {= top.bus() =}.read(1'b1), .address({= address =}), .data({= word =})
    );
{%- endif %}
{%- endmacro -%}
// The TCAM of the {= unit.name() =} patterns, in RAM. Each field of the key addresses a RAM, whose
// word has a bit for each entry that admits that value. The priority encoder finds the
// first entry that all of them admit, and that entry's action is read at once.
//
// Latency: 1 cycle, and one for each register.
{% include "tcam/lookup_ports.vh" %}
    localparam ENTRIES = {= unit.slots() =};

    wire [ADDRESS_BITS-1:0] first;
    wire                    any;
    wire                    unused = &{1'b0, page, any};
{%- let fields = unit.format.fields() %}
{%- for table in unit.fields %}

    wire [ENTRIES-1:0] field{= loop.index0 =};
{%- let number = loop.index0 %}
{%- let (low, bits) = fields[loop.index0] %}
{% call read(table, "field{}"|format(number), "key[{} +: {}]"|format(low, bits)) %}{% endcall %}
{%- endfor %}
{%- if let Some(valid) = unit.valid %}

    wire [ENTRIES-1:0] valid;
{% call read(valid, "valid", "page") %}{% endcall %}
{%- endif %}

    wire [ENTRIES-1:0] lines = {% if unit.valid.is_some() %}valid & {% endif %}field0{% for field in 1..fields.len() %} & field{= field =}{% endfor %};

    wire [ENTRIES-1:0] late_lines;

    {= top =}_lag #(.WIDTH(ENTRIES), .CYCLES(AFTER_LINES)) after_lines (.clk(clk), .rst(1'b0), .in(lines), .out(late_lines));

    {= top =}_priority_encoder #(.INPUTS(ENTRIES), .GROUP(GROUP), .INDEX_BITS(ADDRESS_BITS), .REGISTERED(IN_ENCODER)) encoder (
        .clk(clk), .bits(late_lines), .any(any), .index(first)
    );

    wire [ADDRESS_BITS-1:0] address;

    {= top =}_lag #(.WIDTH(ADDRESS_BITS), .CYCLES(AFTER_ENCODER)) after_encoder (.clk(clk), .rst(1'b0), .in(first), .out(address));

    {= top =}_table #(
        .ASYNC(1), .WORDS({= unit.actions.depth() =}), .ADDRESS_BITS(ADDRESS_BITS), .WIDTH(ACTION_BITS), {= top.table("", unit.actions) =}
    ) actions (
        .clk(clk), {= top.bus() =}.read(1'b1), .address(address), .data(action)
    );

endmodule
