// The index of a state's rules for a byte: its row, with the byte's bits put in where
// its mask has ones.
//
// Latency: none.
module {= top =}_row_index #(
    // The fields of a state.
    parameter TAG_BITS = 1,
    parameter ROW_BITS = 1,
    parameter MASK_BITS = 1,
    // The masks, number 0 lowest.
    parameter [(8 << MASK_BITS)-1:0] MASKS = 0
) (
    input  wire [MASK_BITS+ROW_BITS+TAG_BITS-1:0] state,
    input  wire [7:0]                             data,
    output wire [ROW_BITS-1:0]                    index
);

    wire [7:0]          mask = MASKS[state[ROW_BITS + TAG_BITS +: MASK_BITS]*8 +: 8];
    wire [ROW_BITS+7:0] hashed = { {ROW_BITS{1'b0}}, data & mask};
    wire                unused = &{1'b0, hashed, state};

    assign index = state[TAG_BITS +: ROW_BITS] | hashed[ROW_BITS-1:0];

endmodule
