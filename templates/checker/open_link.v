// Says whether its source was high MIN or more bytes ago. Only the first time counts.
//
// Latency: none.
module {= top =}_open_link #(
    // At least 1.
    parameter [31:0] MIN = 1,
    // Bytes in a leap.
    parameter [31:0] LEAP = 8
) (
{% include "checker/link_ports.vh" %}
    output wire holds
);

    // The age starts so that it reaches its top bit at MIN.
    localparam AGE_BITS = $clog2(MIN > LEAP ? MIN : LEAP);
    localparam STATE_BITS = MIN == 1 ? 1 : AGE_BITS + 2;
    localparam [31:0] ONE = 1;
    localparam [31:0] START = (1 << AGE_BITS) - MIN;

{% include "checker/link_state.vh" %}

    generate
        if (MIN == 1) begin : g_at_once
            wire unused = &{1'b0, leap, START, ONE};

            always @* state_next = state | source;
        end else begin : g_later
            wire              started = state[0];
            wire [AGE_BITS:0] age = state[STATE_BITS-1:1];
            wire [AGE_BITS:0] from = started ? age : START[AGE_BITS:0];

            always @* begin
                state_next = state;
                if ((started || source) && !holds) state_next = {from + (leap ? LEAP[AGE_BITS:0] : ONE[AGE_BITS:0]), 1'b1};
            end
        end
    endgenerate

    assign holds = state[STATE_BITS-1];

endmodule
