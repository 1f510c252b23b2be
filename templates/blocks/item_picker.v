// Gives out the flagged items of each entry, one a cycle, the lowest first. Every
// entry has a flag set.
//
// Latency: 2 cycles.
module {= top =}_item_picker #(
    // Items in an entry, and bits in the number of one.
    parameter ITEMS = 2,
    parameter INDEX_BITS = 1,
    // Bits in an item, and bits that go with each of an entry's items.
    parameter ITEM_BITS = 1,
    parameter TAG_BITS = 1
) (
    input  wire                       clk,
    input  wire                       rst,
    input  wire                       in_valid,
    output wire                       in_ready,
    input  wire [ITEMS-1:0]           in_flags,
    input  wire [ITEMS*ITEM_BITS-1:0] in_items,
    input  wire [TAG_BITS-1:0]        in_tag,
    output wire                       out_valid,
    input  wire                       out_ready,
    output wire [INDEX_BITS-1:0]      out_index,
    output wire [ITEM_BITS-1:0]       out_item,
    output wire [TAG_BITS-1:0]        out_tag
);

    reg                       valid_reg, more_reg;
    reg [ITEMS-1:0]           picked_reg, rest_reg;
    reg [ITEMS*ITEM_BITS-1:0] items_reg;
    reg [TAG_BITS-1:0]        tag_reg;

    wire             advance;
    wire [ITEMS-1:0] flags = more_reg ? rest_reg : in_flags;
    wire [ITEMS-1:0] later;

    {= top =}_above_lowest #(.WIDTH(ITEMS)) order (.bits(flags), .later(later));

    assign in_ready = advance && !more_reg;

    always @(posedge clk) begin
        if (in_ready) begin
            items_reg <= in_items;
            tag_reg <= in_tag;
        end
        if (advance) begin
            valid_reg <= more_reg || in_valid;
            more_reg <= (more_reg || in_valid) && |(flags & later);
            picked_reg <= flags & ~later;
            rest_reg <= flags & later;
        end
        if (rst) begin
            valid_reg <= 1'b0;
            more_reg <= 1'b0;
        end
    end

    reg [INDEX_BITS-1:0] index;
    reg [ITEM_BITS-1:0]  item;

    integer at;
    always @* begin
        index = 0;
        item = 0;
        for (at = 0; at < ITEMS; at = at + 1) begin
            index = index | at[INDEX_BITS-1:0] & {INDEX_BITS{picked_reg[at]}};
            item = item | items_reg[at*ITEM_BITS +: ITEM_BITS] & {ITEM_BITS{picked_reg[at]}};
        end
    end

    {= top =}_skid #(.WIDTH(INDEX_BITS + ITEM_BITS + TAG_BITS)) result (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(valid_reg), .in_ready(advance), .in_data({index, item, tag_reg}),
        .out_valid(out_valid), .out_ready(out_ready), .out_data({out_index, out_item, out_tag})
    );

endmodule
