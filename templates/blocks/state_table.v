// A table of states that takes a step in every cycle, on the same state or another. A step
// gives its address in its cycle 0, and in cycle 4 gets its state and gives the next.
//
// What takes too long for that one cycle can start from early, in cycle 3. That is the state
// too, unless follows will say that the step just before has the same address.
//
// Latency: 4 cycles.
module {= top =}_state_table #(
    // Bits in a state, and in an address.
    parameter WIDTH = 1,
    parameter ADDRESS_BITS = 1,
    // The state of a step that restarts.
    parameter [WIDTH-1:0] INITIAL = 0
) (
    input  wire                    clk,
    input  wire                    rst,
    input  wire                    valid,
    input  wire [ADDRESS_BITS-1:0] address,
    // Both in cycle 3.
    input  wire                    restart,
    output wire [WIDTH-1:0]        early,
    output reg                     follows,
    output wire [WIDTH-1:0]        current,
    input  wire [WIDTH-1:0]        next
);

    // The steps in their cycles 1 to 6. That in cycle 5 is written to the RAM.
    reg [6:1]                valid_reg;
    reg [6*ADDRESS_BITS-1:0] addresses_reg;
    // The new states of the steps in their cycles 5, 6 and 7.
    reg [WIDTH-1:0]          next5_reg, next6_reg, next7_reg;

    wire [WIDTH-1:0] stored;

    {= top =}_ram #(.WIDTH(WIDTH), .ADDRESS_BITS(ADDRESS_BITS), .OUTPUT_REGISTER(1)) ram (
        .clk(clk),
        .write_enable(valid_reg[5]), .write_address(addresses_reg[4*ADDRESS_BITS +: ADDRESS_BITS]), .write_data(next5_reg),
        .read_enable(1'b1), .read_address(address), .read_data(stored)
    );

    // Whether the step so many cycles before has the same address, in a step's cycles 2 and 3.
    reg [5:1]       same2_reg;
    reg [2:1]       same3_reg;
    reg [WIDTH-1:0] state3_reg, state4_reg;

    assign early = same3_reg[2] ? next5_reg : state3_reg;
    assign current = follows ? next5_reg : state4_reg;

    integer ago;
    always @(posedge clk) begin
        valid_reg <= {valid_reg[5:1], valid};
        addresses_reg <= {addresses_reg[5*ADDRESS_BITS-1:0], address};
        next5_reg <= next;
        next6_reg <= next5_reg;
        next7_reg <= next6_reg;

        for (ago = 1; ago <= 5; ago = ago + 1) begin
            same2_reg[ago] <= valid_reg[ago+1] && addresses_reg[ago*ADDRESS_BITS +: ADDRESS_BITS] == addresses_reg[0 +: ADDRESS_BITS];
        end
        same3_reg <= same2_reg[2:1];
        follows <= same3_reg[1] && !restart;
        state3_reg <= same2_reg[3] ? next5_reg : same2_reg[4] ? next6_reg : same2_reg[5] ? next7_reg : stored;
        state4_reg <= restart ? INITIAL : early;
        if (rst) valid_reg <= 0;
    end

endmodule
