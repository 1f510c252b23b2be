// Feeds the windows of TURNS lanes to the rows of cells that they share. A window stays
// there until no cell is active, and the lane's next one waits beside it.
//
// What a lane's turn leaves in a register is back, without the `_reg`, for its next turn.
//
// Latency: 2 turns from a window to its load, and 1 turn and a cycle from there until it can have settled.
module {= top =}_feeder #(
    // Lanes; cells in a row, and bits in a count of them.
    parameter TURNS = 1,
    parameter CELLS = 1,
    parameter COUNT_BITS = 1
) (
    input  wire                        clk,
    input  wire                        rst,
    input  wire [TURNS-1:0]            in_valid,
    output wire [TURNS-1:0]            in_ready,
    input  wire [TURNS-1:0]            in_last,
    input  wire [TURNS*COUNT_BITS-1:0] in_count,
    input  wire [TURNS*CELLS*8-1:0]    in_data,
{%- if top.flows > 0 %}
    // With flows there is one lane.
    input  wire                        in_restart,
{%- endif %}

    // As in the row. A window is its folded bytes above those that came.
    output wire                        next_first,
    output wire [CELLS*16-1:0]         next_window,
    output wire                        load,
    output wire                        first,
    output wire [CELLS*16-1:0]         window,
    output wire [COUNT_BITS-1:0]       count,
    // The cells that changed in any row.
    input  wire [CELLS-1:0]            active,

    // The lane of the cycle before, if its window has settled.
    output wire [TURNS-1:0]            out_valid,
    output wire                        out_last,
    output wire [COUNT_BITS-1:0]       out_count
);

    wire [TURNS-1:0]      turn;
    wire                  take = |in_valid;
    wire                  take_last = |(in_valid & in_last);
    wire [COUNT_BITS-1:0] take_count;
    wire [CELLS*8-1:0]    take_exact, take_folded;

    {= top =}_turn_counter #(.TURNS(TURNS)) turns (.clk(clk), .rst(rst), .turn(turn));
    {= top =}_one_hot_mux #(.INPUTS(TURNS), .WIDTH(COUNT_BITS)) counts (.select(turn), .in(in_count), .out(take_count));
    {= top =}_one_hot_mux #(.INPUTS(TURNS), .WIDTH(CELLS * 8)) windows (.select(turn), .in(in_data), .out(take_exact));
    {= top =}_case_folder folders [CELLS-1:0] (.in(take_exact), .out(take_folded));

    // A window waits; it has for a turn. One is in the row; it has been compared. A packet is under way.
    reg  waiting_reg, aged_reg, running_reg, compared_reg, begun_reg;
    wire waiting, running, settled, begun;

    // The window that waits, and the one in the row.
    reg                   next_first_reg, next_last_reg, first_reg, last_reg;
    reg  [COUNT_BITS-1:0] next_count_reg, count_reg;
    reg  [CELLS*16-1:0]   next_window_reg, window_reg;
    reg  [CELLS-1:0]      present_reg;
    wire                  next_last, held_first, last;
    wire [COUNT_BITS-1:0] next_count;
    wire [CELLS*16-1:0]   held_window;
    wire [CELLS-1:0]      present;

    // These are decided at once, so that they come from registers in the lane's turn.
    wire has_settled = compared_reg && (active & present_reg) == 0;
    wire will_load = aged_reg && (!running_reg || has_settled);

    {= top =}_lag #(.WIDTH(5), .CYCLES(TURNS - 1)) control (
        .clk(clk), .rst(rst),
        .in({waiting_reg, running_reg, begun_reg, has_settled, will_load}), .out({waiting, running, begun, settled, load})
    );

    {= top =}_lag #(.WIDTH(2 + COUNT_BITS + CELLS*16), .CYCLES(TURNS - 1)) beside_row (
        .clk(clk), .rst(1'b0),
        .in({next_first_reg, next_last_reg, next_count_reg, next_window_reg}), .out({next_first, next_last, next_count, next_window})
    );

    {= top =}_lag #(.WIDTH(2 + COUNT_BITS + CELLS*17), .CYCLES(TURNS - 1)) in_row (
        .clk(clk), .rst(1'b0),
        .in({first_reg, last_reg, count_reg, window_reg, present_reg}), .out({held_first, last, count, held_window, present})
    );

    // A part of this is the turn of the cycle before.
    wire [2*TURNS-1:0] twice = {2{turn}};
    wire               unused = &twice;

    assign in_ready = turn & {TURNS{!waiting || load}};
    assign first = load ? next_first : held_first;
    assign window = load ? next_window : held_window;
    assign out_valid = twice[1 +: TURNS] & {TURNS{has_settled}};
    assign out_last = last_reg;
    assign out_count = count_reg;

    always @(posedge clk) begin
        waiting_reg <= take || waiting && !load;
        aged_reg <= waiting && !load;
        running_reg <= load || running && !settled;
        compared_reg <= running && !settled;
        begun_reg <= take ? !take_last : begun;

        next_first_reg <= take ? {% if top.flows > 0 %}in_restart{% else %}!begun{% endif %} : next_first;
        next_last_reg <= take ? take_last : next_last;
        next_count_reg <= take ? take_count : next_count;
        next_window_reg <= take ? {take_folded, take_exact} : next_window;

        first_reg <= first;
        last_reg <= load ? next_last : last;
        count_reg <= load ? next_count : count;
        window_reg <= window;
        present_reg <= load ? ~({CELLS{1'b1}} << next_count) : present;

        if (rst) begin
            waiting_reg <= 1'b0;
            aged_reg <= 1'b0;
            running_reg <= 1'b0;
            compared_reg <= 1'b0;
            begun_reg <= 1'b0;
        end
    end

endmodule
