// The shift-or matcher: the match lines, and the pipelined encoders that make
// of them one code for each byte and strand.
//
// Latency: {= tables.matcher_latency(job) =} cycles.
{% include "blocks/matcher_ports.vh" %}

    localparam LINES = {= tables.circuit.lines.len() =};
    // Cycles from a byte to its match lines, and levels of the trees that gather the groups.
    localparam LINE_LATENCY = {= tables.circuit.latency() =};
    localparam LEVELS = {= tables.levels() =};
    localparam SHARE_BITS = BYTES * CODE_BITS;

    // The collector ignores the codes of bytes that aren't there.
    wire unused = &{1'b0, in_count{% if top.loadable %}, in_page{% endif %}};

    wire [LANES-1:0]             clear = in_valid & in_last | {LANES{rst}};
    wire [LANES*LINES*BYTES-1:0] lines;

    {= top.own =}_match_lines #(.MEM_PATH(MEM_PATH)) match_lines (
        .clk(clk), {= top.pass_flows() =}{% if top.flows > 0 %}.in_count(in_count), {% endif %}.step(in_valid), .clear(clear), .data(in_data), .lines(lines)
    );

    genvar lane, index;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            wire late_step, late_clear;

            {= top =}_delay #(.WIDTH(1), .CYCLES(LINE_LATENCY)) beside_lines (
                .clk(clk), .rst(1'b0), .advance(1'b1),
                .in_valid(in_valid[lane]), .in_data(clear[lane]), .out_valid(late_step), .out_data(late_clear)
            );
{%- for groups in tables.strands %}
{%- let strand = loop.index0 %}

            // Strand {= strand =}.
            wire [{= groups.len() =}*SHARE_BITS-1:0] shares{= strand =};
            wire [{= groups.len() =}*BYTES-1:0] fresh{= strand =};
            wire [SHARE_BITS-1:0] longest{= strand =}, codes{= strand =};
{%- for group in groups %}

            {= top =}_line_group #(
                .BYTES(BYTES), .LINES({= group.terms.words.len() =}), .CODE_BITS(CODE_BITS),
                .TRACKED({= group.terms.words.len() =}'h{= "{:x}"|format(group.tracked) =}), .TERMS({= group.terms.planes_literal() =})
            ) group{= strand =}_{= loop.index0 =} (
                .clk(clk), .step(late_step), .clear(late_clear),
                .lines(lines[(lane*LINES + {= group.first_line =})*BYTES +: {= group.terms.words.len() =}*BYTES]),
                .shares(shares{= strand =}[{= loop.index0 =}*SHARE_BITS +: SHARE_BITS]), .fresh(fresh{= strand =}[{= loop.index0 =}*BYTES +: BYTES])
            );
{%- endfor %}

            {= top =}_reduce_tree #(.INPUTS({= groups.len() =}), .WIDTH(SHARE_BITS), .LEVELS(LEVELS), .OPERATOR("^")) code_tree{= strand =} (
                .clk(clk), .in(shares{= strand =}), .out(longest{= strand =})
            );
{%- if job.first_only %}

            wire [BYTES-1:0] any_fresh{= strand =};

            {= top =}_reduce_tree #(.INPUTS({= groups.len() =}), .WIDTH(BYTES), .LEVELS(LEVELS), .OPERATOR("|")) fresh_tree{= strand =} (
                .clk(clk), .in(fresh{= strand =}), .out(any_fresh{= strand =})
            );

            {= top =}_repeat_gate #(.BYTES(BYTES), .CODE_BITS(CODE_BITS)) gate{= strand =} (
                .clk(clk), .in_codes(longest{= strand =}), .fresh(any_fresh{= strand =}), .out_codes(codes{= strand =})
            );
{%- else %}

            wire unused_fresh{= strand =} = &{1'b0, fresh{= strand =}};

            assign codes{= strand =} = longest{= strand =};
{%- endif %}

            for (index = 0; index < BYTES; index = index + 1) begin : g_strand{= strand =}
                assign codes[((lane*BYTES + index)*STRANDS + {= strand =})*CODE_BITS +: CODE_BITS] =
                    codes{= strand =}[index*CODE_BITS +: CODE_BITS];
            end
{%- endfor %}
        end
    endgenerate

endmodule
