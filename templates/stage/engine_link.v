// Joins a channel to its lanes of the engine. The engine stands outside the channels,
// since they share the ports of its RAMs.
//
// Latency: none.
module {= top =}_engine_link #(
{% include "stage/hit_parameters.vh" %},
    // Lanes, and streams of hits from all of them.
    parameter LANES = 1,
    parameter STREAMS = 1,
    // Bytes in a lane's beat, and bits in a count of them and in a flow's number.
    parameter BYTES = 1,
    parameter COUNT_BITS = $clog2(BYTES + 1),
    parameter FLOW_BITS = 1
) (
    input  wire clk,
    input  wire rst,

    input  wire [LANES-1:0]            in_valid,
    output wire [LANES-1:0]            in_ready,
    input  wire [LANES*8*BYTES-1:0]    in_data,
    input  wire [LANES*COUNT_BITS-1:0] in_count,
    input  wire [LANES-1:0]            in_last,
    input  wire [LANES*FLOW_BITS-1:0]  in_flow,
    input  wire [LANES-1:0]            in_restart,
    input  wire [LANES-1:0]            in_page,
{%- if top.marks_cuts %}
    input  wire [LANES-1:0]            in_cut,
    output wire [LANES-1:0]            lane_cut,
{%- endif %}

    output wire [LANES-1:0]            lane_valid,
    input  wire [LANES-1:0]            lane_ready,
    output wire [LANES*8*BYTES-1:0]    lane_data,
    output wire [LANES*COUNT_BITS-1:0] lane_count,
    output wire [LANES-1:0]            lane_last,
    output wire [LANES*FLOW_BITS-1:0]  lane_flow,
    // Only with a packet's first beat.
    output wire [LANES-1:0]            lane_restart,
    output wire [LANES-1:0]            lane_page,

    input  wire [STREAMS-1:0]          hit_valid,
    output wire [STREAMS-1:0]          hit_ready,
    input  wire [STREAMS*ID_BITS-1:0]  hit_id,
    input  wire [STREAMS*END_BITS-1:0] hit_end,
    input  wire [STREAMS-1:0]          hit_last,
    input  wire [STREAMS-1:0]          hit_lost,

    output wire [STREAMS-1:0]          out_valid,
    input  wire [STREAMS-1:0]          out_ready,
    output wire [STREAMS*ID_BITS-1:0]  out_id,
    output wire [STREAMS*END_BITS-1:0] out_end,
    output wire [STREAMS-1:0]          out_last,
    output wire [STREAMS-1:0]          out_lost
);

    reg [LANES-1:0] first_reg;

    integer lane;
    always @(posedge clk) begin
        for (lane = 0; lane < LANES; lane = lane + 1) begin
            if (in_valid[lane] && lane_ready[lane]) first_reg[lane] <= in_last[lane];
        end
        if (rst) first_reg <= {LANES{1'b1}};
    end

    assign in_ready = lane_ready;
    assign lane_valid = in_valid;
    assign lane_data = in_data;
    assign lane_count = in_count;
    assign lane_last = in_last;
    assign lane_flow = in_flow;
    assign lane_restart = in_restart & first_reg;
    assign lane_page = in_page;
{%- if top.marks_cuts %}
    assign lane_cut = in_cut;
{%- endif %}

    assign hit_ready = out_ready;
    assign out_valid = hit_valid;
    assign out_id = hit_id;
    assign out_end = hit_end;
    assign out_last = hit_last;
    assign out_lost = hit_lost;

endmodule
