// Says whether its source was ever high with the spoiler not high from MIN to MAX
// bytes later, as far as the packet has come.
//
// A line remembers each byte until it is MIN old. The spoiler ends all that are, and
// of those the oldest is through first, so one timer stands for them all.
//
// Latency: none.
module {= top =}_absence_link #(
    // At least 1.
    parameter MIN = 1,
    // 0 for no limit.
    parameter MAX = 0,
    // Bytes in a leap.
    parameter LEAP = 8
) (
{% include "checker/link_ports.vh" %}
    input  wire spoiler,
    output wire holds
);

    // The timer starts so that it reaches its top bit past MAX.
    localparam SPAN = MAX == 0 ? 1 : MAX - MIN + 1;
    localparam TIMER_BITS = $clog2(SPAN + LEAP) + 1;
    localparam STATE_BITS = MIN + TIMER_BITS;
    localparam [31:0] ONE = 1;
    localparam [31:0] START = (1 << (TIMER_BITS - 1)) - SPAN;
    localparam [31:0] STRIDE = LEAP;

{% include "checker/link_state.vh" %}

    // Bit n: the source was high n bytes ago. Above them, whether the timer runs.
    wire [STATE_BITS:0]   all = {state, source};
    wire [MIN-1:0]        ages = all[MIN-1:0];
    wire [MIN:0]          moved = {ages, 1'b0};
    wire [MIN+LEAP-1:0]   leapt = {ages, {LEAP{1'b0}}};
    wire [TIMER_BITS-1:0] timer = all[MIN+1 +: TIMER_BITS];
    wire                  through = MAX != 0 && timer[TIMER_BITS-1];
    wire                  running = all[MIN] && (through || !spoiler);
    wire [TIMER_BITS-1:0] elapsed = leap ? STRIDE[TIMER_BITS-1:0] : ONE[TIMER_BITS-1:0];

    reg [STATE_BITS:0] next;
    reg [31:0]         timer_start;
    reg                comes_of_age;
    wire               unused = &{1'b0, moved, leapt, next[0], timer_start};

    integer late;
    always @* begin
        next = { {(TIMER_BITS+1){1'b0}}, leap ? leapt[MIN-1:0] : moved[MIN-1:0]};
        // What the move takes this many bytes past MIN starts the timer.
        for (late = 0; late < LEAP; late = late + 1) begin
            timer_start = START + late;
            comes_of_age = leap ? MIN + late >= LEAP && ages[(MIN*LEAP + late - LEAP) % MIN] : late == 0 && ages[MIN-1];
            if (comes_of_age) next[STATE_BITS:MIN] = {timer_start[TIMER_BITS-1:0], 1'b1};
        end
        if (running) next[STATE_BITS:MIN] = {through ? timer : timer + elapsed, 1'b1};
        state_next = next[STATE_BITS:1];
    end

    assign holds = |all[MIN:1];

endmodule
