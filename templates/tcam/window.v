// Moves one TCAM's window over the ring of beats, by as many bytes as each lookup took,
// and keeps each lookup's code at the byte where it ended. It looks up once a turn.
//
// With flows a packet's last K bytes, its tail, are taken one at a time, so that the
// state that is kept has seen them all.
//
// Latency: 2 cycles from a beat in the ring to its passing.
module {= top =}_window #(
    // Bytes in a full beat, and the most in a lookup.
    parameter BYTES = 1,
    parameter K = 1,
    // Bits in a state, in an advance less one, and in a code.
    parameter STATE_BITS = 1,
    parameter ADVANCE_BITS = 1,
    parameter CODE_BITS = 1,
    // Cycles from a key to its action. The turn comes round with that, or if EARLY a cycle later.
    parameter ANSWER_CYCLES = 1,
    parameter EARLY = 0,
    // A beat's fields are {page, restart, flow}.
    parameter FLOW_BITS = {= top.flow_bits() =},
    // Not to be set.
    parameter FIELD_BITS = FLOW_BITS + 2,
    parameter KEY_BITS = STATE_BITS + {% if top.flows > 0 %}(K > 1 ? 1 : 0) + {% endif %}9*K
) (
    input  wire                       clk,
    input  wire                       rst,
    input  wire                       turn,
    // As the ring gives them.
    input  wire [7:0]                 filled,
    input  wire [3:0]                 writing,
    input  wire [3:0]                 lasts,
    input  wire [4*BYTES-1:0]         present,
    input  wire [4*8*BYTES-1:0]       bytes,
    input  wire [4*FIELD_BITS-1:0]    fields,
    input  wire [2:0]                 oldest,
    output wire                       passed,
    // Those of the oldest beat, a cycle later.
    output reg  [BYTES*CODE_BITS-1:0] codes,

    output wire                                         page,
    output wire [KEY_BITS-1:0]                          key,
    input  wire [CODE_BITS+ADVANCE_BITS+STATE_BITS-1:0] action
);

    localparam OFFSET_BITS = $clog2(BYTES);
    localparam POSITION_BITS = 3 + OFFSET_BITS;
    localparam [31:0] WITHIN = BYTES - 1;

    // A part-select at a width that is no power of two would become a multiplier.
    function [FIELD_BITS-1:0] fields_at(input [4*FIELD_BITS-1:0] f_fields, input [1:0] f_slot);
        integer f_at;
        begin
            fields_at = 0;
            for (f_at = 0; f_at < 4; f_at = f_at + 1) begin
                if (f_slot == f_at[1:0]) fields_at = f_fields[f_at*FIELD_BITS +: FIELD_BITS];
            end
        end
    endfunction

    // The last lookup. Its action is here; it had no byte; it was to start a packet.
    wire                          answered;
    reg                           empty_reg, fresh_reg;
    // Bit n: it ends its packet if it advances by n + 1.
    reg [(1 << ADVANCE_BITS)-1:0] ending_reg;
    // Its position, as a beat's number above an offset; one byte on; the beat in which the next packet starts.
    reg [POSITION_BITS-1:0]       position_reg, next_byte_reg;
    reg [2:0]                     next_packet_reg;
    reg [STATE_BITS-1:0]          held_reg = 0;

    // Its action.
    wire [STATE_BITS-1:0]   next_state;
    wire [ADVANCE_BITS-1:0] advance_less_one;
    wire [CODE_BITS-1:0]    code;

    assign {code, advance_less_one, next_state} = action;

    // Where that leaves the window.
    wire [POSITION_BITS-1:0] stride = K > 1 ? { {(POSITION_BITS-ADVANCE_BITS){1'b0}}, advance_less_one} : 0;
    wire                     ended = answered && ending_reg[K > 1 ? advance_less_one : 0];
    wire                     fresh_next = answered ? ended : fresh_reg;
    wire [POSITION_BITS-1:0] packet_start = next_packet_reg * BYTES[POSITION_BITS-1:0];
    wire [POSITION_BITS-1:0] position_next = !answered ? position_reg : ended ? packet_start : next_byte_reg + stride;
    wire [STATE_BITS-1:0]    state_next = answered && !empty_reg ? next_state : held_reg;

    // Where the next lookup starts.
    wire                     fresh = EARLY != 0 ? fresh_reg : fresh_next;
    wire [POSITION_BITS-1:0] position = EARLY != 0 ? position_reg : position_next;
    wire [STATE_BITS-1:0]    state = EARLY != 0 ? held_reg : state_next;

    // The window lies in this beat and the next, unless this one is all that it may see.
    wire [2:0]               beat = position[OFFSET_BITS +: 3];
    wire [2:0]               next_beat = beat + 1'b1;
    wire [1:0]               slot = beat[1:0];
    wire [1:0]               next_slot = slot + 1'b1;
    wire [POSITION_BITS-1:0] offset = position & WITHIN[POSITION_BITS-1:0];
    wire                     in_one_beat = K == 1 || lasts[slot];
    wire                     sees_end = lasts[slot] || !in_one_beat && lasts[next_slot];
    wire [2:0]               next_packet = in_one_beat ? next_beat : next_beat + 1'b1;

    // Its bytes, and which of them the packet has. A column below the offset comes from the next beat.
    wire [BYTES-1:0]    present_next = present[next_slot*BYTES +: BYTES] & ~{BYTES{in_one_beat}};
    wire [2*BYTES:0]    has_byte = {1'b0, present_next, present[slot*BYTES +: BYTES]} >> offset;
    wire [BYTES-1:0]    from_next = ~({BYTES{1'b1}} << offset);
    wire [8*BYTES-1:0]  columns;
    wire [16*BYTES-1:0] window = {columns, columns} >> {offset, 3'd0};

    wire                  restart;
    wire [FLOW_BITS-1:0]  flow;
    wire [STATE_BITS-1:0] current;
    wire                  looks;
    wire                  unused = &{1'b0, has_byte, window, restart, flow};

    assign {page, restart, flow} = fields_at(fields, slot);
    assign passed = position_reg[OFFSET_BITS +: 3] != oldest;
{%- if top.flows > 0 %}

    // The store is asked a cycle ahead, which takes a beat that is there.
    wire [2:0]            asked = looks && sees_end && !has_byte[1] ? next_packet : beat;
    wire [FIELD_BITS-1:0] asked_fields = fields_at(fields, asked[1:0]);
    wire                  unused_fields = &asked_fields;
    reg                   asked_reg;

    always @(posedge clk) asked_reg <= filled[asked] && !rst;

    assign looks = turn && asked_reg && filled[beat] && (in_one_beat || filled[next_beat]);

    {= top =}_flow_store #(.WIDTH(STATE_BITS)) flows (
        .clk(clk), .next_flow(asked_fields[FLOW_BITS-1:0]), .step(looks),
        .restart(fresh && restart), .state(state), .current(current)
    );
{%- else %}

    assign looks = turn && filled[beat] && (in_one_beat || filled[next_beat]);
    assign current = fresh ? 0 : state;
{%- endif %}

    genvar column, field;
    generate
        for (column = 0; column < BYTES; column = column + 1) begin : g_column
            wire [31:0] choices = {
                bytes[8*(3*BYTES+column) +: 8], bytes[8*(2*BYTES+column) +: 8], bytes[8*(BYTES+column) +: 8], bytes[8*column +: 8]
            };

            assign columns[8*column +: 8] = choices[{from_next[column] ? next_slot : slot, 3'd0} +: 8];
        end

        for (field = 0; field < K; field = field + 1) begin : g_field
            assign key[9*field +: 9] = {has_byte[field], window[8*field +: 8]};
        end
{%- if top.flows > 0 %}

        if (K > 1) begin : g_tail
            assign key[9*K] = sees_end && !has_byte[K];
        end
{%- endif %}
    endgenerate

    assign key[KEY_BITS-1 -: STATE_BITS] = current;

    {= top =}_lag #(.CYCLES(ANSWER_CYCLES)) beside_lookup (.clk(clk), .rst(rst), .in(looks), .out(answered));

    always @(posedge clk) begin
        fresh_reg <= fresh_next;
        position_reg <= position_next;
        held_reg <= looks ? current : state_next;
        if (turn) begin
            empty_reg <= !has_byte[0];
            ending_reg <= ~has_byte[1 +: 1 << ADVANCE_BITS] & {(1 << ADVANCE_BITS){sees_end}};
            next_byte_reg <= position + 1'b1;
            next_packet_reg <= next_packet;
        end
        if (rst) begin
            position_reg <= 0;
            fresh_reg <= 1'b1;
        end
    end

    // The code of each byte in the ring.
    reg  [4*BYTES*CODE_BITS-1:0] codes_reg;
    wire [POSITION_BITS-1:0]     end_position = position_reg + stride;
    wire                         unused_end = end_position[POSITION_BITS-1];

    integer at;
    always @(posedge clk) begin
        for (at = 0; at < 4*BYTES; at = at + 1) begin
            if (answered && code != 0 && end_position[POSITION_BITS-2:0] == at[POSITION_BITS-2:0]) begin
                codes_reg[at*CODE_BITS +: CODE_BITS] <= code;
            end
            if (writing[at / BYTES]) codes_reg[at*CODE_BITS +: CODE_BITS] <= 0;
        end
        for (at = 0; at < 4; at = at + 1) begin
            if (oldest[1:0] == at[1:0]) codes <= codes_reg[at*BYTES*CODE_BITS +: BYTES*CODE_BITS];
        end
    end

endmodule
