// The credit gate never lets in as many beats as the queue has words, and gives all credit back.
module proof (
    input wire clk,
    input wire rst,
    input wire take,
    input wire skip,
    input wire pop
);
    localparam DEPTH_BITS = 8;

    (* hierconn *) wire [DEPTH_BITS-1:0] \dut.taken_reg ;
    (* hierconn *) wire [DEPTH_BITS-1:0] \dut.change_reg ;

    wire started, ready, almost_full;

    start start (.*);
    patgen_top_credit_gate dut (.*);

    // The beats that hold a credit, and the cycles for which they have been few.
    reg [9:0] under_way;
    reg [1:0] few;

    always @(posedge clk) begin
        under_way <= rst ? 0 : under_way + take - skip - pop;
        few <= {few[0], under_way < (1 << DEPTH_BITS - 1)};
    end

    wire [DEPTH_BITS-1:0] counted = \dut.taken_reg + \dut.change_reg ;

    always @* begin
        if (take) assume(ready);
        assume({9'd0, skip} + pop <= under_way);
    end

    always @* if (started) begin
        assert(under_way < (1 << DEPTH_BITS));
        if (&few) assert(ready && !almost_full);
        // The warning comes before the stop.
        if (!ready) assert(almost_full);

        // For the induction.
        assert(counted == under_way);
    end
endmodule
