// Sends two packets to the board at its baud rate, and prints what comes back.
module testbench;

    localparam BIT = 217 * 40;
    localparam [8*14-1:0] BYTES = {"ushers", 8'hc0, 8'hdb, 8'hdc, "his", 8'hdb, 8'hdd};

    reg  clk = 1'b0, line = 1'b1;
    wire back;

    always #20 clk = !clk;

    board dut (.clk(clk), .serial_in(line), .serial_out(back), .overrun(), .wifi_gpio0());

    task send(input [7:0] symbol);
        integer index;
        for (index = -1; index < 9; index = index + 1) #BIT line = index < 0 ? 1'b0 : index > 7 ? 1'b1 : symbol[index];
    endtask

    integer at;
    initial begin
        for (at = 13; at >= 0; at = at - 1) send(BYTES[8*at +: 8]);
        send(8'hc0);
        #(1200 * BIT) $finish;
    end

    reg [7:0] character;
    always @(negedge back) begin
        #(BIT / 2) repeat (8) #BIT character = {back, character[7:1]};
        #BIT $write("%c", character);
    end

endmodule
