// Moves one TCAM's window over the ring of beats, by as many bytes as each lookup took,
// and notes each lookup's code at the byte where it ended. It looks up once a cycle.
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
    // A beat's side is {bank, restart, flow}.
    parameter FLOW_BITS = {= top.flow_bits() =},
    // Not to be set.
    parameter SIDE_BITS = FLOW_BITS + 2,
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
    input  wire [4*SIDE_BITS-1:0]                       sides,
    input  wire [2:0]                                   oldest,
    output wire                                         passed,
    // Those of the oldest beat, a cycle later.
    output reg  [BYTES*CODE_BITS-1:0]                   codes,

    output wire                                         bank,
    output wire [KEY_BITS-1:0]                          key,
    input  wire [CODE_BITS+ADVANCE_BITS+STATE_BITS-1:0] action
);

    localparam OFFSET_BITS = $clog2(BYTES);
    localparam PLACE_BITS = 3 + OFFSET_BITS;
    localparam [31:0] WITHIN = BYTES - 1;

    // A part-select at a width that is no power of two would become a multiplier.
    function [SIDE_BITS-1:0] side_at(input [4*SIDE_BITS-1:0] f_sides, input [1:0] f_slot);
        integer f_at;
        begin
            side_at = 0;
            for (f_at = 0; f_at < 4; f_at = f_at + 1) if (f_slot == f_at[1:0]) side_at = f_sides[f_at*SIDE_BITS +: SIDE_BITS];
        end
    endfunction

    // A lookup was made; it had no byte; bit n says that it ends its packet if it advances by n + 1.
    reg                          looked_reg, empty_reg, fresh_reg;
    reg [(1 << ADVANCE_BITS)-1:0] ending_reg;
    // Where it started, one byte on from there, and the beat in which the next packet starts.
    reg [PLACE_BITS-1:0]         place_reg, beyond_reg;
    reg [2:0]                    following_reg;
    reg [STATE_BITS-1:0]         held_reg = 0;

    wire [STATE_BITS-1:0]   next;
    wire [ADVANCE_BITS-1:0] more;
    wire [CODE_BITS-1:0]    code;

    assign {code, more, next} = action;

    wire [PLACE_BITS-1:0]  stride = K > 1 ? { {(PLACE_BITS-ADVANCE_BITS){1'b0}}, more} : 0;
    wire                   ended = looked_reg && ending_reg[K > 1 ? more : 0];
    wire                   fresh = looked_reg ? ended : fresh_reg;
    wire [PLACE_BITS-1:0]  start = following_reg * BYTES[PLACE_BITS-1:0];
    wire [PLACE_BITS-1:0]  place = !looked_reg ? place_reg : ended ? start : beyond_reg + stride;
    wire [2:0]             beat = place[OFFSET_BITS +: 3];
    wire [1:0]             slot = beat[1:0];
    wire [1:0]             second = slot + 1'b1;
    wire [PLACE_BITS-1:0]  offset = place & WITHIN[PLACE_BITS-1:0];
    wire                   alone = K == 1 || lasts[slot];
    wire                   closes = lasts[slot] || !alone && lasts[second];
    wire [2*BYTES:0]       there = {1'b0, present[second*BYTES +: BYTES] & ~{BYTES{alone}}, present[slot*BYTES +: BYTES]} >> offset;
    wire [BYTES-1:0]       behind = ~({BYTES{1'b1}} << offset);
    wire [8*BYTES-1:0]     columns;
    wire [16*BYTES-1:0]    view = {columns, columns} >> {offset, 3'd0};
    wire [SIDE_BITS-1:0]   side = side_at(sides, slot);
    wire [2:0]             later = beat + 1'b1;
    wire [2:0]             following = alone ? later : later + 1'b1;
    wire [STATE_BITS-1:0]  state = looked_reg && !empty_reg ? next : held_reg;
    wire [STATE_BITS-1:0]  current;
    wire                   looks;
    wire                   unused = &{1'b0, there, view, side};

    assign bank = side[SIDE_BITS-1];
    assign passed = place_reg[OFFSET_BITS +: 3] != oldest;
{%- if top.flows > 0 %}

    // The store is asked a cycle ahead, which takes a beat that is there.
    wire [2:0]           asked = looks && closes && !there[1] ? following : beat;
    wire [SIDE_BITS-1:0] asked_side = side_at(sides, asked[1:0]);
    wire                 unused_side = &asked_side;
    reg                  asked_reg;

    always @(posedge clk) asked_reg <= filled[asked] && !rst;

    assign looks = asked_reg && filled[beat] && (alone || filled[later]);

    {= top =}_flow_store #(.WIDTH(STATE_BITS)) flows (
        .clk(clk), .next_flow(asked_side[FLOW_BITS-1:0]), .step(looks),
        .restart(fresh && side[FLOW_BITS]), .state(state), .current(current)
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
        {looked_reg, empty_reg, fresh_reg} <= {looks, !there[0], fresh};
        ending_reg <= ~there[1 +: 1 << ADVANCE_BITS] & {(1 << ADVANCE_BITS){closes}};
        {place_reg, beyond_reg, following_reg} <= {place, place + 1'b1, following};
        held_reg <= looks ? current : state;
        if (rst) begin
            {looked_reg, place_reg} <= 0;
            fresh_reg <= 1'b1;
        end
    end

    reg  [4*BYTES*CODE_BITS-1:0] noted_reg;
    wire [PLACE_BITS-1:0]        end_place = place_reg + stride;
    wire                         unused_end = end_place[PLACE_BITS-1];

    integer at;
    always @(posedge clk) begin
        for (at = 0; at < 4*BYTES; at = at + 1) begin
            if (looked_reg && code != 0 && end_place[PLACE_BITS-2:0] == at[PLACE_BITS-2:0]) noted_reg[at*CODE_BITS +: CODE_BITS] <= code;
            if (writing[at / BYTES]) noted_reg[at*CODE_BITS +: CODE_BITS] <= 0;
        end
        for (at = 0; at < 4; at = at + 1) begin
            if (oldest[1:0] == at[1:0]) codes <= noted_reg[at*BYTES*CODE_BITS +: BYTES*CODE_BITS];
        end
    end

endmodule
