// One channel's input port: registers it, turns tkeep into a count of bytes, and gives
// each packet its first fields.
//
// Latency: 1 cycle.
module {= top =}_input_port #(
    // Bytes in a full beat, and bits in a count of them.
    parameter BYTES = 1,
    parameter COUNT_BITS = $clog2(BYTES + 1),
    // Bits in each field. One that the core lacks is a single zero.
    parameter FLOW_BITS = 1,
    parameter GROUP_BITS = 1,
    parameter GENERATION_BITS = 1,
    parameter EPOCH_BITS = 1,
    parameter USER_BITS = 1,
    // The queue of user bits holds 2 ** QUEUE_BITS; with 0 there is none.
    parameter QUEUE_BITS = 0
) (
    input  wire clk,
    input  wire rst,

    input  wire [8*BYTES-1:0]         s_axis_tdata,
    input  wire [BYTES-1:0]           s_axis_tkeep,
    input  wire                       s_axis_tvalid,
    output wire                       s_axis_tready,
    input  wire                       s_axis_tlast,
    input  wire [USER_BITS-1:0]       s_axis_tuser,
    input  wire [FLOW_BITS-1:0]       s_axis_tid,
    input  wire                       s_flow_start,
    input  wire [GROUP_BITS-1:0]      s_groups,

    // As in the stamper.
    input  wire                       commit,
    input  wire [GENERATION_BITS-1:0] generation,
    input  wire [EPOCH_BITS-1:0]      epoch,
    output wire                       draining,

{% if top.tracks %}    // The tracker takes no frame yet.
    input  wire                       clearing,

{% endif %}    // The output port closes a packet; the user bits of the one that it closes next.
    input  wire                       packet_closed,
    output wire                       user_valid,
    output wire [USER_BITS-1:0]       user,

    output wire                       out_valid,
    input  wire                       out_ready,
    output wire [8*BYTES-1:0]         out_data,
    output wire [COUNT_BITS-1:0]      out_count,
    output wire                       out_last,
    output wire [FLOW_BITS-1:0]       out_flow,
    output wire                       out_flow_start,
    output wire [GROUP_BITS-1:0]      out_groups,
    output wire [GENERATION_BITS-1:0] out_generation,
    output wire [EPOCH_BITS-1:0]      out_epoch,
    output wire                       out_page
);

    localparam STAMP_BITS = GENERATION_BITS + EPOCH_BITS;

    wire                  taken = s_axis_tvalid && s_axis_tready;
    wire [STAMP_BITS-1:0] stamp;
{%- if top.loadable %}

    {= top =}_stamper #(.WIDTH(STAMP_BITS)) stamper (
        .clk(clk), .rst(rst),
        .taken(taken), .last(s_axis_tlast), .closed(packet_closed),
        .commit(commit), .stamp({generation, epoch}), .packet_stamp(stamp), .draining(draining)
    );
{%- else %}
    wire                  unused_commit = commit;

    assign stamp = {generation, epoch};
    assign draining = 1'b0;
{%- endif %}

    wire user_has_space;

    generate
        if (QUEUE_BITS > 0) begin : g_user
            {= top =}_fifo #(.WIDTH(USER_BITS), .DEPTH_BITS(QUEUE_BITS), .SLACK(3)) queue (
                .clk(clk), .rst(rst),
                .has_space(user_has_space), .push(taken && s_axis_tlast), .in_data(s_axis_tuser),
                .out_valid(user_valid), .out_ready(packet_closed), .out_data(user)
            );
        end else begin : g_no_user
            wire unused = &{1'b0, taken, packet_closed, s_axis_tuser};

            assign user_has_space = 1'b1;
            assign user_valid = 1'b1;
            assign user = {USER_BITS{1'b0}};
        end
    endgenerate

    wire [BYTES-1:0] keep;
{%- if top.tracks %}
    wire             port_ready;

    assign s_axis_tready = port_ready && !clearing;
{%- endif %}

    {= top =}_skid #(.WIDTH(GROUP_BITS + STAMP_BITS + 1 + FLOW_BITS + 1 + BYTES + 8*BYTES)) port (
        .clk(clk), .rst(rst), .pause(!user_has_space),
{%- if top.tracks %}
        .in_valid(s_axis_tvalid && !clearing), .in_ready(port_ready),
{%- else %}
        .in_valid(s_axis_tvalid), .in_ready(s_axis_tready),
{%- endif %}
        .in_data({s_groups, stamp, s_flow_start, s_axis_tid, s_axis_tlast, s_axis_tkeep, s_axis_tdata}),
        .out_valid(out_valid), .out_ready(out_ready),
        .out_data({out_groups, out_generation, out_epoch, out_flow_start, out_flow, out_last, keep, out_data})
    );

    assign out_page = out_epoch[0];

{% include "stage/count_of.vh" %}

    assign out_count = count_of({1'b0, keep});

endmodule
