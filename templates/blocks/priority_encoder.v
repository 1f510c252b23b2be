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

    wire [GROUP+INPUTS-1:0]      padded = { {GROUP{1'b0}}, bits};
    wire                         unused = &padded;
    wire [GROUPS-1:0]            found;
    wire [GROUPS*INDEX_BITS-1:0] firsts;

    genvar group;
    generate
        for (group = 0; group < GROUPS; group = group + 1) begin : g_group
            localparam [31:0] NUMBER = group;

            wire                 any_here;
            wire [LOW_BITS-1:0]  low;
            wire [LOW_BITS+31:0] first = {NUMBER, low};
            wire                 unused_high = &first;

            {= top =}_first_set #(.INPUTS(GROUP)) lowest (.bits(padded[group*GROUP +: GROUP]), .any(any_here), .index(low));

            {= top =}_optional_register #(.WIDTH(1 + INDEX_BITS), .PRESENT(REGISTERED)) between (
                .clk(clk), .in({any_here, first[INDEX_BITS-1:0]}), .out({found[group], firsts[group*INDEX_BITS +: INDEX_BITS]})
            );
        end
    endgenerate

    {= top =}_priority_tree #(.INPUTS(GROUPS), .WIDTH(INDEX_BITS)) tree (.valid(found), .words(firsts), .any(any), .word(index));

endmodule
