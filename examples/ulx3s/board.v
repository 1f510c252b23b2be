// A core on the ULX3S. Packets come over the serial port, each ended by the byte c0 as in
// SLIP, and every record goes back as 16 hex digits and a line end.
module board #(
    // Cycles of the 25 MHz clock in a bit: 115,200 baud.
    parameter [7:0] BIT_CYCLES = 217
) (
    input  wire clk,
    input  wire serial_in,
    output wire serial_out,
    // Lights for good once a byte has come that the core had no room for.
    output reg  overrun = 1'b0,
    // High, or the board's ESP32 takes over.
    output wire wifi_gpio0
);

    localparam [7:0] END = 8'hc0, ESCAPE = 8'hdb, ESCAPED_END = 8'hdc;

    reg        started_reg = 1'b0, escaped_reg = 1'b0;
    wire       received, ready;
    wire [7:0] symbol;
    wire       valid = received && symbol != ESCAPE;

    assign wifi_gpio0 = 1'b1;

    serial_receiver #(.BIT_CYCLES(BIT_CYCLES)) receiver (.clk(clk), .line(serial_in), .valid(received), .data(symbol));

    always @(posedge clk) begin
        started_reg <= 1'b1;
        if (received) escaped_reg <= symbol == ESCAPE;
        if (valid && !ready) overrun <= 1'b1;
    end

    wire        record_valid, sender_ready, unused_last;
    wire [63:0] record;
    // The record's digit that goes next, and 16 for the line end.
    reg  [4:0]  digit_reg = 0;

    patgen_top core (
        .clk(clk), .rst(!started_reg),
        .s_axis_tvalid(valid), .s_axis_tready(ready), .s_axis_tlast(symbol == END), .s_axis_tkeep(symbol != END),
        .s_axis_tdata(!escaped_reg ? symbol : symbol == ESCAPED_END ? END : ESCAPE),
        .m_axis_tvalid(record_valid), .m_axis_tready(sender_ready && digit_reg[4]),
        .m_axis_tdata(record), .m_axis_tlast(unused_last)
    );

    wire       sending = started_reg && record_valid;
    wire [7:0] nibble = {4'd0, record[{~digit_reg[3:0], 2'd0} +: 4]};

    serial_sender #(.BIT_CYCLES(BIT_CYCLES)) sender (
        .clk(clk), .valid(sending), .ready(sender_ready), .line(serial_out),
        .data(digit_reg[4] ? 8'h0a : nibble + (nibble < 10 ? "0" : "a" - 8'd10))
    );

    always @(posedge clk) begin
        if (sending && sender_ready) digit_reg <= digit_reg[4] ? 0 : digit_reg + 1'b1;
    end

endmodule
