// Flags a packet opaque if the tracker doubts it or a sentinel holds on it. A sentinel's hit
// has an id of all ones, and gives no record. Lengths lose the preamble.
//
// Latency: 1 cycle.
module {= top =}_track_closer #(
{% include "stage/record_parameters.vh" %},
    // Whether the hits are rules. They then come one a beat.
    parameter RULES = 0
) (
{% include "stage/records_in.vh" %}

    // Of the packet that closes next.
    input  wire packet_valid,
    output wire packet_ready,
    input  wire packet_has_preamble,
    input  wire doubt_valid,
    output wire doubt_ready,
    input  wire doubt,

    output wire out_opaque,
{% include "stage/records_out.vh" %}
);

    localparam [END_BITS-1:0] PREAMBLE = {= crate::pattern::scope::PREAMBLE =};

    wire advance;
    wire is_known = packet_valid && (doubt_valid || !in_last);
    wire is_sentinel = RULES != 0 && !in_last && &in_id[ID_BITS-1:0];
    wire take = in_valid && in_ready;

    assign in_ready = advance && is_known;
    assign packet_ready = take && in_last;
    assign doubt_ready = packet_ready;

    reg has_sentinel_reg;

    always @(posedge clk) begin
        if (take) has_sentinel_reg <= !in_last && (has_sentinel_reg || is_sentinel);
        if (rst) has_sentinel_reg <= 1'b0;
    end

    reg [RECORDS*END_BITS-1:0] ends;

    always @* begin
        ends = in_end;
        if (packet_has_preamble) ends[END_BITS-1:0] = in_end[END_BITS-1:0] - PREAMBLE;
    end

    {= top =}_skid #(.WIDTH(3 + MORE_BITS + RECORDS*(END_BITS + ID_BITS))) result (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(in_valid && is_known && !is_sentinel), .in_ready(advance),
        .in_data({in_last && (doubt || has_sentinel_reg), in_last, in_lost, in_more, ends, in_id}),
        .out_valid(out_valid), .out_ready(out_ready), .out_data({out_opaque, out_last, out_lost, out_more, out_end, out_id})
    );

endmodule
