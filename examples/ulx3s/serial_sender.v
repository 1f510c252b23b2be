// Puts bytes on a serial line: 8 bits, no parity, one stop bit.
module serial_sender #(
    // Cycles in a bit.
    parameter [7:0] BIT_CYCLES = 217
) (
    input  wire       clk,
    input  wire       valid,
    output wire       ready,
    input  wire [7:0] data,
    output wire       line
);

    // The bits to go are kept inverted, so that the line rests high from power-up.
    reg [8:0] bits_reg = 0;
    reg [7:0] wait_reg = 0;
    reg [3:0] left_reg = 0;

    assign {ready, line} = {left_reg == 0, !bits_reg[0]};

    always @(posedge clk) begin
        wait_reg <= ready || wait_reg == 0 ? BIT_CYCLES - 1'b1 : wait_reg - 1'b1;
        if (ready && valid) {left_reg, bits_reg} <= {4'd10, ~data, 1'b1};
        if (!ready && wait_reg == 0) {left_reg, bits_reg} <= {left_reg - 1'b1, bits_reg >> 1};
    end

endmodule
