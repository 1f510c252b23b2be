// The partial match vectors of one rule module, for one lane. A pattern has matched when those
// of all tiles say so, and then adds its constant to the module's share of the code.
//
// States are numbered by their labels read backwards, so the states in which a pattern may have
// ended are one range. A state is decoded as a row and a column, and a range is a part of its
// first row, a part of its last, and the rows between. Each list has a bit for every pattern.
//
// Latency: 3 cycles.
module {= top.own =}_{= module.name =}_vectors (
    input  wire clk,
{%- for tile in module.tiles %}
    input  wire [{= tile.next.width - 1 =}:0] state{= loop.index0 =},
{%- endfor %}
    output wire [{= module.terms.width - 1 =}:0] share
);

    localparam PATTERNS = {= module.terms.words.len() =};

    wire [PATTERNS-1:0] {% for tile in module.tiles %}partial{= loop.index0 =}{% if !loop.last %}, {% endif %}{% endfor %};

    generate
{%- for tile in module.tiles %}
{%- let number = loop.index0 %}
        if (1) begin : g_tile{= number =}
{%- for (digit, low, bits) in tile.digits() %}
            wire [{= 1 << bits =}:0] {= digit =}_is_next, {= digit =}_before_next;
            reg  [{= 1 << bits =}:0] {= digit =}_is, {= digit =}_before;
            wire [{= 1 << bits =}:0] {= digit =}_from = ~{= digit =}_before;
            wire unused_{= digit =} = &{1'b0, {= digit =}_is, {= digit =}_from};

            (* keep_hierarchy = "yes" *)
            {= top =}_digit_decoder #(.BITS({= bits =})) {= digit =} (.digit(state{= number =}[{= low =} +: {= bits =}]), .is({= digit =}_is_next), .is_before({= digit =}_before_next));
{% endfor %}
            always @(posedge clk) begin
                row_is <= row_is_next;
                row_before <= row_before_next;
                column_is <= column_is_next;
                column_before <= column_before_next;
            end
{% let [first_row, left, right, last_row, end, above, below] = tile.range_tests() %}
            assign partial{= number =} =
                  {= first_row =}
                & {= left =}
                & {= right =}
                | {= last_row =}
                & {= end =}
                | {= above =}
                & {= below =};
        end
{%- endfor %}
    endgenerate

    reg [PATTERNS-1:0] full_reg;

    always @(posedge clk) full_reg <= {% for tile in module.tiles %}partial{= loop.index0 =}{% if !loop.last %} & {% endif %}{% endfor %};

    {= top =}_line_encoder #(.LINES(PATTERNS), .CODE_BITS({= module.terms.width =}), .TERMS({= module.terms.planes_literal() =})) encoder (
        .clk(clk), .lines(full_reg), .share(share)
    );

endmodule
