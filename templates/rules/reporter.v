// Gives out the finder's rules and closes in their order. A rule that went to a checker
// waits for its verdict, and a packet of which one was abandoned is lost.
//
// Latency: 4 cycles.
module {= top =}_rule_reporter #(
{% include "stage/hit_parameters.vh" %},
    // Bits in a row's number. The queue holds 2 ** QUEUE_BITS rules and closes.
    parameter ROW_BITS = 12,
    parameter QUEUE_BITS = 8,
    // Checkers.
    parameter CHECKERS = 1
) (
{% include "stage/hits_in.vh" %}
    // A rule's checker, one-hot, if it has one; the row after a closing packet's.
    input  wire [CHECKERS-1:0] in_checker,
    input  wire [ROW_BITS:0]   in_next_row,

    input  wire [CHECKERS-1:0] verdict_valid,
    output wire [CHECKERS-1:0] verdict_ready,
    input  wire [CHECKERS-1:0] verdict_holds,
    input  wire [CHECKERS-1:0] verdict_abandoned,

    // As in the packet keeper.
    output reg                 freed,
    output reg  [ROW_BITS:0]   freed_next_row,

{% include "stage/hits_out.vh" %}
);

    wire                valid, take, last, lost;
    wire [ID_BITS-1:0]  id;
    wire [END_BITS-1:0] hit_end;
    wire [CHECKERS-1:0] awaited;
    wire [ROW_BITS:0]   next_row;

    {= top =}_fifo #(.WIDTH(ROW_BITS + 1 + CHECKERS + 2 + END_BITS + ID_BITS), .DEPTH_BITS(QUEUE_BITS)) queue (
        .clk(clk), .rst(rst),
        .has_space(in_ready), .push(in_valid), .in_data({in_next_row, in_checker, in_last, in_lost, in_end, in_id}),
        .out_valid(valid), .out_ready(take), .out_data({next_row, awaited, last, lost, hit_end, id})
    );

    wire advance;
    wire is_decided = valid && (awaited & ~verdict_valid) == 0;
    wire holds = (awaited & ~verdict_holds) == 0;
    reg  abandoned_reg;

    assign take = advance && is_decided;
    assign verdict_ready = awaited & {CHECKERS{advance && valid}};

    always @(posedge clk) begin
        if (take) abandoned_reg <= !last && (abandoned_reg || |(awaited & verdict_abandoned));
        freed <= take && last;
        freed_next_row <= next_row;
        if (rst) begin
            abandoned_reg <= 1'b0;
            freed <= 1'b0;
        end
    end

    {= top =}_skid #(.WIDTH(2 + END_BITS + ID_BITS)) result (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(is_decided && holds), .in_ready(advance), .in_data({last, last && (lost || abandoned_reg), hit_end, id}),
        .out_valid(out_valid), .out_ready(out_ready), .out_data({out_last, out_lost, out_end, out_id})
    );

endmodule
