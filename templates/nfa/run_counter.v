// Counts for how many bytes a stream has been high. Its state is kept outside, and is zero
// after no such byte.
//
// With LAGS it looks at each beat a cycle late, which takes the stream off its critical path.
//
// Latency: none from the state.
module {= top =}_run_counter #(
    // Bytes in a full beat.
    parameter BYTES = 1,
    // The run that is waited for: more than two beats.
    parameter LENGTH = 3,
    parameter LAGS = 0,
    // Not to be set. Bits in the count below its top one, and in the state.
    parameter LOW_BITS = $clog2(LENGTH - LAGS*BYTES),
    parameter STATE_BITS = LOW_BITS + 1 + LAGS*BYTES
) (
{%- if top.flows > 0 %}
    input  wire [$clog2(BYTES+1)-1:0] count,
{%- endif %}
    input  wire [BYTES-1:0]      high,
    input  wire [STATE_BITS-1:0] state,
    output wire [STATE_BITS-1:0] state_next,
    // If the stream stays high through this byte of the beat, its run is long enough.
    output wire [BYTES-1:0]      ripe
);

    localparam OFFSET_BITS = $clog2(BYTES);

    // The count starts so that it reaches its top bit one byte before the run is long enough.
    localparam [31:0] START = (1 << LOW_BITS) - (LENGTH - LAGS*BYTES - 1);
{%- if top.flows > 0 %}
    wire [31:0] bytes = { {(31-OFFSET_BITS){1'b0}}, count};
{%- else %}
    wire [31:0] bytes = BYTES;
{%- endif %}

    wire [LOW_BITS:0] run = state[LOW_BITS:0] ^ START[LOW_BITS:0];
    wire [LOW_BITS:0] longer = {1'b0, run[LOW_BITS-1:0]} + bytes[LOW_BITS:0];
    wire [31:0]       offset = { {(31-LOW_BITS){1'b0}}, run} % BYTES;
    wire              is_within_a_beat = &run[LOW_BITS-1:OFFSET_BITS];

    // The beat that is counted, and whether the run has gone on since.
    wire [BYTES-1:0] counted;
    wire             has_lasted;

    generate
        if (LAGS != 0) begin : g_late
            assign counted = state[STATE_BITS-1 -: BYTES];
            assign has_lasted = &counted;
            assign state_next[STATE_BITS-1 -: BYTES] = high;
        end else begin : g_at_once
            assign counted = high;
            assign has_lasted = 1'b1;
        end
    endgenerate

    reg [31:0] run_next;
    wire       unused = &{1'b0, run_next};

    integer at;
    always @* begin
        run_next = { {(31-LOW_BITS){1'b0}}, longer[LOW_BITS] || run[LOW_BITS], longer[LOW_BITS-1:0]};
        for (at = 0; at < BYTES; at = at + 1) begin
            if (at < bytes && !counted[at]) run_next = START + bytes - at - 1;
        end
    end

    assign state_next[LOW_BITS:0] = run_next[LOW_BITS:0] ^ START[LOW_BITS:0];

    genvar index;
    generate
        for (index = 0; index < BYTES; index = index + 1) begin : g_byte
            // The offsets from which so many bytes reach the top bit.
            localparam [BYTES-1:0] ENOUGH = ~({BYTES{1'b1}} >> index);

            wire [BYTES-1:0] enough = ENOUGH >> offset;
            wire             unused_enough = &{1'b0, enough};

            assign ripe[index] = has_lasted && (run[LOW_BITS] || is_within_a_beat && enough[0]);
        end
    endgenerate

endmodule
