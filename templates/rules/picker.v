// Takes a row of items of which some are chosen, and gives out those, one a cycle and the lowest first.
//
// Latency: 3 cycles.
module {= top =}_rule_picker #(
    // Items in a row; bits in one, and in what goes with all of them.
    parameter ITEMS = 2,
    parameter WIDTH = 1,
    parameter SHARED_BITS = 1
) (
    input  wire                   clk,
    input  wire                   rst,

    input  wire                   in_valid,
    output wire                   in_ready,
    input  wire [ITEMS-1:0]       in_chosen,
    input  wire [ITEMS*WIDTH-1:0] in_items,
    input  wire [SHARED_BITS-1:0] in_shared,

    output wire                   out_valid,
    input  wire                   out_ready,
    output wire [WIDTH-1:0]       out_item,
    output wire [SHARED_BITS-1:0] out_shared
);

    wire                   row_valid, row_ready;
    wire [ITEMS-1:0]       row_chosen;
    wire [ITEMS*WIDTH-1:0] row_items;
    wire [SHARED_BITS-1:0] row_shared;

    {= top =}_skid #(.WIDTH(ITEMS + ITEMS*WIDTH + SHARED_BITS)) row (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(in_valid), .in_ready(in_ready), .in_data({in_chosen, in_items, in_shared}),
        .out_valid(row_valid), .out_ready(row_ready), .out_data({row_chosen, row_items, row_shared})
    );

    // The item to give now, one-hot, and those after it.
    reg [ITEMS-1:0]       now_reg, after_reg;
    reg                   valid_reg, has_more_reg;
    reg [ITEMS*WIDTH-1:0] items_reg;
    reg [SHARED_BITS-1:0] shared_reg;

    wire             advance;
    wire [ITEMS-1:0] due = has_more_reg ? after_reg : row_chosen & {ITEMS{row_valid}};
    wire [ITEMS-1:0] later;

    {= top =}_above_lowest #(.WIDTH(ITEMS)) above (.bits(due), .later(later));

    assign row_ready = advance && !has_more_reg;

    always @(posedge clk) begin
        if (advance) begin
            valid_reg <= |due;
            now_reg <= due & ~later;
            after_reg <= due & later;
            has_more_reg <= |(due & later);
        end
        if (row_ready) begin
            items_reg <= row_items;
            shared_reg <= row_shared;
        end
        if (rst) begin
            valid_reg <= 1'b0;
            has_more_reg <= 1'b0;
        end
    end

    reg [WIDTH-1:0] item;

    integer index;
    always @* begin
        item = 0;
        for (index = 0; index < ITEMS; index = index + 1) begin
            item = item | items_reg[index*WIDTH +: WIDTH] & {WIDTH{now_reg[index]}};
        end
    end

    {= top =}_skid #(.WIDTH(WIDTH + SHARED_BITS)) result (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(valid_reg), .in_ready(advance), .in_data({item, shared_reg}),
        .out_valid(out_valid), .out_ready(out_ready), .out_data({out_item, out_shared})
    );

endmodule
