// The TCAM of the {= unit.name() =} patterns, in {% if form == Form::Logic %}logic{% else %}RAM{% endif %}: a match line for each entry, the
// priority encoder that finds the first that is high, and that entry's action.
{%- if form == Form::Ram %}
//
// Each field of the key addresses a RAM, whose word has a bit for each entry that
// admits that value.
{%- endif %}
//
// Latency: 1 cycle.
module {= top =}_{= unit.name() =}_lookup #(
    // The folder of the memory images.
    parameter MEM_PATH = ".",
    // The rest are fixed when the core is generated.
    parameter KEY_BITS = {= unit.format.key_bits() =},
    parameter ACTION_BITS = {= unit.actions.width =}
) (
    input  wire                   clk,{= top.bus_port() =}
    input  wire                   bank,
    input  wire [KEY_BITS-1:0]    key,
    output wire [ACTION_BITS-1:0] action
);

    localparam ENTRIES = {= unit.slots() =};
    localparam GROUP = {= GROUP =};
    localparam GROUPS = (ENTRIES + GROUP - 1) / GROUP;
    localparam LOW_BITS = $clog2(GROUP);
    localparam INDEX_BITS = $clog2(GROUPS + 1) + LOW_BITS;
    localparam ADDRESS_BITS = {= unit.actions.address_bits() =};

    wire [GROUP-1:0]             lines [0:GROUPS-1];
    wire [GROUPS-1:0]            found;
    wire [GROUPS*INDEX_BITS-1:0] firsts;
    wire [INDEX_BITS-1:0]        first;
    wire                         any;
    wire                         unused = &{1'b0, bank, key, first, any};
{%- let fields = unit.format.fields() %}
{%- if form == Form::Logic %}

    // A field, by its number, has a value.
{%- for (field, value) in self.tested() %}
    wire f{= field =}_{= "{:x}"|format(value) =} = key[{= fields[field].0 =} +: {= fields[field].1 =}] == {= fields[field].1 =}'h{= "{:x}"|format(value) =};
{%- endfor %}
{% for group in self.groups() %}
    assign lines[{= loop.index0 =}] = {
{%- if group.len() < GROUP %}
        {= GROUP - group.len() =}'d0,
{%- endif %}
        {= group.join(",\n        ") =}
    };
{%- endfor %}
{%- else %}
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

    wire [GROUPS*GROUP+ENTRIES-1:0] all = { {(GROUPS*GROUP){1'b0}}, {% if unit.valid.is_some() %}valid & {% endif %}field0{% for field in 1..fields.len() %} & field{= field =}{% endfor %}};
    wire                            unused_lines = &all[GROUPS*GROUP +: ENTRIES];
{%- endif %}

    genvar group;
    generate
        for (group = 0; group < GROUPS; group = group + 1) begin : g_group
            localparam [31:0] NUMBER = group;
{% if form == Form::Ram %}
            assign lines[group] = all[group*GROUP +: GROUP];
{%- endif %}
            assign firsts[group*INDEX_BITS + LOW_BITS +: INDEX_BITS - LOW_BITS] = NUMBER[INDEX_BITS-LOW_BITS-1:0];

            {= top =}_first_set #(.INPUTS(GROUP)) encoder (
                .bits(lines[group]), .any(found[group]), .index(firsts[group*INDEX_BITS +: LOW_BITS])
            );
        end
    endgenerate

    {= top =}_priority_tree #(.INPUTS(GROUPS), .WIDTH(INDEX_BITS)) tree (.valid(found), .words(firsts), .any(any), .word(first));

    {= top =}_{% if form == Form::Logic %}block{% else %}async{% endif %}_rom #(
        .WORDS({= unit.actions.depth() =}), .ADDRESS_BITS(ADDRESS_BITS), .WIDTH(ACTION_BITS), {= top.table("", unit.actions) =}
    ) actions (
        .clk(clk), {= top.bus() =}.read(1'b1), .address(first[ADDRESS_BITS-1:0]), .data(action)
    );

endmodule
