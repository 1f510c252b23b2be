// Stands round a unit of a pool. One word on the bus says whether the unit counts, and
// whether it sees the input folded.
//
// Latency: none for the bytes, and 1 cycle for the keys and for the bus.
module {= top =}_unit_switch #(
    // Independent streams, and bits in a key.
    parameter LANES = 1,
    parameter KEY_BITS = 1,
    // {nocase, on}
    parameter IMAGE = ""{= top.table_parameter("") =}
) (
    input  wire                      clk,
    input  wire {= top.bus_range() =}               in_bus,
    output wire {= top.bus_range() =}               bus,
    input  wire [LANES*8-1:0]        exact,
    input  wire [LANES*8-1:0]        nocase,
    output wire [LANES*8-1:0]        data,
    input  wire [LANES*KEY_BITS-1:0] keys,
    output reg  [LANES*KEY_BITS-1:0] exact_keys,
    output reg  [LANES*KEY_BITS-1:0] nocase_keys
);

    wire folded, on;

    {= top =}_relay #(.WIDTH({= crate::hdl::BUS_BITS =})) relay (.clk(clk), .in(in_bus), .out(bus));

    {= top =}_table #(.WIDTH(2), .LIVE(1), .BASE(BASE), .IMAGE(IMAGE)) position (
        .clk(clk), .bus(bus), .read(1'b1), .address(1'b0), .data({folded, on})
    );

    reg folded_reg, exact_on_reg, nocase_on_reg;

    assign data = folded_reg ? nocase : exact;

    always @(posedge clk) begin
        folded_reg <= folded;
        exact_on_reg <= on && !folded;
        nocase_on_reg <= on && folded;
        exact_keys <= keys & {(LANES*KEY_BITS){exact_on_reg}};
        nocase_keys <= keys & {(LANES*KEY_BITS){nocase_on_reg}};
    end

endmodule
