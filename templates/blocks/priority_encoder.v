// Gives the number of the lowest bit that is set among many: first in each group, and
// then among the groups.
//
// Latency: 1 cycle if REGISTERED.
module {= top =}_priority_encoder #(
    // Bits, and how many of them make a group: a power of two.
    parameter INPUTS = 2,
    parameter GROUP = 2,
    // Bits in the number.
    parameter INDEX_BITS = 1,
    // 1 for a register between the two steps.
    parameter REGISTERED = 0
) (
    input  wire                  clk,
    input  wire [INPUTS-1:0]     bits,
    output wire                  any,
    output wire [INDEX_BITS-1:0] index
);

    localparam GROUPS = (INPUTS + GROUP - 1) / GROUP;
    localparam LOW_BITS = $clog2(GROUP);

    wire [GROUP+INPUTS-1:0]    padded = { {GROUP{1'b0}}, bits};
    wire [GROUPS-1:0]          found;
    wire [GROUPS*LOW_BITS-1:0] lows;
    wire [31:0]                high;
    wire [LOW_BITS-1:0]        low;

    genvar group;
    generate
        for (group = 0; group < GROUPS; group = group + 1) begin : g_group
            wire                any_here;
            wire [LOW_BITS-1:0] low_here;

            {= top =}_first_set #(.INPUTS(GROUP)) lowest (.bits(padded[group*GROUP +: GROUP]), .any(any_here), .index(low_here));

            {= top =}_lag #(.WIDTH(1 + LOW_BITS), .CYCLES(REGISTERED)) between (
                .clk(clk), .rst(1'b0), .in({any_here, low_here}), .out({found[group], lows[group*LOW_BITS +: LOW_BITS]})
            );
        end

        if (GROUPS == 1) begin : g_one_group
            assign high = 0;
        end else begin : g_groups
            localparam HIGH_BITS = $clog2(GROUPS);

            wire unused_any;

            {= top =}_first_set #(.INPUTS(GROUPS)) lowest (.bits(found), .any(unused_any), .index(high[HIGH_BITS-1:0]));

            assign high[31:HIGH_BITS] = 0;
        end
    endgenerate

    {= top =}_priority_tree #(.INPUTS(GROUPS), .WIDTH(LOW_BITS)) tree (.valid(found), .words(lows), .any(any), .word(low));

    wire [LOW_BITS+31:0] first = {high, low};
    wire                 unused = &{1'b0, padded, first};

    assign index = first[INDEX_BITS-1:0];

endmodule
