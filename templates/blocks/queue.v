// A FIFO in RAM, with a register between the RAM and its reader. It has no
// full flag: a credit gate keeps what is pushed below the depth.
//
// Latency: 4 cycles.
module {= top =}_queue #(
    // Data bits.
    parameter WIDTH = 1
) (
    input  wire             clk,
    input  wire             rst,
    input  wire             push,
    input  wire [WIDTH-1:0] in_data,
    output wire             out_valid,
    input  wire             out_ready,
    output wire [WIDTH-1:0] out_data
);

    // The control's pointers are generated for this depth.
    localparam DEPTH_BITS = {= top.queue_bits =};

    wire [DEPTH_BITS-1:0] write_address;
    wire [DEPTH_BITS-1:0] read_address;
    wire                  advance;

    {= top =}_queue_control control (
        .clk(clk), .rst(rst), .push(push),
        .out_valid(out_valid), .out_ready(out_ready), .advance(advance),
        .write_address(write_address), .read_address(read_address)
    );

    {= top =}_ram #(.WIDTH(WIDTH), .ADDRESS_BITS(DEPTH_BITS), .OUTPUT_REGISTER(1)) ram (
        .clk(clk),
        .write_enable(push), .write_address(write_address), .write_data(in_data),
        .read_enable(advance), .read_address(read_address), .read_data(out_data)
    );

endmodule
