// Turns hits into the steps by which the conditions keep time. Each hit moves the
// time on to its end, by leaps and single bytes, and then marks its atom. A packet's
// close moves the time to one past its length, and takes a step of its own.
//
// No link remembers more than HORIZON bytes, so a longer pause is shortened to that.
//
// Latency: 3 cycles.
module {= top =}_pacer #(
{% include "shell/hit_parameters.vh" %},
    // Bytes in a leap, a power of two, and the longest pause, which is longer.
    parameter LEAP = 8,
    parameter HORIZON = 16,
    // Bits that are known of each packet.
    parameter NOTE_BITS = 1
) (
    input  wire                 clk,
    input  wire                 rst,
    input  wire                 in_valid,
    output wire                 in_ready,
    input  wire [HIT_BITS-1:0]  in_data,
    input  wire                 note_valid,
    output wire                 note_ready,
    input  wire [NOTE_BITS-1:0] note,
    // Steps stop two cycles after this falls.
    input  wire                 room,

    // There is a step; it is its packet's first.
    output reg                  step,
    output reg                  first,
    // It first settles what was marked at the time now, and moves on by a byte or a leap.
    output reg                  move,
    output reg                  leap,
    output reg  [31:0]          now,
    // It then marks the hit's atom, or closes the packet.
    output reg                  mark,
    output reg                  close,
    output reg  [HIT_BITS-1:0]  hit,
    output reg  [NOTE_BITS-1:0] packet
);

    localparam BITS = $clog2(HORIZON + 1);
    localparam [31:0] LONGEST = HORIZON;
    localparam [31:0] STRIDE = LEAP;

    wire        advance;
    wire        last = in_data[HIT_BITS-1];
    wire [31:0] in_end = in_data[ID_BITS +: 32];

    assign in_ready = advance && note_valid;
    assign note_ready = advance && in_valid && last;

    // The time starts at 1, where the first hit may end.
    reg                 valid1_reg;
    reg [31:0]          time_reg, from1_reg, pause1_reg;
    reg [HIT_BITS-1:0]  hit1_reg;
    reg [NOTE_BITS-1:0] note1_reg;

    always @(posedge clk) begin
        if (advance) begin
            valid1_reg <= in_valid && note_valid;
            {from1_reg, hit1_reg, note1_reg} <= {time_reg, in_data, note};
            pause1_reg <= in_end - time_reg + {31'd0, last};
            if (in_valid && note_valid) time_reg <= last ? 1 : in_end;
        end
        if (rst) begin
            valid1_reg <= 1'b0;
            time_reg <= 1;
        end
    end

    wire                 valid, done;
    wire [BITS-1:0]      pause;
    wire [31:0]          from;
    wire [HIT_BITS-1:0]  event_hit;
    wire [NOTE_BITS-1:0] event_note;
    reg                  go_reg, fresh_reg, first_reg;
    reg [BITS-1:0]       left_reg;

    {= top =}_skid #(.WIDTH(BITS + 32 + HIT_BITS + NOTE_BITS)) events (
        .clk(clk), .rst(rst), .pause(1'b0), .in_valid(valid1_reg), .in_ready(advance),
        .in_data({
            pause1_reg > LONGEST ? LONGEST[BITS-1:0] : pause1_reg[BITS-1:0], from1_reg, hit1_reg, note1_reg
        }),
        .out_valid(valid), .out_ready(go_reg && done), .out_data({pause, from, event_hit, event_note})
    );

    wire [BITS-1:0] left = fresh_reg ? pause : left_reg;
    wire            closing = event_hit[HIT_BITS-1];
    wire            far = |left[BITS-1:$clog2(LEAP)];
    wire            stepping = valid && go_reg;

    assign done = left == 0 || !closing && (left == 1 || left == STRIDE[BITS-1:0]);

    always @(posedge clk) begin
        go_reg <= room;
        if (stepping) begin
            fresh_reg <= done;
            first_reg <= done && closing;
            left_reg <= left - (far ? STRIDE[BITS-1:0] : 1);
        end
        {step, first, move, leap} <= {stepping, first_reg, stepping && left != 0, far};
        {mark, close} <= {stepping && done && !closing, stepping && done && closing};
        now <= closing && done ? event_hit[ID_BITS +: 32] + 1 : from;
        {hit, packet} <= {event_hit, event_note};
        if (rst) begin
            {fresh_reg, first_reg} <= 2'b11;
            {step, move, mark, close} <= 0;
        end
    end

endmodule
