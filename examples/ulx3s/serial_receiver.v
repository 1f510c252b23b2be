// Takes bytes from a serial line: 8 bits, no parity, one stop bit.
module serial_receiver #(
    // Cycles in a bit.
    parameter [7:0] BIT_CYCLES = 217
) (
    input  wire       clk,
    input  wire       line,
    output reg        valid = 1'b0,
    output reg  [7:0] data = 0
);

    reg [1:0] line_reg = 2'b11;
    reg [7:0] wait_reg = 0;
    // Bits still to sample, with the start bit and the stop bit.
    reg [3:0] left_reg = 0;

    always @(posedge clk) begin
        line_reg <= {line_reg[0], line};
        valid <= 1'b0;
        wait_reg <= wait_reg - 1'b1;
        if (left_reg == 0) begin
            {left_reg, wait_reg} <= {line_reg[1] ? 4'd0 : 4'd10, BIT_CYCLES >> 1};
        end else if (wait_reg == 0) begin
            {left_reg, wait_reg} <= {left_reg - 1'b1, BIT_CYCLES - 1'b1};
            if (left_reg == 1) valid <= line_reg[1];
            else data <= {line_reg[1], data[7:1]};
        end
    end

endmodule
