// Picks the next state: that of the one rule in a row that tests this state's tag
// and this input, or else the fallback. Only the rules of priority 2 are in the
// row, so no two can disagree.
//
// Its instances stay modules, so that synthesis maps them as shallow as it can.
//
// Latency: TURNS - 1 cycles, so that the loop through the rule memory takes TURNS.
module {= top =}_rule_selector #(
    // Rules in a row.
    parameter RULES = 4,
    // The fields of a state.
    parameter TAG_BITS = 1,
    parameter ROW_BITS = 1,
    parameter MASK_BITS = 1,
    // The masks, number 0 lowest.
    parameter [(8 << MASK_BITS)-1:0] MASKS = 0,
    // Lanes that take turns in the loop, up to 4.
    parameter TURNS = 1,
    // Not to be set.
    parameter STATE_BITS = MASK_BITS + ROW_BITS + TAG_BITS,
    parameter TEST_BITS = TAG_BITS + 8
) (
    input  wire                                    clk,
    // Each rule's test, above its next state.
    input  wire [RULES*(TEST_BITS+STATE_BITS)-1:0] row,
    input  wire [TEST_BITS-1:0]                    test,
    // Low to take the fallback whatever the row says.
    input  wire                                    enable,
    input  wire [STATE_BITS-1:0]                   fallback,
    output wire [STATE_BITS-1:0]                   next,
    // The byte that the next state meets, and the index of its rules for that.
    input  wire [7:0]                              ahead,
    output wire [ROW_BITS-1:0]                     index
);

    localparam RULE_BITS = TEST_BITS + STATE_BITS;

    // The registers go where they cut the loop most evenly. The RAM's output is slow.
    localparam AFTER_RAM = TURNS >= 3 ? 1 : 0;
    localparam AFTER_COMPARE = TURNS % 2 == 0 ? 1 : 0;
    localparam AFTER_SELECT = AFTER_RAM;

    wire [RULES*RULE_BITS-1:0] row1;
    wire [TEST_BITS-1:0]       test1;
    wire                       enable1;
    wire [STATE_BITS-1:0]      fallback1;

    {= top =}_lag #(.WIDTH(RULES*RULE_BITS + TEST_BITS + 1 + STATE_BITS), .CYCLES(AFTER_RAM)) after_ram (
        .clk(clk), .rst(1'b0), .in({row, test, enable, fallback}), .out({row1, test1, enable1, fallback1})
    );

    wire [STATE_BITS-1:0]       fallback2;
    reg  [RULES-1:0]            hits1;
    reg  [RULES*STATE_BITS-1:0] targets1;
    wire [RULES-1:0]            hits2;
    wire [RULES*STATE_BITS-1:0] targets2;
    reg  [STATE_BITS-1:0]       next2;

    integer rule;
    always @* begin
        for (rule = 0; rule < RULES; rule = rule + 1) begin
            hits1[rule] = enable1 && row1[rule*RULE_BITS + STATE_BITS +: TEST_BITS] == test1;
            targets1[rule*STATE_BITS +: STATE_BITS] = row1[rule*RULE_BITS +: STATE_BITS];
        end
    end

    {= top =}_lag #(.WIDTH(RULES + RULES*STATE_BITS + STATE_BITS), .CYCLES(AFTER_COMPARE)) after_compare (
        .clk(clk), .rst(1'b0), .in({hits1, targets1, fallback1}), .out({hits2, targets2, fallback2})
    );

    integer hit;
    always @* begin
        next2 = fallback2 & {STATE_BITS{hits2 == 0}};
        for (hit = 0; hit < RULES; hit = hit + 1) begin
            next2 = next2 | targets2[hit*STATE_BITS +: STATE_BITS] & {STATE_BITS{hits2[hit]}};
        end
    end

    {= top =}_lag #(.WIDTH(STATE_BITS), .CYCLES(AFTER_SELECT)) after_select (
        .clk(clk), .rst(1'b0), .in(next2), .out(next)
    );

    genvar choice;
    generate
        if (AFTER_SELECT != 0) begin : g_afterwards
            {= top =}_row_index #(.TAG_BITS(TAG_BITS), .ROW_BITS(ROW_BITS), .MASK_BITS(MASK_BITS), .MASKS(MASKS)) hash (
                .state(next), .data(ahead), .index(index)
            );
        end else begin : g_beforehand
            // Every choice is hashed while the rules are compared, which takes a level out of the loop.
            // Synthesis would put that level back, if it saw through the hashes.
            wire [(RULES+1)*STATE_BITS-1:0] states = {fallback2, targets2};
            wire [RULES:0]                  chosen = {hits2 == 0, hits2};
            wire [(RULES+1)*ROW_BITS-1:0]   indexes;
            reg  [ROW_BITS-1:0]             picked;

            for (choice = 0; choice <= RULES; choice = choice + 1) begin : g_choice
                (* keep_hierarchy = "yes" *)
                {= top =}_row_index #(.TAG_BITS(TAG_BITS), .ROW_BITS(ROW_BITS), .MASK_BITS(MASK_BITS), .MASKS(MASKS)) hash (
                    .state(states[choice*STATE_BITS +: STATE_BITS]), .data(ahead), .index(indexes[choice*ROW_BITS +: ROW_BITS])
                );
            end

            integer at;
            always @* begin
                picked = 0;
                for (at = 0; at <= RULES; at = at + 1) picked = picked | indexes[at*ROW_BITS +: ROW_BITS] & {ROW_BITS{chosen[at]}};
            end

            assign index = picked;
        end
    endgenerate

endmodule
