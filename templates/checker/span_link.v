// Says whether its source was high from MIN to MAX bytes ago, however often it was.
//
// A line remembers each byte until it is MIN old. Of those that are, the youngest
// lasts longest, so one timer stands for them all.
//
// Latency: none.
module {= top =}_span_link #(
    // At least 1.
    parameter MIN = 1,
    parameter MAX = 1,
    // Bytes in a leap.
    parameter LEAP = 8
) (
{% include "checker/link_ports.vh" %}
    output wire holds
);

    localparam TIMER_BITS = $clog2(MAX - MIN + 2);
    localparam STATE_BITS = MIN - 1 + TIMER_BITS;
    localparam [31:0] FULL = MAX - MIN + 1;
    localparam [31:0] STRIDE = LEAP;

{% include "checker/link_state.vh" %}

    // Bit n: the source was high n bytes ago.
    wire [STATE_BITS:0]   all = {state, source};
    wire [MIN-1:0]        ages = all[MIN-1:0];
    wire [MIN:0]          moved = {ages, 1'b0};
    wire [MIN+LEAP-1:0]   leapt = {ages, {LEAP{1'b0}}};
    wire [TIMER_BITS-1:0] timer = all[MIN +: TIMER_BITS];

    reg [STATE_BITS:0] next;
    reg [31:0]         left;
    wire               unused = &{1'b0, moved, leapt, next[0], left};

    integer late;
    always @* begin
        left = 0;
        if (leap) begin
            next[MIN-1:0] = leapt[MIN-1:0];
            next[MIN +: TIMER_BITS] = |({8'd0, timer} >> $clog2(LEAP)) ? timer - STRIDE[TIMER_BITS-1:0] : 0;
            // What the leap takes this many bytes past MIN.
            for (late = LEAP - 1; late >= 0; late = late - 1) begin
                left = FULL - late;
                if (late < FULL && MIN + late >= LEAP) begin
                    if (ages[(MIN + late - LEAP) % MIN]) next[MIN +: TIMER_BITS] = left[TIMER_BITS-1:0];
                end
            end
        end else begin
            next[MIN-1:0] = moved[MIN-1:0];
            next[MIN +: TIMER_BITS] = ages[MIN-1] ? FULL[TIMER_BITS-1:0] : holds ? timer - 1'b1 : timer;
        end
        state_next = next[STATE_BITS:1];
    end

    assign holds = |timer;

endmodule
