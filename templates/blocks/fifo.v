// A FIFO in RAM that says when it has space, in time for a writer that can't stop at once.
//
// Latency: 3 cycles.
module {= top =}_fifo #(
    // Data bits.
    parameter WIDTH = 1,
    // It holds 2 ** DEPTH_BITS words.
    parameter DEPTH_BITS = 4,
    // Words that still fit from the first cycle without space on, and at least 1.
    parameter SLACK = 1
) (
    input  wire             clk,
    input  wire             rst,
    output wire             has_space,
    input  wire             push,
    input  wire [WIDTH-1:0] in_data,
    output wire             out_valid,
    input  wire             out_ready,
    output wire [WIDTH-1:0] out_data
);

    // The count that has_space goes by is two cycles old.
    localparam [31:0] LIMIT = (1 << DEPTH_BITS) - SLACK - 2;

    reg [DEPTH_BITS:0] write_pointer_reg, read_pointer_reg, used_reg;
    reg                has_space_reg;
    // There is a word in the RAM; in its read register; in its output register.
    reg                stored_reg, fetched_reg, out_valid_reg;

    wire advance = !out_valid_reg || out_ready;
    wire pop = advance && stored_reg;

    {= top =}_ram #(.WIDTH(WIDTH), .ADDRESS_BITS(DEPTH_BITS), .OUTPUT_REGISTER(1)) ram (
        .clk(clk),
        .write_enable(push), .write_address(write_pointer_reg[DEPTH_BITS-1:0]), .write_data(in_data),
        .read_enable(advance), .read_address(read_pointer_reg[DEPTH_BITS-1:0]), .read_data(out_data)
    );

    always @(posedge clk) begin
        if (push) write_pointer_reg <= write_pointer_reg + 1'b1;
        if (pop) read_pointer_reg <= read_pointer_reg + 1'b1;
        stored_reg <= push || (pop ? write_pointer_reg != read_pointer_reg + 1'b1 : stored_reg);
        if (advance) begin
            fetched_reg <= stored_reg;
            out_valid_reg <= fetched_reg;
        end
        used_reg <= write_pointer_reg - read_pointer_reg;
        has_space_reg <= used_reg < LIMIT[DEPTH_BITS:0];
        if (rst) begin
            write_pointer_reg <= 0;
            read_pointer_reg <= 0;
            used_reg <= 0;
            stored_reg <= 1'b0;
            fetched_reg <= 1'b0;
            out_valid_reg <= 1'b0;
            has_space_reg <= 1'b1;
        end
    end

    assign has_space = has_space_reg;
    assign out_valid = out_valid_reg;

endmodule
