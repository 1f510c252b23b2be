// Decides which packets start their flow afresh: those that say so, those that
// follow only empty ones that did, and those whose flow's state means nothing any
// more, because the tables were swapped or the admission left bytes out.
//
// After such a loss a flow is in doubt until one packet is as long as any match.
// Where matches have no longest, its packets are refused until it starts again.
//
// Latency: 1 cycle.
module {= top =}_flow_keeper #(
{% include "shell/beat_parameters.vh" %},
    // Bits in a flow's number, which lies lowest in the side, below the start bit and the epoch.
    parameter FLOW_BITS = 1,
    parameter EPOCH_BITS = 1,
    // Full beats that hold the longest match, or 0 if there is none.
    parameter REACH = 0
) (
    input  wire                 clk,
    input  wire                 rst,
    input  wire                 in_valid,
    output wire                 in_ready,
    input  wire [BEAT_BITS-1:0] in_data,
    output wire                 out_valid,
    input  wire                 out_ready,
    output reg  [BEAT_BITS-1:0] out_data,
    // As in the admission.
    output wire                 doubt,
    output wire                 refuse,
    input  wire                 broken
);

    localparam LAST = 8*BYTES + COUNT_BITS;
    localparam FLOW = LAST + 1;
    localparam START = FLOW + FLOW_BITS;
    localparam REACH_BITS = $clog2(REACH + 2);
    localparam [31:0] ENOUGH = REACH;

    reg                  valid_reg, first_reg, restart_reg, doubt_reg;
    reg [BEAT_BITS-1:0]  beat_reg;
    reg [REACH_BITS-1:0] beats_reg;
    reg [EPOCH_BITS+1:0] state_reg;

    wire [EPOCH_BITS-1:0] epoch = beat_reg[START+1 +: EPOCH_BITS];
    wire [EPOCH_BITS-1:0] saved_epoch;
    wire                  pending, unsure;
    wire                  step = valid_reg && out_ready;
    wire                  enough = REACH > 0 && beats_reg == ENOUGH[REACH_BITS-1:0];
    wire                  restart = first_reg ? beat_reg[START] || pending || unsure || epoch != saved_epoch : restart_reg;

    {= top =}_flow_store #(.WIDTH(EPOCH_BITS + 2)) flows (
        .clk(clk), .next_flow(in_ready ? in_data[FLOW +: FLOW_BITS] : beat_reg[FLOW +: FLOW_BITS]),
        .step(step), .restart(beat_reg[START]), .state(state_reg), .current({saved_epoch, pending, unsure})
    );

    assign doubt = first_reg ? unsure : doubt_reg;
    assign refuse = doubt && REACH == 0;
    assign in_ready = !valid_reg || out_ready;
    assign out_valid = valid_reg;

    always @* begin
        out_data = beat_reg;
        out_data[START] = restart;
    end

    always @(posedge clk) begin
        if (in_ready) {valid_reg, beat_reg} <= {in_valid, in_data};
        if (step) begin
            {first_reg, restart_reg, doubt_reg} <= {beat_reg[LAST], restart, doubt};
            if (!enough) beats_reg <= beats_reg + 1'b1;
            state_reg <= {
                epoch, restart && first_reg && beat_reg[8*BYTES +: COUNT_BITS] == 0, broken || doubt && !enough
            };
        end
        if (rst || step && beat_reg[LAST]) beats_reg <= 0;
        if (rst) {valid_reg, first_reg} <= 2'b01;
    end

endmodule
