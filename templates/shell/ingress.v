// One channel's input port: registers it, and turns tkeep into a count of bytes.
//
// Latency: 1 cycle.
module {= top =}_ingress #(
{% include "shell/beat_parameters.vh" %}
) (
    input  wire                 clk,
    input  wire                 rst,
    // Lowers s_axis_tready from the next cycle on.
    input  wire                 pause,

    input  wire [BYTES*8-1:0]   s_axis_tdata,
    input  wire [BYTES-1:0]     s_axis_tkeep,
    input  wire                 s_axis_tvalid,
    output wire                 s_axis_tready,
    input  wire                 s_axis_tlast,
    input  wire [SIDE_BITS-1:0] side,

    output wire                 out_valid,
    input  wire                 out_ready,
    output wire [BEAT_BITS-1:0] out_data
);

    wire [SIDE_BITS:0]    above;
    wire [BYTES-1:0]      keep;
    wire [BYTES*8-1:0]    bytes;
    wire [BYTES:0]        padded = {1'b0, keep};
    wire [BYTES-1:0]      highest = padded[BYTES-1:0] & ~padded[BYTES:1];
    reg  [COUNT_BITS-1:0] count;

    {= top =}_skid #(.WIDTH(SIDE_BITS + 1 + 9*BYTES)) port (
        .clk(clk), .rst(rst), .pause(pause),
        .in_valid(s_axis_tvalid), .in_ready(s_axis_tready),
        .in_data({side, s_axis_tlast, s_axis_tkeep, s_axis_tdata}),
        .out_valid(out_valid), .out_ready(out_ready), .out_data({above, keep, bytes})
    );

    integer kept;
    always @* begin
        count = {COUNT_BITS{1'b0}};
        for (kept = 1; kept <= BYTES; kept = kept + 1) begin
            count = count | kept[COUNT_BITS-1:0] & {COUNT_BITS{highest[kept-1]}};
        end
    end

    assign out_data = {above, count, bytes};

endmodule
