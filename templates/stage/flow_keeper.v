// Decides which packets restart their flow: those that say so, those that follow only
// empty ones that did, and those whose flow's state means nothing any more, because
// the tables were swapped or the admission dropped bytes.
//
// After such a drop a flow has a gap, until one packet is as long as any match. Where
// matches have no longest, its packets are dropped until it starts again.
//
// Latency: 1 cycle.
module {= top =}_flow_keeper #(
{% include "stage/beat_parameters.vh" %},
    // Bits in a flow's number, and in an epoch.
    parameter FLOW_BITS = 1,
    parameter EPOCH_BITS = 1,
    // Full beats that hold the longest match, or 0 if there is none.
    parameter REACH = 0
) (
{% include "stage/beats_in.vh" %}
    input  wire [FLOW_BITS-1:0]  in_flow,
    input  wire                  in_flow_start,
    input  wire [EPOCH_BITS-1:0] in_epoch,

    // The admission drops some of the packet that is going out.
    input  wire                  bytes_dropped,

    output wire                  out_restart,
    output wire                  out_after_gap,
    output wire                  out_must_drop,
{% include "stage/beats_out.vh" %}
);

    localparam REACH_BITS = $clog2(REACH + 2);
    localparam [31:0] ENOUGH = REACH;

    reg                  valid_reg, last_reg, flow_start_reg;
    reg [8*BYTES-1:0]    data_reg;
    reg [COUNT_BITS-1:0] count_reg;
    reg [FIELD_BITS-1:0] fields_reg;
    reg [FLOW_BITS-1:0]  flow_reg;
    reg [EPOCH_BITS-1:0] epoch_reg;

    always @(posedge clk) begin
        if (in_ready) begin
            valid_reg <= in_valid;
            data_reg <= in_data;
            count_reg <= in_count;
            last_reg <= in_last;
            fields_reg <= in_fields;
            flow_reg <= in_flow;
            flow_start_reg <= in_flow_start;
            epoch_reg <= in_epoch;
        end
        if (rst) valid_reg <= 1'b0;
    end

    assign in_ready = !valid_reg || out_ready;
    assign out_valid = valid_reg;
    assign out_data = data_reg;
    assign out_count = count_reg;
    assign out_last = last_reg;
    assign out_fields = fields_reg;

    wire step = valid_reg && out_ready;

    // What a flow remembers: its last packet's epoch, a restart that no byte has carried yet, and a gap.
    wire [EPOCH_BITS-1:0] flow_epoch;
    wire                  flow_restart_due, flow_has_gap;
    reg  [EPOCH_BITS-1:0] flow_epoch_reg;
    reg                   flow_restart_due_reg, flow_has_gap_reg;

    {= top =}_flow_store #(.WIDTH(EPOCH_BITS + 2)) flows (
        .clk(clk), .next_flow(in_ready ? in_flow : flow_reg), .step(step), .restart(flow_start_reg),
        .state({flow_epoch_reg, flow_restart_due_reg, flow_has_gap_reg}),
        .current({flow_epoch, flow_restart_due, flow_has_gap})
    );

    // A packet's first beat decides for all of it.
    reg                  first_reg, restart_reg, after_gap_reg;
    reg [REACH_BITS-1:0] beats_reg;

    wire restarts = flow_start_reg || flow_restart_due || flow_has_gap || epoch_reg != flow_epoch;
    wire is_long_enough = REACH > 0 && beats_reg == ENOUGH[REACH_BITS-1:0];

    assign out_restart = first_reg ? restarts : restart_reg;
    assign out_after_gap = first_reg ? flow_has_gap : after_gap_reg;
    assign out_must_drop = out_after_gap && REACH == 0;

    always @(posedge clk) begin
        if (step) begin
            first_reg <= last_reg;
            restart_reg <= out_restart;
            after_gap_reg <= out_after_gap;
            if (!is_long_enough) beats_reg <= beats_reg + 1'b1;
            flow_epoch_reg <= epoch_reg;
            flow_restart_due_reg <= out_restart && first_reg && count_reg == 0;
            flow_has_gap_reg <= bytes_dropped || out_after_gap && !is_long_enough;
        end
        if (rst || step && last_reg) beats_reg <= 0;
        if (rst) first_reg <= 1'b1;
    end

endmodule
