// Under --overflow drop, stands before whatever may be slower than its input. When
// its buffer is full it cuts a packet short or drops it whole, and it queues a summary
// of every packet for the closer.
//
// Latency: 4 cycles.
module {= top =}_admission #(
{% include "stage/beat_parameters.vh" %},
    // Bits in a packet's length.
    parameter END_BITS = 32,
    // The buffer holds 2 ** DEPTH_BITS beats, and the queue 2 ** QUEUE_BITS summaries.
    parameter DEPTH_BITS = 8,
    parameter QUEUE_BITS = 8
) (
{% include "stage/beats_in.vh" %}
    // The packet is to be flagged lost; to be dropped.
    input  wire                  in_after_gap,
    input  wire                  in_must_drop,
    // As of this beat the packet is not whole.
    output wire                  bytes_dropped,

    output wire                  summary_valid,
    input  wire                  summary_ready,
    output wire [END_BITS-1:0]   summary_length,
    output wire                  summary_lost,
    // No beat of the packet was let in.
    output wire                  summary_dropped,
    // A summary is queued, though it may not have reached the queue's output.
    output reg                   summary_queued,
    // While this is high, a summary must be taken in each cycle.
    output reg                   summaries_almost_full,
{%- if top.marks_cuts %}
    // With a last beat: the packet had more.
    output wire                  out_cut,
{%- endif %}

{% include "stage/beats_out.vh" %}
);

    reg                  first_reg, dropping_reg;
    reg                  push_beat_reg, last_reg;
    reg [8*BYTES-1:0]    data_reg;
    reg [COUNT_BITS-1:0] count_reg;
    reg [FIELD_BITS-1:0] fields_reg;
    reg                  push_summary_reg, dropped_reg, lost_reg;
    reg [END_BITS-1:0]   length_reg;
    reg [QUEUE_BITS:0]   summaries_reg;

    wire has_space;
    wire take = in_valid && in_ready;
    wire admit = first_reg ? has_space && !in_must_drop : !dropping_reg;
    wire pop_summary = summary_valid && summary_ready;

    assign bytes_dropped = !admit || !has_space && !in_last;

    always @(posedge clk) begin
        // The beat that finds the buffer full ends its packet.
        push_beat_reg <= take && admit;
        data_reg <= in_data;
        count_reg <= in_count;
        last_reg <= in_last || !has_space;
        fields_reg <= in_fields;

        push_summary_reg <= take && in_last;
        if (take) begin
            first_reg <= in_last;
            dropping_reg <= bytes_dropped;
            lost_reg <= bytes_dropped || in_after_gap;
            if (first_reg) dropped_reg <= !admit;
            length_reg <= (first_reg ? 0 : length_reg) + { {(END_BITS-COUNT_BITS){1'b0}}, in_count};
        end

        if (push_summary_reg != pop_summary) summaries_reg <= push_summary_reg ? summaries_reg + 1'b1 : summaries_reg - 1'b1;
        summary_queued <= |summaries_reg;
        // Within 64 of the queue's depth.
        summaries_almost_full <= summaries_reg[QUEUE_BITS] || &summaries_reg[QUEUE_BITS-1:6];

        if (rst) begin
            first_reg <= 1'b1;
            push_beat_reg <= 1'b0;
            push_summary_reg <= 1'b0;
            summaries_reg <= 0;
            summary_queued <= 1'b0;
            summaries_almost_full <= 1'b0;
        end
    end

{% if top.marks_cuts %}    reg cut_reg;
    always @(posedge clk) cut_reg <= !has_space && !in_last;

{% endif %}    {= top =}_fifo #(.WIDTH({% if top.marks_cuts %}1 + {% endif %}FIELD_BITS + 1 + COUNT_BITS + 8*BYTES), .DEPTH_BITS(DEPTH_BITS), .SLACK(4)) buffer (
        .clk(clk), .rst(rst),
        .has_space(has_space), .push(push_beat_reg), .in_data({ {%- if top.marks_cuts %}cut_reg, {% endif %}fields_reg, last_reg, count_reg, data_reg}),
        .out_valid(out_valid), .out_ready(out_ready), .out_data({ {%- if top.marks_cuts %}out_cut, {% endif %}out_fields, out_last, out_count, out_data})
    );

    {= top =}_fifo #(.WIDTH(2 + END_BITS), .DEPTH_BITS(QUEUE_BITS), .SLACK(2)) summaries (
        .clk(clk), .rst(rst),
        .has_space(in_ready), .push(push_summary_reg), .in_data({dropped_reg, lost_reg, length_reg}),
        .out_valid(summary_valid), .out_ready(summary_ready), .out_data({summary_dropped, summary_lost, summary_length})
    );

endmodule
