// Turns hits into the steps by which the conditions keep time. Each hit moves the
// time on to its end, by leaps and single bytes, and then marks its atom. A packet's
// close moves the time to one past its length, and takes a step of its own.
//
// No link remembers more than HORIZON bytes, so a longer pause is shortened to that.
//
// Latency: 3 cycles.
module {= top =}_pacer #(
{% include "stage/hit_parameters.vh" %},
    // Bytes in a leap, a power of two, and the longest pause, which is longer.
    parameter LEAP = 8,
    parameter HORIZON = 16,
    // Bits of the packet's fields.
    parameter FIELD_BITS = 1
) (
{% include "stage/hits_in.vh" %}

    input  wire                  packet_valid,
    output wire                  packet_ready,
    input  wire [FIELD_BITS-1:0] packet_fields,
    // Steps stop two cycles after this falls.
    input  wire                  has_space,

    // There is a step; it is its packet's first.
    output reg                   step,
    output reg                   first,
    // It first settles what was marked at the time now, and moves on by a byte or a leap.
    output reg                   move,
    output reg                   leap,
    output reg  [END_BITS-1:0]   now,
    // It then marks the hit's atom, or closes the packet.
    output reg                   mark,
    output reg                   close,
    output reg  [ID_BITS-1:0]    hit_id,
    output reg  [END_BITS-1:0]   hit_end,
    output reg                   hit_lost,
    output reg  [FIELD_BITS-1:0] fields
);

    localparam PAUSE_BITS = $clog2(HORIZON + 1);
    localparam [31:0] LONGEST = HORIZON;
    localparam [31:0] STRIDE = LEAP;

    wire advance;

    assign in_ready = advance && packet_valid;
    assign packet_ready = advance && in_valid && in_last;

    // Stage 1: the pause since the hit before. The time starts at 1, where the first hit may end.
    reg                  valid1_reg, last1_reg, lost1_reg;
    reg [END_BITS-1:0]   time_reg, from1_reg, pause1_reg, end1_reg;
    reg [ID_BITS-1:0]    id1_reg;
    reg [FIELD_BITS-1:0] fields1_reg;

    always @(posedge clk) begin
        if (advance) begin
            valid1_reg <= in_valid && packet_valid;
            id1_reg <= in_id;
            end1_reg <= in_end;
            last1_reg <= in_last;
            lost1_reg <= in_lost;
            fields1_reg <= packet_fields;
            from1_reg <= time_reg;
            pause1_reg <= in_end - time_reg + { {(END_BITS-1){1'b0}}, in_last};
            if (in_valid && packet_valid) time_reg <= in_last ? 1 : in_end;
        end
        if (rst) begin
            valid1_reg <= 1'b0;
            time_reg <= 1;
        end
    end

    // Stage 2: the steps of that pause.
    wire [PAUSE_BITS-1:0] pause1 = pause1_reg > LONGEST ? LONGEST[PAUSE_BITS-1:0] : pause1_reg[PAUSE_BITS-1:0];
    wire                  valid2, last2, lost2, done;
    wire [PAUSE_BITS-1:0] pause2;
    wire [END_BITS-1:0]   from2, end2;
    wire [ID_BITS-1:0]    id2;
    wire [FIELD_BITS-1:0] fields2;
    // Steps may be taken; the next is the first of its hit; of its packet.
    reg                   enabled_reg, fresh_reg, first_reg;
    reg [PAUSE_BITS-1:0]  left_reg;

    {= top =}_skid #(.WIDTH(PAUSE_BITS + 2*END_BITS + 2 + ID_BITS + FIELD_BITS)) hits (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(valid1_reg), .in_ready(advance),
        .in_data({pause1, from1_reg, last1_reg, lost1_reg, end1_reg, id1_reg, fields1_reg}),
        .out_valid(valid2), .out_ready(enabled_reg && done),
        .out_data({pause2, from2, last2, lost2, end2, id2, fields2})
    );

    wire [PAUSE_BITS-1:0] left = fresh_reg ? pause2 : left_reg;
    wire                  leaps = |left[PAUSE_BITS-1:$clog2(LEAP)];
    wire                  steps = valid2 && enabled_reg;

    assign done = left == 0 || !last2 && (left == 1 || left == STRIDE[PAUSE_BITS-1:0]);

    always @(posedge clk) begin
        enabled_reg <= has_space;
        if (steps) begin
            fresh_reg <= done;
            first_reg <= done && last2;
            left_reg <= left - (leaps ? STRIDE[PAUSE_BITS-1:0] : 1);
        end
        step <= steps;
        first <= first_reg;
        move <= steps && left != 0;
        leap <= leaps;
        now <= last2 && done ? end2 + 1 : from2;
        mark <= steps && done && !last2;
        close <= steps && done && last2;
        hit_id <= id2;
        hit_end <= end2;
        hit_lost <= lost2;
        fields <= fields2;
        if (rst) begin
            fresh_reg <= 1'b1;
            first_reg <= 1'b1;
            step <= 1'b0;
            move <= 1'b0;
            mark <= 1'b0;
            close <= 1'b0;
        end
    end

endmodule
