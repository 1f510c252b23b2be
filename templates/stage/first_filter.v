// Passes only each id's first hit in a packet.
//
// Latency: 5 cycles.
module {= top =}_first_filter #(
    // 1 for a stream that has no repeats: it is then only wires.
    parameter BYPASSED = 0,
{% include "stage/hit_parameters.vh" %}
) (
{% include "stage/hits_in.vh" %}

{% include "stage/hits_out.vh" %}
);

    generate
        if (BYPASSED != 0) begin : g_bypass
            wire unused = &{1'b0, clk, rst};

            assign in_ready = out_ready;
            assign {out_valid, out_last, out_lost, out_end, out_id} = {in_valid, in_last, in_lost, in_end, in_id};
        end else begin : g_filter
            localparam HIT_BITS = 2 + END_BITS + ID_BITS;

            wire seen;

            {= top =}_repeat_filter #(.KEY_BITS(ID_BITS)) filter (
                .clk(clk), .rst(rst), .advance(in_ready),
                .key(in_id), .mark(in_valid && !in_last), .clear(in_valid && in_last), .seen(seen)
            );

            wire                valid, last, lost;
            wire [END_BITS-1:0] hit_end;
            wire [ID_BITS-1:0]  id;

            {= top =}_delay #(.WIDTH(HIT_BITS), .CYCLES(4)) beside_filter (
                .clk(clk), .rst(rst), .advance(in_ready),
                .in_valid(in_valid), .in_data({in_last, in_lost, in_end, in_id}),
                .out_valid(valid), .out_data({last, lost, hit_end, id})
            );

            {= top =}_skid #(.WIDTH(HIT_BITS)) result (
                .clk(clk), .rst(rst), .pause(1'b0),
                .in_valid(valid && (last || !seen)), .in_ready(in_ready), .in_data({last, lost, hit_end, id}),
                .out_valid(out_valid), .out_ready(out_ready), .out_data({out_last, out_lost, out_end, out_id})
            );
        end
    endgenerate

endmodule
