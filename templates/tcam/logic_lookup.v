// The TCAM of the {= unit.name() =} patterns, in logic: match lines, the priority encoder that finds
// the first that is high, and that entry's action. No two lines of one rank are high
// together, so a rank is encoded by ORs, and only the ranks need priority.
{%- if unit.carried_bits > 0 %}
//
// A state's first entry has no line. It travels with the state, above it in the key, and
// one comparator serves all of those.
{%- endif %}
//
// Latency: 1 cycle, and one for each register.
{% include "tcam/lookup_ports.vh" %}
    localparam INDEX_BITS = $clog2(GROUP) + ADDRESS_BITS;
    localparam RANKS = {= ranks.len() =};

    // Whether a line is high, above the number of its entry.
    function [INDEX_BITS:0] encoded(input [ADDRESS_BITS-1:0] f_group, input [GROUP-1:0] f_lines);
        reg [7:0] f_fours;
        reg [3:0] f_columns;
        integer   f_at;
        begin
            f_columns = 0;
            for (f_at = 0; f_at < 8; f_at = f_at + 1) begin
                f_fours[f_at] = |f_lines[4*f_at +: 4];
                f_columns = f_columns | f_lines[4*f_at +: 4];
            end
            encoded = {
                |f_fours, f_group & {ADDRESS_BITS{|f_fours}},
                |(f_fours & 8'hf0), |(f_fours & 8'hcc), |(f_fours & 8'haa), |(f_columns & 4'hc), |(f_columns & 4'ha)
            };
        end
    endfunction

    // Each block of lines has its own decoders, named by the block and their lowest bit of the key.
    // They stay modules, or synthesis would merge them, and each would have to reach all lines.
{%- for Digit { block, low, bits } in digits %}
    wire [{= (1 << bits) - 1 =}:0] d{= block =}_{= low =};
    wire unused{= block =}_{= low =} = &d{= block =}_{= low =};
    (* keep_hierarchy = "yes" *)
    {= top =}_key_decoder #(.BITS({= bits =})) decoder{= block =}_{= low =} (.digit(key[{= low =} +: {= bits =}]), .lines(d{= block =}_{= low =}));
{%- endfor %}

    wire [RANKS-1:0]            found, late_found;
    wire [RANKS*INDEX_BITS-1:0] firsts, late_firsts;
{%- for groups in ranks %}
{%- let rank = loop.index0 %}
{% for (number, lines) in groups %}
    wire [GROUP-1:0]    lines{= rank =}_{= number =};
    wire [INDEX_BITS:0] rank{= rank =}_{= number =} = encoded({= number =}, lines{= rank =}_{= number =});

    {= top =}_lag #(.WIDTH(GROUP), .CYCLES(AFTER_LINES)) after_lines{= rank =}_{= number =} (
        .clk(clk), .rst(1'b0), .out(lines{= rank =}_{= number =}), .in({
            {= lines.join(",\n            ") =}
        })
    );
{%- endfor %}

    assign {found[{= rank =}], firsts[{= rank =}*INDEX_BITS +: INDEX_BITS]} =
        {%- for (number, _) in groups %}
        rank{= rank =}_{= number =}{% if loop.last %};{% else %} |{% endif %}
        {%- endfor %}
{%- endfor %}

    wire [INDEX_BITS-1:0]   first;
    wire [ADDRESS_BITS-1:0] entry;
    wire                    any;
    wire                    unused = &{1'b0, page, key, first, any};

    {= top =}_lag #(.WIDTH(RANKS * (1 + INDEX_BITS)), .CYCLES(IN_ENCODER)) in_encoder (
        .clk(clk), .rst(1'b0), .in({found, firsts}), .out({late_found, late_firsts})
    );

    {= top =}_priority_tree #(.INPUTS(RANKS), .WIDTH(INDEX_BITS)) tree (.valid(late_found), .words(late_firsts), .any(any), .word(first));
{%- if unit.carried_bits > 0 %}

    localparam K = {= unit.format.k =};

    // The entry's number, above its fields. It tests those whose ninth bit is set.
    wire [9*K-1:0]          wanted;
    wire [ADDRESS_BITS-1:0] carried, late_carried;
    wire [K-1:0]            agrees;
    wire                    carried_matches;

    assign {carried, wanted} = key[KEY_BITS-1 -: ADDRESS_BITS + 9*K];
    assign entry = carried_matches ? late_carried : first[ADDRESS_BITS-1:0];

    {= top =}_lag #(.WIDTH(1 + ADDRESS_BITS), .CYCLES(AFTER_LINES + IN_ENCODER)) beside_lines (
        .clk(clk), .rst(1'b0), .in({wanted[8] && &agrees, carried}), .out({carried_matches, late_carried})
    );

    genvar field;
    generate
        for (field = 0; field < K; field = field + 1) begin : g_field
            assign agrees[field] = !wanted[9*field+8] || key[9*field +: 9] == wanted[9*field +: 9];
        end
    endgenerate
{%- else %}

    assign entry = first[ADDRESS_BITS-1:0];
{%- endif %}

    wire [ADDRESS_BITS-1:0] address;

    {= top =}_lag #(.WIDTH(ADDRESS_BITS), .CYCLES(AFTER_ENCODER)) after_encoder (.clk(clk), .rst(1'b0), .in(entry), .out(address));

    {= top =}_table #(
        .BLOCK(1), .WORDS({= unit.actions.depth() =}), .ADDRESS_BITS(ADDRESS_BITS), .WIDTH(ACTION_BITS), {= top.table("", unit.actions) =}
    ) actions (
        .clk(clk), .read(1'b1), .address(address), .data(action)
    );

endmodule
