// A FIFO in RAM that says when it has room, in time for a writer that can't stop at once.
//
// Latency: 3 cycles.
module {= top =}_fifo #(
    // Data bits.
    parameter WIDTH = 1,
    // It holds 2 ** DEPTH_BITS words.
    parameter DEPTH_BITS = 4,
    // Words that still fit in the first cycle without room, and at least 1.
    parameter SLACK = 1
) (
    input  wire             clk,
    input  wire             rst,
    output wire             room,
    input  wire             push,
    input  wire [WIDTH-1:0] in_data,
    output wire             out_valid,
    input  wire             out_ready,
    output wire [WIDTH-1:0] out_data
);

    localparam [31:0] LIMIT = (1 << DEPTH_BITS) - SLACK - 2;

    // A word that is read as it is written is never used.
    (* no_rw_check *)
    reg [WIDTH-1:0]    words [0:(1 << DEPTH_BITS)-1];
    reg [WIDTH-1:0]    read_reg, out_reg;
    reg [DEPTH_BITS:0] tail_reg, head_reg, used_reg;
    reg                filled_reg, read_valid_reg, out_valid_reg, room_reg;

    wire advance = !out_valid_reg || out_ready;
    wire pop = advance && filled_reg;

    always @(posedge clk) begin
        if (push) words[tail_reg[DEPTH_BITS-1:0]] <= in_data;
    end

    always @(posedge clk) begin
        if (advance) begin
            read_reg <= words[head_reg[DEPTH_BITS-1:0]];
            out_reg <= read_reg;
        end
    end

    always @(posedge clk) begin
        if (push) tail_reg <= tail_reg + 1'b1;
        if (pop) head_reg <= head_reg + 1'b1;
        if (advance) {out_valid_reg, read_valid_reg} <= {read_valid_reg, filled_reg};
        filled_reg <= push || (pop ? tail_reg != head_reg + 1'b1 : filled_reg);
        used_reg <= tail_reg - head_reg;
        room_reg <= used_reg < LIMIT[DEPTH_BITS:0];
        if (rst) begin
            {tail_reg, head_reg, used_reg} <= 0;
            {filled_reg, read_valid_reg, out_valid_reg} <= 0;
            room_reg <= 1'b1;
        end
    end

    assign room = room_reg;
    assign out_valid = out_valid_reg;
    assign out_data = out_reg;

endmodule
