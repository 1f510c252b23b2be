// Turns each code into the hits of its list, one a cycle. The head table gives
// a code's list; the list table gives each pattern. Both are outside, because
// lanes share their ports.
//
// A pattern that is longer than the packet so far began in an earlier packet,
// and is dropped. In a hurry a list gives only its first hit, and the packet is
// flagged lost.
//
// Latency: 8 cycles.
module {= top =}_list_walker #(
    // Bits in a count of bytes.
    parameter COUNT_BITS = 1,
    // Bits in an address of the list table, and in a list's length less one.
    parameter START_BITS = 1,
    parameter MORE_BITS = 1,
    // Bits in an id.
    parameter ID_BITS = 2,
    // Bits in a pattern's length, or 0 if lengths need no check.
    parameter LENGTH_BITS = 0
) (
    input  wire                            clk,
    input  wire                            rst,
    input  wire                            hurry,

    // A token is taken, and the head table read at its code, while advance is high.
    output wire                            advance,
    input  wire                            in_valid,
    input  wire                            in_last,
    input  wire                            in_lost,
    input  wire [32:0]                     in_base,
    input  wire [COUNT_BITS-1:0]           in_offset,
    input  wire [MORE_BITS+START_BITS-1:0] head_data,

    output wire                            list_read,
    output wire [START_BITS-1:0]           list_address,
    input  wire [LENGTH_BITS+ID_BITS-1:0]  list_data,

    output wire                            hit_valid,
    input  wire                            hit_ready,
    output wire [ID_BITS-1:0]              hit_id,
    output wire [31:0]                     hit_end,
    output wire                            hit_last,
    output wire                            hit_lost
);

    localparam END_BITS = 32;

    // Find the list.
    wire [31:0]           in_end = in_base[31:0] + { {(32-COUNT_BITS){1'b0}}, in_offset};
    wire                  found_valid, found_last, found_lost, found_far;
    wire [31:0]           found_end;
    reg  [MORE_BITS-1:0]  found_more_reg;
    reg  [START_BITS-1:0] found_start_reg;

    // Far is further into the packet than any pattern is long.
    {= top =}_delay #(.WIDTH(3 + END_BITS), .CYCLES(2)) beside_heads (
        .clk(clk), .rst(rst), .advance(advance),
        .in_valid(in_valid), .in_data({in_last, in_lost, |in_base[32:16], in_end}),
        .out_valid(found_valid), .out_data({found_last, found_lost, found_far, found_end})
    );

    always @(posedge clk) begin
        if (advance) begin
            found_more_reg <= head_data[START_BITS +: MORE_BITS];
            found_start_reg <= head_data[START_BITS-1:0];
        end
    end

    wire                  head_valid, head_ready, head_last, head_lost, head_far, head_single;
    wire [31:0]           head_end;
    wire [MORE_BITS-1:0]  head_more;
    wire [START_BITS-1:0] head_start;

    {= top =}_skid #(.WIDTH(4 + END_BITS + MORE_BITS + START_BITS)) heads (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(found_valid), .in_ready(advance),
        .in_data({
            found_last, found_lost, found_far || |found_end[16:LENGTH_BITS], found_end,
            found_more_reg == 0, found_more_reg, found_start_reg
        }),
        .out_valid(head_valid), .out_ready(head_ready),
        .out_data({head_last, head_lost, head_far, head_end, head_single, head_more, head_start})
    );

    // Step through it.
    reg                  fresh_reg;
    reg [MORE_BITS-1:0]  more_reg;
    reg                  single_reg;
    reg [START_BITS-1:0] address_reg;

    wire [MORE_BITS-1:0] more = fresh_reg ? head_more : more_reg;
    wire                 single = fresh_reg ? head_single : single_reg;

    assign head_ready = list_read && (single || hurry);
    assign list_address = address_reg;

    always @(posedge clk) begin
        if (list_read) begin
            fresh_reg <= !head_valid || single || hurry;
            more_reg <= more - 1'b1;
            single_reg <= more == 1;
            address_reg <= fresh_reg ? head_start : address_reg + 1'b1;
        end
        if (rst) fresh_reg <= 1'b1;
    end

    wire                           item_valid, item_last, item_lost, item_far, item_fits;
    wire [31:0]                    item_end;
    reg  [LENGTH_BITS+ID_BITS-1:0] item_reg;

    {= top =}_delay #(.WIDTH(3 + END_BITS), .CYCLES(3)) beside_lists (
        .clk(clk), .rst(rst), .advance(list_read),
        .in_valid(head_valid), .in_data({head_last, head_lost || hurry && !single, head_far, head_end}),
        .out_valid(item_valid), .out_data({item_last, item_lost, item_far, item_end})
    );

    generate
        if (LENGTH_BITS == 0) begin : g_always_fits
            assign item_fits = 1'b1;
        end else begin : g_check_length
            assign item_fits = item_reg[ID_BITS +: LENGTH_BITS] <= item_end[LENGTH_BITS-1:0];
        end
    endgenerate

    reg               valid_reg;
    reg               last_reg;
    // Whether the packet has lost a hit so far.
    reg               lost_reg;
    reg [ID_BITS-1:0] id_reg;
    reg [31:0]        end_reg;

    always @(posedge clk) begin
        if (list_read) begin
            item_reg <= list_data;
            valid_reg <= item_valid && (item_last || item_far || item_fits);
            last_reg <= item_last;
            lost_reg <= item_valid && item_lost || lost_reg && !(valid_reg && last_reg);
            id_reg <= item_reg[ID_BITS-1:0];
            end_reg <= item_end;
        end
        if (rst) begin
            valid_reg <= 1'b0;
            lost_reg <= 1'b0;
        end
    end

    {= top =}_skid #(.WIDTH(2 + END_BITS + ID_BITS)) hits (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(valid_reg), .in_ready(list_read), .in_data({last_reg, lost_reg, end_reg, id_reg}),
        .out_valid(hit_valid), .out_ready(hit_ready), .out_data({hit_last, hit_lost, hit_end, hit_id})
    );

endmodule
