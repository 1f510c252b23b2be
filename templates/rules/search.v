// Looks for a chunk of up to 8 bytes at every place of a window. The window starts at the
// multiple of 8 at or before `from`.
//
// Latency: 5 cycles.
module {= top =}_rule_search #(
    // Places in a window, and bits in the number of one.
    parameter SPAN = 8,
    parameter INDEX_BITS = $clog2(SPAN),
    // Bits in a place in a packet, and in a bound.
    parameter PLACE_BITS = 15,
    parameter BOUND_BITS = PLACE_BITS + 3
) (
    input  wire                  clk,
    input  wire [8*SPAN+63:0]    window,
    input  wire [63:0]           chunk,
    // The bytes of this chunk and those after it.
    input  wire [PLACE_BITS-1:0] left,
    input  wire                  nocase,
    input  wire [1:0]            filler,
    input  wire [BOUND_BITS-1:0] from,
    input  wire [BOUND_BITS-1:0] to,
    // After a search's first chunk, the places that have had all the earlier ones.
    input  wire                  is_first,
    input  wire [SPAN-1:0]       earlier,

    // The places that have this one too, and the first of them.
    output reg  [SPAN-1:0]       places,
    output reg                   found,
    output reg  [INDEX_BITS-1:0] index,
    // The bounds reach into the next window, and the filler does.
    output reg                   has_next_window
);

    localparam [1:0] ANY = {= words::ANY_FILLER =}, BLANKS = {= words::BLANK_FILLER =};
    localparam [7:0] TAB = 9, LF = 10, CR = 13;

    // Stage 1 folds the bytes, and tells which would end the filler.
    wire [8*SPAN+55:0] folded;
    wire [SPAN-1:0]    stops;
    wire               unused = &{1'b0, window};

    genvar at;
    generate
        for (at = 0; at < SPAN + 7; at = at + 1) begin : g_fold
            wire [7:0] own = window[8*at +: 8];
            wire       is_upper = own[7:5] == 3'b010 && own[4:0] != 0 && own[4:0] <= 26;

            assign folded[8*at +: 8] = {own[7:6], own[5] || nocase && is_upper, own[4:0]};
        end

        for (at = 0; at < SPAN; at = at + 1) begin : g_stop
            wire [7:0] own = window[8*at +: 8];
            wire [7:0] next = window[8*at+8 +: 8];
            wire       ends_line = own == LF && next != " " && next != TAB;
            wire       is_blank = own == " " || own == TAB || own == CR || own == LF || own == ":";

            assign stops[at] = filler != ANY && ends_line || filler == BLANKS && !is_blank;
        end
    endgenerate

    reg [8*SPAN+55:0]    bytes1_reg;
    reg [63:0]           chunk1_reg;
    reg [7:0]            spare1_reg;
    reg [SPAN-1:0]       stops1_reg, earlier1_reg;
    reg                  is_first1_reg;
    // The first and the last place, from the window's start.
    reg [2:0]            from1_reg;
    reg [BOUND_BITS-1:0] to1_reg;

    always @(posedge clk) begin
        bytes1_reg <= folded;
        chunk1_reg <= chunk;
        spare1_reg <= left[PLACE_BITS-1:3] != 0 ? 8'd0 : 8'hff << left[2:0];
        stops1_reg <= stops;
        earlier1_reg <= earlier;
        is_first1_reg <= is_first;
        from1_reg <= from[2:0];
        to1_reg <= to - {from[BOUND_BITS-1:3], 3'd0};
    end

    // Stage 2 compares, and marks the places within the bounds.
    wire            is_empty = to1_reg[BOUND_BITS-1];
    wire            reaches_on = !is_empty && to1_reg[BOUND_BITS-2:INDEX_BITS] != 0;
    wire [SPAN-1:0] up_to = ~({ {(SPAN-1){1'b1}}, 1'b0} << to1_reg[INDEX_BITS-1:0]) | {SPAN{reaches_on}};
    wire [SPAN-1:0] bounded = up_to & {SPAN{1'b1}} << from1_reg & ~{SPAN{is_empty}};
    wire [SPAN-1:0] equal;

    genvar offset;
    generate
        for (at = 0; at < SPAN; at = at + 1) begin : g_place
            wire [7:0] same;

            for (offset = 0; offset < 8; offset = offset + 1) begin : g_byte
                assign same[offset] = bytes1_reg[8*(at+offset) +: 8] == chunk1_reg[8*offset +: 8];
            end

            assign equal[at] = &(same | spare1_reg);
        end
    endgenerate

    reg [SPAN-1:0] equal2_reg, allowed2_reg, stops2_reg;
    reg            reaches_on2_reg;

    always @(posedge clk) begin
        equal2_reg <= equal;
        allowed2_reg <= is_first1_reg ? bounded : earlier1_reg;
        // A stop at the last place changes nothing, and the byte after it may not be the packet's.
        stops2_reg <= stops1_reg & bounded & {reaches_on, bounded[SPAN-1:1]};
        reaches_on2_reg <= reaches_on;
    end

    // Stage 3 leaves out the places after a stop; stages 4 and 5 find the first.
    wire [SPAN-1:0]       stopped;
    wire                  any;
    wire [INDEX_BITS-1:0] lowest;
    reg  [SPAN-1:0]       places3_reg, places4_reg;
    reg                   has_next3_reg, has_next4_reg;

    {= top =}_above_lowest #(.WIDTH(SPAN)) after_stop (.bits(stops2_reg), .later(stopped));

    {= top =}_priority_encoder #(.INPUTS(SPAN), .GROUP(8), .INDEX_BITS(INDEX_BITS), .REGISTERED(1)) encoder (
        .clk(clk), .bits(places3_reg), .any(any), .index(lowest)
    );

    always @(posedge clk) begin
        places3_reg <= equal2_reg & allowed2_reg & ~stopped;
        has_next3_reg <= reaches_on2_reg && stops2_reg == 0;

        places4_reg <= places3_reg;
        has_next4_reg <= has_next3_reg;

        places <= places4_reg;
        found <= any;
        index <= lowest;
        has_next_window <= has_next4_reg;
    end

endmodule
