// Lets beats pass, and queues some fields of each packet for a stage that follows the engine.
//
// Latency: none for the beats, and 4 cycles for the fields.
module {= top =}_field_queue #(
{% include "stage/beat_parameters.vh" %},
    // Bits of the fields that are queued. A queue holds those of 2 ** DEPTH_BITS packets.
    parameter QUEUED_BITS = 1,
    parameter DEPTH_BITS = 4,
    // Instances of that stage. Each takes packets at its own pace, so each has a queue.
    parameter READERS = 1
) (
{% include "stage/beats_in.vh" %}
    input  wire [QUEUED_BITS-1:0] in_queued,

    output wire [READERS-1:0]             packet_valid,
    input  wire [READERS-1:0]             packet_ready,
    output wire [READERS*QUEUED_BITS-1:0] packet_fields,

{% include "stage/beats_out.vh" %}
);

    wire [READERS-1:0] has_space;
    wire               take = in_valid && in_ready;

    assign in_ready = out_ready && &has_space;
    assign out_valid = in_valid && &has_space;
    assign out_data = in_data;
    assign out_count = in_count;
    assign out_last = in_last;
    assign out_fields = in_fields;

    reg                   first_reg, push_reg;
    reg [QUEUED_BITS-1:0] queued_reg;

    always @(posedge clk) begin
        if (take) first_reg <= in_last;
        push_reg <= take && first_reg;
        queued_reg <= in_queued;
        if (rst) begin
            first_reg <= 1'b1;
            push_reg <= 1'b0;
        end
    end

    {= top =}_fifo #(.WIDTH(QUEUED_BITS), .DEPTH_BITS(DEPTH_BITS), .SLACK(2)) queues [READERS-1:0] (
        .clk(clk), .rst(rst),
        .has_space(has_space), .push(push_reg), .in_data(queued_reg),
        .out_valid(packet_valid), .out_ready(packet_ready), .out_data(packet_fields)
    );

endmodule
