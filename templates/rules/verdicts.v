// Numbers a checker's jobs, and gives out their verdicts in that order, though they finish in any.
//
// In each turn of the ring it finds the oldest job that passes by. All before that one are finished.
//
// Latency: one to two turns, and 3 cycles.
module {= top =}_rule_verdicts #(
    // Up to 2 ** QUEUE_BITS jobs are under way or wait here. Their numbers wrap round at four times that.
    parameter QUEUE_BITS = 8,
    parameter NUMBER_BITS = QUEUE_BITS + 2
) (
    input  wire                   clk,
    input  wire                   rst,

    // A job enters the ring, and takes this number.
    input  wire                   enters,
    output reg  [NUMBER_BITS-1:0] next_number,

    // The job at the ring's start: it goes on; it has just finished, and how.
    input  wire                   starts_turn,
    input  wire                   is_running,
    input  wire [NUMBER_BITS-1:0] running_number,
    input  wire                   has_finished,
    input  wire [QUEUE_BITS-1:0]  finished_number,
    input  wire                   holds,
    input  wire                   abandoned,

    output reg                    out_valid,
    input  wire                   out_ready,
    output wire                   out_holds,
    output wire                   out_abandoned
);

    // The oldest job of this turn so far, and of the last turn; the next verdict to read.
    reg [NUMBER_BITS-1:0] oldest_reg, unfinished_reg, read_reg;
    reg                   fetched_reg;

    wire [NUMBER_BITS-1:0] lead = running_number - oldest_reg;
    wire                   is_older = lead[NUMBER_BITS-1];
    wire                   advance = !out_valid || out_ready;
    wire                   has_verdict = read_reg != unfinished_reg;
    wire                   unused = &{1'b0, lead};

    {= top =}_ram #(.WIDTH(2), .ADDRESS_BITS(QUEUE_BITS), .OUTPUT_REGISTER(1)) ram (
        .clk(clk),
        .write_enable(has_finished), .write_address(finished_number), .write_data({abandoned, holds}),
        .read_enable(advance), .read_address(read_reg[QUEUE_BITS-1:0]), .read_data({out_abandoned, out_holds})
    );

    always @(posedge clk) begin
        if (enters) next_number <= next_number + 1'b1;
        if (starts_turn) begin
            unfinished_reg <= oldest_reg;
            oldest_reg <= next_number;
        end
        if (is_running && (starts_turn || is_older)) oldest_reg <= running_number;

        if (advance) begin
            if (has_verdict) read_reg <= read_reg + 1'b1;
            fetched_reg <= has_verdict;
            out_valid <= fetched_reg;
        end
        if (rst) begin
            next_number <= 0;
            oldest_reg <= 0;
            unfinished_reg <= 0;
            read_reg <= 0;
            fetched_reg <= 1'b0;
            out_valid <= 1'b0;
        end
    end

endmodule
