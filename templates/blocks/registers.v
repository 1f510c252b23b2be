// A row of skid buffers, to carry a stream across a chip.
//
// Latency: STAGES cycles.
module {= top =}_registers #(
    // Data bits.
    parameter WIDTH = 1,
    // Buffers; with none it is only wires.
    parameter STAGES = 1
) (
    input  wire             clk,
    input  wire             rst,
    input  wire             in_valid,
    output wire             in_ready,
    input  wire [WIDTH-1:0] in_data,
    output wire             out_valid,
    input  wire             out_ready,
    output wire [WIDTH-1:0] out_data
);

    wire                        unused = &{1'b0, clk, rst};
    wire [STAGES:0]             valid, ready;
    wire [(STAGES+1)*WIDTH-1:0] data;

    assign valid[0] = in_valid;
    assign data[WIDTH-1:0] = in_data;
    assign in_ready = ready[0];
    assign out_valid = valid[STAGES];
    assign out_data = data[STAGES*WIDTH +: WIDTH];
    assign ready[STAGES] = out_ready;

    genvar stage;
    generate
        for (stage = 0; stage < STAGES; stage = stage + 1) begin : g_stage
            {= top =}_skid #(.WIDTH(WIDTH)) buffer (
                .clk(clk), .rst(rst), .pause(1'b0),
                .in_valid(valid[stage]), .in_ready(ready[stage]), .in_data(data[stage*WIDTH +: WIDTH]),
                .out_valid(valid[stage+1]), .out_ready(ready[stage+1]), .out_data(data[(stage+1)*WIDTH +: WIDTH])
            );
        end
    endgenerate

endmodule
