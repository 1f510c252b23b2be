// Lets a stream of hits run ahead of the others, since a packet closes only when all have
// come to its end.
//
// Latency: 3 cycles.
module {= top =}_hit_queue #(
{% include "stage/hit_parameters.vh" %},
    // It holds 2 ** DEPTH_BITS hits.
    parameter DEPTH_BITS = 4
) (
{% include "stage/hits_in.vh" %}

{% include "stage/hits_out.vh" %}
);

    {= top =}_fifo #(.WIDTH(2 + END_BITS + ID_BITS), .DEPTH_BITS(DEPTH_BITS)) queue (
        .clk(clk), .rst(rst),
        .has_space(in_ready), .push(in_valid && in_ready), .in_data({in_last, in_lost, in_end, in_id}),
        .out_valid(out_valid), .out_ready(out_ready), .out_data({out_last, out_lost, out_end, out_id})
    );

endmodule
