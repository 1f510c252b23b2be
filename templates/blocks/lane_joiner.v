// Makes one stream of those of several lanes: a packet from each in turn.
//
// No signal goes from one end of the lanes to the other in a cycle. Each lane hands the turn to
// its neighbour, and the words are gathered by a tree of registers into a short FIFO.
//
// Latency: 3 cycles, and one for each level of the tree.
module {= top =}_lane_joiner #(
    // Lanes, at least 2, and bits in a word.
    parameter LANES = 2,
    parameter WIDTH = 1
) (
    input  wire                   clk,
    input  wire                   rst,
    input  wire [LANES-1:0]       in_valid,
    output wire [LANES-1:0]       in_ready,
    input  wire [LANES-1:0]       in_last,
    input  wire [LANES*WIDTH-1:0] in_data,
    output wire                   out_valid,
    input  wire                   out_ready,
    output wire [WIDTH-1:0]       out_data
);

    localparam LEVELS = ($clog2(LANES) + 1) / 2;

    // Each lane has the turn; it has that, and the FIFO has space.
    reg  [LANES-1:0] turn_reg, ready_reg;
    wire [LANES-1:0] sending = ready_reg & in_valid;
    wire [LANES-1:0] closing = sending & in_last;
    wire [LANES-1:0] turn_next = turn_reg & ~closing | {closing[LANES-2:0], closing[LANES-1]};
    wire             has_space;

    // The cycles after a reset in which the tree may still have words from before it.
    reg [LEVELS:0] stale_reg;

    assign in_ready = ready_reg;

    always @(posedge clk) begin
        turn_reg <= turn_next;
        ready_reg <= turn_next & {LANES{has_space}};
        stale_reg <= stale_reg >> 1;
        if (rst) begin
            turn_reg <= 1;
            ready_reg <= 0;
            stale_reg <= {1'b0, {LEVELS{1'b1}}};
        end
    end

    wire [LANES*(1+WIDTH)-1:0] offers;
    wire                       arrives;
    wire [WIDTH-1:0]           word;

    genvar lane;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            assign offers[lane*(1+WIDTH) +: 1+WIDTH] = {sending[lane], in_data[lane*WIDTH +: WIDTH] & {WIDTH{turn_reg[lane]}}};
        end
    endgenerate

    {= top =}_reduce_tree #(.INPUTS(LANES), .WIDTH(1 + WIDTH), .LEVELS(LEVELS), .OPERATOR("|")) tree (
        .clk(clk), .in(offers), .out({arrives, word})
    );

    {= top =}_fifo #(.WIDTH(WIDTH), .DEPTH_BITS(5), .SLACK(LEVELS + 2)) fifo (
        .clk(clk), .rst(rst),
        .has_space(has_space), .push(arrives && !stale_reg[0]), .in_data(word),
        .out_valid(out_valid), .out_ready(out_ready), .out_data(out_data)
    );

endmodule
