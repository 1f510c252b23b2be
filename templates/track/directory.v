// Finds a connection's slot from its hash, or gives it one. The hash chooses a set, whose
// ways have tags. A hand goes round each set for a victim, and passes once over a way that
// is protected. After a reset all sets are emptied, one a cycle; no frame gets here
// until well after the last.
//
// Latency: 7 cycles.
module {= top =}_directory #(
    // Slots, the ways of a set, and bits in a set's number and in a slot's.
    parameter CONNECTIONS = 1,
    parameter WAYS = 1,
    parameter SET_BITS = 1,
    parameter SLOT_BITS = 1,
    parameter TAG_BITS = 1
) (
    input  wire                 clk,
    input  wire                 rst,
    output reg                  clearing,

    input  wire                 in_valid,
    input  wire [SET_BITS-1:0]  in_set,
    input  wire [TAG_BITS-1:0]  in_tag,
    // A connection without a slot gets one; its way is protected; it loses that.
    input  wire                 in_allocates,
    input  wire                 in_protects,
    input  wire                 in_ends,

    // The connection has a slot; it has just got it; another has lost it.
    output reg                  out_valid,
    output reg                  out_is_new,
    output reg                  out_evicts,
    output reg  [SLOT_BITS-1:0] out_slot
);

    localparam [31:0] LAST_SET = CONNECTIONS / WAYS - 1;
    // A set: each way's tag, whether it is in use, whether it is protected, and the hand, one-hot.
    localparam USED = WAYS*TAG_BITS;
    localparam PROTECTED = USED + WAYS;
    localparam HAND = PROTECTED + WAYS;
    localparam WIDTH = HAND + WAYS;

    // Cycle 0 of the table's step.
    reg                valid_reg, clears_reg;
    reg [SET_BITS-1:0] set_reg, cleared_reg;

    always @(posedge clk) begin
        valid_reg <= in_valid || clearing;
        clears_reg <= clearing;
        set_reg <= clearing ? cleared_reg : in_set & LAST_SET[SET_BITS-1:0];
        cleared_reg <= cleared_reg + 1'b1;
        if (cleared_reg == LAST_SET[SET_BITS-1:0]) clearing <= 1'b0;
        if (rst) begin
            valid_reg <= 1'b0;
            cleared_reg <= 0;
            clearing <= 1'b1;
        end
    end

    wire [WIDTH-1:0] early, current;
    reg  [WIDTH-1:0] next;
    wire             follows;

    {= top =}_state_table #(.WIDTH(WIDTH), .ADDRESS_BITS(SET_BITS)) sets (
        .clk(clk), .rst(rst), .valid(valid_reg), .address(set_reg), .restart(1'b0),
        .early(early), .follows(follows), .current(current), .next(next)
    );

    // Cycle 3: the tag is held against those of the set, and against that of the step before.
    wire                valid3, allocates3, protects3, ends3, unused_valid, clears4;
    wire [TAG_BITS-1:0] tag3;
    wire [SET_BITS-1:0] set4;

    {= top =}_delay #(.WIDTH(3 + TAG_BITS), .CYCLES(4)) visit (
        .clk(clk), .rst(rst), .advance(1'b1),
        .in_valid(in_valid), .in_data({in_allocates, in_protects, in_ends, in_tag}),
        .out_valid(valid3), .out_data({allocates3, protects3, ends3, tag3})
    );

    {= top =}_delay #(.WIDTH(1 + SET_BITS), .CYCLES(4)) beside_table (
        .clk(clk), .rst(1'b0), .advance(1'b1),
        .in_valid(1'b0), .in_data({clears_reg, set_reg}), .out_valid(unused_valid), .out_data({clears4, set4})
    );

    reg                valid4_reg, allocates4_reg, protects4_reg, ends4_reg, has_same_tag_reg;
    reg [TAG_BITS-1:0] tag4_reg;
    reg [WAYS-1:0]     had_tag_reg;

    integer way;
    always @(posedge clk) begin
        valid4_reg <= valid3 && !rst;
        allocates4_reg <= allocates3;
        protects4_reg <= protects3;
        ends4_reg <= ends3;
        tag4_reg <= tag3;
        has_same_tag_reg <= tag3 == tag4_reg;
        for (way = 0; way < WAYS; way = way + 1) begin
            had_tag_reg[way] <= early[USED + way] && early[way*TAG_BITS +: TAG_BITS] == tag3;
        end
    end

    // Cycle 4: the way is chosen. The step before may have given one to its own tag.
    reg [WAYS-1:0] given_reg;

    wire [WAYS-1:0] was_given = given_reg & {WAYS{follows}};
    wire [WAYS-1:0] has_tag = was_given & {WAYS{has_same_tag_reg}} | ~was_given & had_tag_reg;
    wire            allocates = allocates4_reg && has_tag == 0;
    wire [WAYS-1:0] is_protected = current[PROTECTED +: WAYS];
    wire [WAYS-1:0] hand = current[HAND +: WAYS];

    // The ways that the hand gets to, and the victim, one-hot.
    reg [WAYS-1:0] reached, victim;
    reg            passes;

    integer at, back;
    always @* begin
        for (at = 0; at < WAYS; at = at + 1) begin
            reached[at] = 1'b0;
            victim[at] = hand[at] && &is_protected;
            passes = 1'b1;
            for (back = 0; back < WAYS; back = back + 1) begin
                reached[at] = reached[at] || passes && hand[(at + WAYS - back) % WAYS];
                passes = passes && is_protected[(at + 2*WAYS - back - 1) % WAYS];
            end
            victim[at] = victim[at] || reached[at] && !is_protected[at];
        end
    end

    wire [WAYS-1:0]   protecting = {WAYS{protects4_reg && !ends4_reg}};
    wire [WAYS-1:0]   after_a_miss = is_protected & ~reached | victim & protecting;
    wire [WAYS-1:0]   after_a_hit = is_protected & ~(has_tag & {WAYS{ends4_reg}}) | has_tag & protecting;
    wire [2*WAYS-1:0] past_victim = {victim, victim} << 1;
    wire [WAYS-1:0]   given = victim & {WAYS{allocates}};

    integer tagged_way;
    always @* begin
        for (tagged_way = 0; tagged_way < WAYS; tagged_way = tagged_way + 1) begin
            next[tagged_way*TAG_BITS +: TAG_BITS] = given[tagged_way] ? tag4_reg : current[tagged_way*TAG_BITS +: TAG_BITS];
        end
        next[USED +: WAYS] = current[USED +: WAYS] | given;
        next[PROTECTED +: WAYS] = allocates ? after_a_miss : after_a_hit;
        next[HAND +: WAYS] = allocates ? past_victim[WAYS +: WAYS] : hand;
        if (clears4) begin
            next[USED +: 2*WAYS] = 0;
            next[HAND +: WAYS] = 1;
        end
    end

    // Cycle 5: the slot's number.
    reg [WAYS-1:0]     found_reg, was_used_reg;
    reg [SET_BITS-1:0] set5_reg;
    reg                valid5_reg;

    wire [WAYS+3:0] chosen = {4'd0, given_reg | found_reg};
    wire [31:0]     slot = { {(32-SET_BITS){1'b0}}, set5_reg} * WAYS | {30'd0, chosen[3] || chosen[2], chosen[3] || chosen[1]};
    wire            unused = &{1'b0, slot, early, past_victim};

    always @(posedge clk) begin
        valid5_reg <= valid4_reg && !rst;
        given_reg <= given;
        found_reg <= has_tag;
        was_used_reg <= current[USED +: WAYS];
        set5_reg <= set4;

        out_valid <= valid5_reg && chosen != 0 && !rst;
        out_is_new <= given_reg != 0;
        out_evicts <= (given_reg & was_used_reg) != 0;
        out_slot <= slot[SLOT_BITS-1:0];
    end

endmodule
