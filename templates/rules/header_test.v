// Holds some bits of a field of a frame's headers against a range. An unparsed frame passes,
// and so do ICMP's ports.
//
// Latency: 5 cycles.
module {= top =}_rule_header_test #(
    // Bits in a frame's headers, and in the operand.
    parameter FRAME_BITS = 58,
    parameter OPERAND_BITS = {= HeaderOperand::layout().bits() =}
) (
    input  wire                    clk,
    input  wire [FRAME_BITS-1:0]   frame,
    input  wire [OPERAND_BITS-1:0] operand,
    input  wire                    negated,
    output wire                    passes
);

{% include "rules/frame_layout.vh" %}
    {= HeaderOperand::layout().places("TEST_") =}

    wire [1:0]  protocol = frame[PROTOCOL +: 2];
    wire [1:0]  field = operand[TEST_FIELD +: 2];
    wire [63:0] fields = {8'd0, frame[IP_PROTOCOL +: 8], frame[CONTROL +: 16], frame[DESTINATION_PORT +: 16], frame[SOURCE_PORT +: 16]};
    wire        is_port = !field[1];

    reg [15:0] value1_reg, least1_reg, most1_reg;
    reg        is_exempt1_reg, negated1_reg;
    reg        from_least2_reg, to_most2_reg, is_exempt2_reg, negated2_reg;

    always @(posedge clk) begin
        value1_reg <= fields[{field, 4'd0} +: 16] & operand[TEST_MASK +: 16];
        least1_reg <= operand[TEST_LEAST +: 16];
        most1_reg <= operand[TEST_MOST +: 16];
        is_exempt1_reg <= protocol == UNPARSED || is_port && protocol == ICMP;
        negated1_reg <= negated;

        from_least2_reg <= value1_reg >= least1_reg;
        to_most2_reg <= value1_reg <= most1_reg;
        is_exempt2_reg <= is_exempt1_reg;
        negated2_reg <= negated1_reg;
    end

    wire unused_valid;

    {= top =}_delay #(.WIDTH(1), .CYCLES(3)) result (
        .clk(clk), .rst(1'b0), .advance(1'b1),
        .in_valid(1'b0), .in_data(is_exempt2_reg || (from_least2_reg && to_most2_reg) != negated2_reg),
        .out_valid(unused_valid), .out_data(passes)
    );

endmodule
