// A stream's bits in this beat, above those of the DEPTH bytes of its flow before it.
//
// Latency: none.
module {= top =}_flow_history #(
    // Bytes in a full beat, and bits in a count of them.
    parameter BYTES = 1,
    parameter COUNT_BITS = $clog2(BYTES + 1),
    // Bytes to remember.
    parameter DEPTH = 1
) (
    input  wire                   clk,
    input  wire                   step,
    input  wire [COUNT_BITS-1:0]  count,
    // What the flow store gives, and what it keeps.
    input  wire [DEPTH-1:0]       past,
    output reg  [DEPTH-1:0]       kept,
    input  wire [BYTES-1:0]       now,
    output wire [BYTES+DEPTH-1:0] all
);

    wire [BYTES+DEPTH-1:0] later = all >> count;
    wire                   unused = &{1'b0, later};

    assign all = {now, past};

    always @(posedge clk) begin
        if (step) kept <= later[DEPTH-1:0];
    end

endmodule
