// Moves one TCAM's window over the ring of beats, by as many bytes as each lookup took,
// and keeps each lookup's code at the byte where it ended. It looks up once a cycle.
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
    // A beat's fields are {page, restart, flow}.
    parameter FLOW_BITS = {= top.flow_bits() =},
    // Not to be set.
    parameter FIELD_BITS = FLOW_BITS + 2,
    parameter KEY_BITS = STATE_BITS + {% if top.flows > 0 %}(K > 1 ? 1 : 0) + {% endif %}9*K
) (
    input  wire                                         clk,
    input  wire                                         rst,
    // As the ring gives them.
    input  wire [7:0]                                   filled,
    input  wire [3:0]                                   writing,
    input  wire [3:0]                                   lasts,
    input  wire [4*BYTES-1:0]                           present,
    input  wire [4*8*BYTES-1:0]                         bytes,
    input  wire [4*FIELD_BITS-1:0]                       fields,
    input  wire [2:0]                                   oldest,
    output wire                                         passed,
    // Those of the oldest beat, a cycle later.
    output reg  [BYTES*CODE_BITS-1:0]                   codes,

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
            for (f_at = 0; f_at < 4; f_at = f_at + 1) if (f_slot == f_at[1:0]) fields_at = f_fields[f_at*FIELD_BITS +: FIELD_BITS];
        end
    endfunction

    // A lookup was made; it had no byte; bit n says that it ends its packet if it advances by n + 1.
    reg                          looked_reg, empty_reg, fresh_reg;
    reg [(1 << ADVANCE_BITS)-1:0] ending_reg;
    // Where it started, one byte on from there, and the beat in which the next packet starts.
    reg [POSITION_BITS-1:0]         position_reg, beyond_reg;
    reg [2:0]                    following_reg;
    reg [STATE_BITS-1:0]         held_reg = 0;

    wire [STATE_BITS-1:0]   next;
    wire [ADVANCE_BITS-1:0] more;
    wire [CODE_BITS-1:0]    code;

    assign {code, more, next} = action;

    wire [POSITION_BITS-1:0]  stride = K > 1 ? { {(POSITION_BITS-ADVANCE_BITS){1'b0}}, more} : 0;
    wire                   ended = looked_reg && ending_reg[K > 1 ? more : 0];
    wire                   fresh = looked_reg ? ended : fresh_reg;
    wire [POSITION_BITS-1:0]  start = following_reg * BYTES[POSITION_BITS-1:0];
    wire [POSITION_BITS-1:0]  position = !looked_reg ? position_reg : ended ? start : beyond_reg + stride;
    wire [2:0]             beat = position[OFFSET_BITS +: 3];
    wire [1:0]             slot = beat[1:0];
    wire [1:0]             second = slot + 1'b1;
    wire [POSITION_BITS-1:0]  offset = position & WITHIN[POSITION_BITS-1:0];
    wire                   alone = K == 1 || lasts[slot];
    wire                   closes = lasts[slot] || !alone && lasts[second];
    wire [2*BYTES:0]       there = {1'b0, present[second*BYTES +: BYTES] & ~{BYTES{alone}}, present[slot*BYTES +: BYTES]} >> offset;
    wire [BYTES-1:0]       behind = ~({BYTES{1'b1}} << offset);
    wire [8*BYTES-1:0]     columns;
    wire [16*BYTES-1:0]    view = {columns, columns} >> {offset, 3'd0};
    wire [FIELD_BITS-1:0]   beat_fields = fields_at(fields, slot);
    wire [2:0]             later = beat + 1'b1;
    wire [2:0]             following = alone ? later : later + 1'b1;
    wire [STATE_BITS-1:0]  state = looked_reg && !empty_reg ? next : held_reg;
    wire [STATE_BITS-1:0]  current;
    wire                   looks;
    wire                   unused = &{1'b0, there, view, beat_fields};

    assign page = beat_fields[FIELD_BITS-1];
    assign passed = position_reg[OFFSET_BITS +: 3] != oldest;
{%- if top.flows > 0 %}

    // The store is asked a cycle ahead, which takes a beat that is there.
    wire [2:0]           asked = looks && closes && !there[1] ? following : beat;
    wire [FIELD_BITS-1:0] asked_fields = fields_at(fields, asked[1:0]);
    wire                 unused_fields = &asked_fields;
    reg                  asked_reg;

    always @(posedge clk) asked_reg <= filled[asked] && !rst;

    assign looks = asked_reg && filled[beat] && (alone || filled[later]);

    {= top =}_flow_store #(.WIDTH(STATE_BITS)) flows (
        .clk(clk), .next_flow(asked_fields[FLOW_BITS-1:0]), .step(looks),
        .restart(fresh && beat_fields[FLOW_BITS]), .state(state), .current(current)
    );
{%- else %}

    assign looks = filled[beat] && (alone || filled[later]);
    assign current = fresh ? 0 : state;
{%- endif %}

    genvar column, field;
    generate
        for (column = 0; column < BYTES; column = column + 1) begin : g_column
            wire [31:0] choices = {bytes[8*(3*BYTES+column) +: 8], bytes[8*(2*BYTES+column) +: 8], bytes[8*(BYTES+column) +: 8], bytes[8*column +: 8]};

            assign columns[8*column +: 8] = choices[{behind[column] ? second : slot, 3'd0} +: 8];
        end

        for (field = 0; field < K; field = field + 1) begin : g_field
            assign key[9*field +: 9] = {there[field], view[8*field +: 8]};
        end
{%- if top.flows > 0 %}

        if (K > 1) begin : g_tail
            assign key[9*K] = closes && !there[K];
        end
{%- endif %}
    endgenerate

    assign key[KEY_BITS-1 -: STATE_BITS] = current;

    always @(posedge clk) begin
        looked_reg <= looks;
        empty_reg <= !there[0];
        fresh_reg <= fresh;
        ending_reg <= ~there[1 +: 1 << ADVANCE_BITS] & {(1 << ADVANCE_BITS){closes}};
        position_reg <= position;
        beyond_reg <= position + 1'b1;
        following_reg <= following;
        held_reg <= looks ? current : state;
        if (rst) begin
            looked_reg <= 0;
            position_reg <= 0;
            fresh_reg <= 1'b1;
        end
    end

    reg  [4*BYTES*CODE_BITS-1:0] codes_reg;
    wire [POSITION_BITS-1:0]        end_position = position_reg + stride;
    wire                         unused_end = end_position[POSITION_BITS-1];

    integer at;
    always @(posedge clk) begin
        for (at = 0; at < 4*BYTES; at = at + 1) begin
            if (looked_reg && code != 0 && end_position[POSITION_BITS-2:0] == at[POSITION_BITS-2:0]) codes_reg[at*CODE_BITS +: CODE_BITS] <= code;
            if (writing[at / BYTES]) codes_reg[at*CODE_BITS +: CODE_BITS] <= 0;
        end
        for (at = 0; at < 4; at = at + 1) begin
            if (oldest[1:0] == at[1:0]) codes <= codes_reg[at*BYTES*CODE_BITS +: BYTES*CODE_BITS];
        end
    end

endmodule
