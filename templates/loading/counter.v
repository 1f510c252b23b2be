// Counts the bits that are high in each cycle, in 48 bits.
//
// Latency: 3 cycles, and one more each time the bits quadruple.
module {= top =}_counter #(
    // Bits in.
    parameter EVENTS = 1
) (
    input  wire              clk,
    input  wire              clear,
    input  wire [EVENTS-1:0] events,
    output wire [47:0]       count
);

    localparam BITS = $clog2(EVENTS + 1);
    localparam LEVELS = ($clog2(EVENTS + 1) + 1) / 2;

    reg  [EVENTS*BITS-1:0] ones_reg = 0;
    wire [BITS-1:0]        sum;

    integer index;
    always @(posedge clk) begin
        for (index = 0; index < EVENTS; index = index + 1) ones_reg[index*BITS] <= events[index] && !clear;
    end

    {= top =}_reduce_tree #(.INPUTS(EVENTS), .WIDTH(BITS), .LEVELS(LEVELS), .OPERATOR("+")) tree (
        .clk(clk), .in(ones_reg), .out(sum)
    );

    // The carry takes a cycle, and so does the copy of the low part that is read.
    reg [20:0]     low_reg;
    reg [19:0]     low_copy_reg;
    reg [27:0]     high_reg;
    reg [LEVELS:0] clearing_reg;

    always @(posedge clk) begin
        low_reg <= {1'b0, low_reg[19:0]} + { {(21-BITS){1'b0}}, sum};
        low_copy_reg <= low_reg[19:0];
        if (low_reg[20]) high_reg <= high_reg + 1'b1;
        clearing_reg <= clear ? {(LEVELS+1){1'b1}} : clearing_reg >> 1;
        if (clearing_reg[0]) begin
            low_reg <= 0;
            high_reg <= 0;
        end
    end

    assign count = {high_reg, low_copy_reg};

endmodule
