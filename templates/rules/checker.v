{% macro carry(from, to) %}
    wire                  valid{= to =};
    wire [JOB_BITS-1:0]   job{= to =};
    wire [STATE_BITS-1:0] state{= to =};
    wire [WORD_BITS-1:0]  word{= to =};

    {= top =}_delay #(.WIDTH(WORD_BITS + STATE_BITS + JOB_BITS), .CYCLES({= to - from =})) to_stage{= to =} (
        .clk(clk), .rst(rst), .advance(1'b1),
        .in_valid(valid{= from =}), .in_data({word{= from =}, state{= from =}, job{= from =}}),
        .out_valid(valid{= to =}), .out_data({word{= to =}, state{= to =}, job{= to =}})
    );
{%- endmacro -%}
// Runs rules' programs over the packets in its buffer. It is a ring of {= RING =} stages that never
// stalls: a job takes one step in each turn, and a new job takes a slot that comes round empty.
// A step holds one word against one window of the packet.
//
//   stage 0      2         5         10                          15        16
//   fetch -> bounds -> window -> search, number or header test -> outcome -> next state
//
// An instruction that can retry leaves a choice on the job's stack, to which a failure goes back.
// It also leaves a mark after the place that it found, so that no place is tried twice.
//
// Latency: {= RING =} cycles for each step, and that of the verdicts.
module {= top =}_rule_checker #(
{% include "rules/buffer_parameters.vh" %},
    // Up to 2 ** QUEUE_BITS jobs are without a verdict that has been taken.
    parameter QUEUE_BITS = 8,
    // Bits in a program's address, in its word, and in a frame's headers.
    parameter PROGRAM_BITS = 1,
    parameter WORD_BITS = {= Word::layout().bits() =},
    parameter FRAME_BITS = 58
) (
    input  wire                    clk,
    input  wire                    rst,
    // A job that needs another step is abandoned: if it has had 2 ** AGE_BITS - 1; whatever it has had.
    input  wire                    drops_long_jobs,
    input  wire                    hurry,
{% include "rules/row_ports.vh" %}

    input  wire                    job_valid,
    output wire                    job_ready,
    input  wire [PROGRAM_BITS-1:0] job_program,
    input  wire [PLACE_BITS-1:0]   job_anchor_end,
    input  wire [PLACE_BITS-1:0]   job_length,
    input  wire [ROW_BITS-1:0]     job_row,
    input  wire [FRAME_BITS-1:0]   job_frame,

    // The word comes a cycle after its address.
    output wire                    fetch,
    output wire [PROGRAM_BITS-1:0] fetch_address,
    input  wire [WORD_BITS-1:0]    fetched_word,

    output wire                    verdict_valid,
    input  wire                    verdict_ready,
    output wire                    verdict_holds,
    output wire                    verdict_abandoned
);

    localparam SLOT_BITS = 5, LEVEL_BITS = 5, AGE_BITS = 7;
    localparam [SLOT_BITS-1:0] LAST_SLOT = {= RING - 1 =};
    localparam NUMBER_BITS = QUEUE_BITS + 2;
    localparam CHUNK_BITS = PLACE_BITS - 3;
    localparam BOUND_BITS = PLACE_BITS + 3;
    localparam INDEX_BITS = $clog2(SPAN);
    localparam WINDOW_BITS = ROW_BITS + INDEX_BITS - 3;
    localparam [31:0] PLACES = SPAN;

    // A word.
    {= Word::layout().places("") =}
    localparam [1:0] FIND = {= words::FIND =}, TEST = {= words::NUMBER =}, JUMP = {= words::JUMP =};

    // A job, which stays the same while it runs.
    localparam FRAME = 0;
    localparam ROW = FRAME + FRAME_BITS;
    localparam LENGTH = ROW + ROW_BITS;
    localparam ANCHOR_END = LENGTH + PLACE_BITS;
    localparam NUMBER = ANCHOR_END + PLACE_BITS;
    localparam JOB_BITS = NUMBER + NUMBER_BITS;

    // Its state: its word's address, and which chunk of a search that is; the choices on its stack, and
    // the levels that have a mark; whether an alternative to this word has passed; its steps so far.
    localparam ADDRESS = 0;
    localparam CHUNK = ADDRESS + PROGRAM_BITS;
    localparam CURSOR = CHUNK + CHUNK_BITS;
    localparam LEVEL = CURSOR + PLACE_BITS;
    localparam MARKED = LEVEL + LEVEL_BITS;
    localparam SKIPS = MARKED + LEVEL_BITS;
    localparam AGE = SKIPS + 1;
    localparam SLOT = AGE + AGE_BITS;
    localparam STATE_BITS = SLOT + SLOT_BITS;

    // Stage 0. A search that goes on has its bounds, and after its first chunk the places that are left.
    reg                  valid0_reg, goes_on0_reg;
    reg [JOB_BITS-1:0]   job0_reg;
    reg [STATE_BITS-1:0] state0_reg;
    reg [PLACE_BITS-1:0] from0_reg, to0_reg;
    reg [SPAN-1:0]       places0_reg;

    assign fetch = valid0_reg;
    assign fetch_address = state0_reg[ADDRESS +: PROGRAM_BITS];

    // Stages 2 to 5: the bounds.
    wire                  valid2, goes_on2;
    wire [JOB_BITS-1:0]   job2;
    wire [STATE_BITS-1:0] state2;
    reg  [WORD_BITS-1:0]  word2;
    wire [PLACE_BITS-1:0] from2, to2, mark2;

    always @(posedge clk) word2 <= fetched_word;

    {= top =}_delay #(.WIDTH(1 + 2*PLACE_BITS + STATE_BITS + JOB_BITS), .CYCLES(2)) to_stage2 (
        .clk(clk), .rst(rst), .advance(1'b1),
        .in_valid(valid0_reg), .in_data({goes_on0_reg, from0_reg, to0_reg, state0_reg, job0_reg}),
        .out_valid(valid2), .out_data({goes_on2, from2, to2, state2, job2})
    );

    wire                  has_mark2 = word2[RETRIES] && state2[LEVEL +: LEVEL_BITS] != state2[MARKED +: LEVEL_BITS];
    wire [PLACE_BITS-1:0] length2 = job2[LENGTH +: PLACE_BITS];
    wire [BOUND_BITS-1:0] from5, to5;

    {= top =}_rule_bounds bounds (
        .clk(clk),
        .base(state2[CURSOR +: PLACE_BITS] & {PLACE_BITS{word2[RELATIVE]}}),
        .first(word2[FIRST +: 16]), .last(word2[LAST +: 16]), .size(word2[LEFT +: PLACE_BITS]),
        .mark(mark2 & {PLACE_BITS{has_mark2}}),
        .least_end(word2[AT_END] ? length2 : job2[ANCHOR_END +: PLACE_BITS] & {PLACE_BITS{word2[HOLDS_ANCHOR]}}),
        .length(length2), .goes_on(goes_on2), .known_from(from2), .known_to(to2),
        .from(from5), .to(to5)
    );

    // Stages 5 to 10: the window.
{%- call carry(2, 5) %}{% endcall %}

    wire [31:0] packet_start5 = { {(32-ROW_BITS){1'b0}}, job5[ROW +: ROW_BITS]} << INDEX_BITS - 3;
    wire [31:0] window_start5 = packet_start5 + {20'd0, from5[3 +: CHUNK_BITS]} + {20'd0, state5[CHUNK +: CHUNK_BITS]};

    reg  [WINDOW_BITS-1:0] window_start6_reg;
    wire [8*SPAN+63:0]     window10;

    always @(posedge clk) window_start6_reg <= window_start5[WINDOW_BITS-1:0];

    {= top =}_rule_packet_ram #(.SPAN(SPAN), .ROW_BITS(ROW_BITS)) buffer (
        .clk(clk), .row_write(row_write), .row_address(row_address), .row_data(row_data),
        .address(window_start6_reg), .window(window10)
    );

    // Stages 10 to 15: the tests.
{%- call carry(5, 10) %}{% endcall %}

    wire [2:0]            unused_valid;
    wire [BOUND_BITS-1:0] from10, to10;
    wire [SPAN-1:0]       places10;
    wire [PLACE_BITS-1:0] from15, to15;

    {= top =}_delay #(.WIDTH(SPAN), .CYCLES(10)) places_to_stage10 (
        .clk(clk), .rst(1'b0), .advance(1'b1),
        .in_valid(1'b0), .in_data(places0_reg), .out_valid(unused_valid[0]), .out_data(places10)
    );

    {= top =}_delay #(.WIDTH(2*BOUND_BITS), .CYCLES(5)) bounds_to_stage10 (
        .clk(clk), .rst(1'b0), .advance(1'b1),
        .in_valid(1'b0), .in_data({from5, to5}), .out_valid(unused_valid[1]), .out_data({from10, to10})
    );

    {= top =}_delay #(.WIDTH(2*PLACE_BITS), .CYCLES(5)) bounds_to_stage15 (
        .clk(clk), .rst(1'b0), .advance(1'b1),
        .in_valid(1'b0), .in_data({from10[PLACE_BITS-1:0], to10[PLACE_BITS-1:0]}),
        .out_valid(unused_valid[2]), .out_data({from15, to15})
    );

    wire [SPAN-1:0]       places15;
    wire [INDEX_BITS-1:0] index15;
    wire [PLACE_BITS-1:0] landing15;
    wire                  found15, has_next_window15, number_passes15, lands15, header_passes15;

    {= top =}_rule_search #(.SPAN(SPAN)) search (
        .clk(clk), .window(window10), .chunk(word10[OPERAND +: 64]), .left(word10[LEFT +: PLACE_BITS]),
        .nocase(word10[NOCASE]), .filler(word10[MODE +: 2]), .from(from10), .to(to10),
        .is_first(state10[CHUNK +: CHUNK_BITS] == 0), .earlier(places10),
        .places(places15), .found(found15), .index(index15), .has_next_window(has_next_window15)
    );

    {= top =}_rule_number_test number_test (
        .clk(clk), .window(window10[87:0]), .from(from10), .to(to10), .length(job10[LENGTH +: PLACE_BITS]),
        .size(word10[LEFT +: 3]), .mode(word10[MODE +: 2]), .negated(word10[NEGATED]), .operand(word10[OPERAND +: 64]),
        .passes(number_passes15), .lands(lands15), .landing(landing15)
    );

    {= top =}_rule_header_test header_test (
        .clk(clk), .frame(job10[FRAME +: FRAME_BITS]), .operand(word10[OPERAND +: {= HeaderOperand::layout().bits() =}]),
        .negated(word10[NEGATED]), .passes(header_passes15)
    );

    // Stage 14 works out what doesn't depend on the tests.
{%- call carry(10, 14) %}{% endcall %}

    wire [PLACE_BITS-1:0] left14 = word14[LEFT +: PLACE_BITS];
    wire [31:0]           address14 = { {(32-PROGRAM_BITS){1'b0}}, state14[ADDRESS +: PROGRAM_BITS]};
    wire [31:0]           first_word14 = address14 - {20'd0, state14[CHUNK +: CHUNK_BITS]};
    wire [31:0]           next_instruction14 = address14 + {20'd0, left14[PLACE_BITS-1:3]} + {31'd0, left14[2:0] != 0 || left14 == 0};

    // A search's length; whether it has another chunk; whether it is one at all, and not skipped.
    reg [PLACE_BITS-1:0]   size15_reg;
    reg                    has_next_chunk15_reg, searches15_reg, has_choice15_reg, must_end15_reg;
    reg [PROGRAM_BITS-1:0] first_word15_reg, next_instruction15_reg;

    always @(posedge clk) begin
        size15_reg <= {state14[CHUNK +: CHUNK_BITS], 3'd0} + left14;
        has_next_chunk15_reg <= left14 > 8;
        searches15_reg <= word14[OPERATION +: 2] == FIND && !state14[SKIPS];
        has_choice15_reg <= state14[LEVEL +: LEVEL_BITS] != 0;
        must_end15_reg <= hurry || drops_long_jobs && &state14[AGE +: AGE_BITS];
        first_word15_reg <= first_word14[PROGRAM_BITS-1:0];
        next_instruction15_reg <= word14[GOES_TO] ? word14[OPERAND +: PROGRAM_BITS] : next_instruction14[PROGRAM_BITS-1:0];
    end

    // Stage 15: the outcome. A step goes on with its search, or passes, or fails.
{%- call carry(14, 15) %}{% endcall %}

    wire [1:0] operation15 = word15[OPERATION +: 2];
    wire       to_next_chunk15 = searches15_reg && found15 && has_next_chunk15_reg;
    wire       to_next_window15 = searches15_reg && !found15 && has_next_window15;
    wire       is_decided15 = !to_next_chunk15 && !to_next_window15;
    wire       test_passes15 =
        operation15 == FIND ? found15 != word15[NEGATED] :
        operation15 == TEST ? number_passes15 :
        operation15 == JUMP ? lands15 :
        header_passes15;
    wire       passes15 = is_decided15 && (state15[SKIPS] || test_passes15);
    wire       fails15 = is_decided15 && !passes15;
    wire       accepts15 = passes15 && word15[ACCEPTS];
    wire       rejects15 = fails15 && !word15[OR_NEXT] && !has_choice15_reg;

    wire [PLACE_BITS-1:0] window15 = {from15[PLACE_BITS-1:3], 3'd0};
    wire [PLACE_BITS-1:0] start15 = window15 + { {(PLACE_BITS-INDEX_BITS){1'b0}}, index15};

    reg                    to_next_chunk16_reg, to_next_window16_reg, passes16_reg, goes_back16_reg;
    reg                    stays16_reg, accepts16_reg, is_abandoned16_reg;
    reg [PLACE_BITS-1:0]   start16_reg, size16_reg, landing16_reg, from16_reg, to16_reg;
    reg [PROGRAM_BITS-1:0] first_word16_reg, next_instruction16_reg;
    reg [SPAN-1:0]         places16_reg;

    always @(posedge clk) begin
        to_next_chunk16_reg <= to_next_chunk15;
        to_next_window16_reg <= to_next_window15;
        passes16_reg <= passes15;
        goes_back16_reg <= fails15 && !word15[OR_NEXT];
        stays16_reg <= valid15 && !accepts15 && !rejects15 && !must_end15_reg && !rst;
        accepts16_reg <= accepts15;
        is_abandoned16_reg <= !accepts15 && !rejects15;
        start16_reg <= start15;
        size16_reg <= size15_reg;
        landing16_reg <= landing15;
        from16_reg <= found15 ? from15 : window15 + PLACES[PLACE_BITS-1:0];
        // Later chunks don't see the filler, so the bounds remember where it stopped.
        to16_reg <= has_next_window15 ? to15 : from15;
        first_word16_reg <= first_word15_reg;
        next_instruction16_reg <= next_instruction15_reg;
        places16_reg <= places15;
    end

    // Stage 16: the next state.
{%- call carry(15, 16) %}{% endcall %}

    wire [LEVEL_BITS-1:0] level16 = state16[LEVEL +: LEVEL_BITS];
    wire                  goes_on16 = to_next_chunk16_reg || to_next_window16_reg;
    wire                  has_run16 = passes16_reg && !state16[SKIPS];
    wire                  is_jump16 = word16[OPERATION +: 2] == JUMP;
    wire                  chooses16 = stays16_reg && has_run16 && word16[RETRIES];

    wire [PROGRAM_BITS-1:0] choice_address16;
    wire [PLACE_BITS-1:0]   choice_cursor16;

    {= top =}_ram #(.WIDTH(PLACE_BITS + PROGRAM_BITS), .ADDRESS_BITS(SLOT_BITS + LEVEL_BITS), .OUTPUT_REGISTER(1)) choices (
        .clk(clk),
        .write_enable(chooses16), .write_address({state16[SLOT +: SLOT_BITS], level16}),
        .write_data({state16[CURSOR +: PLACE_BITS], first_word16_reg}),
        .read_enable(1'b1), .read_address({state14[SLOT +: SLOT_BITS], state14[LEVEL +: LEVEL_BITS] - 1'b1}),
        .read_data({choice_cursor16, choice_address16})
    );

    {= top =}_ram #(.WIDTH(PLACE_BITS), .ADDRESS_BITS(SLOT_BITS + LEVEL_BITS), .OUTPUT_REGISTER(1)) marks (
        .clk(clk),
        .write_enable(chooses16), .write_address({state16[SLOT +: SLOT_BITS], level16}), .write_data(start16_reg + 1'b1),
        .read_enable(1'b1), .read_address({state0_reg[SLOT +: SLOT_BITS], state0_reg[LEVEL +: LEVEL_BITS]}),
        .read_data(mark2)
    );

    reg [STATE_BITS-1:0] state;

    always @* begin
        state = state16;
        state[CHUNK +: CHUNK_BITS] = 0;
        state[SKIPS] = passes16_reg && word16[OR_NEXT];
        if (!(&state16[AGE +: AGE_BITS])) state[AGE +: AGE_BITS] = state16[AGE +: AGE_BITS] + 1'b1;
        if (to_next_chunk16_reg) begin
            state[ADDRESS +: PROGRAM_BITS] = state16[ADDRESS +: PROGRAM_BITS] + 1'b1;
            state[CHUNK +: CHUNK_BITS] = state16[CHUNK +: CHUNK_BITS] + 1'b1;
        end else if (to_next_window16_reg) begin
            state[ADDRESS +: PROGRAM_BITS] = first_word16_reg;
        end else if (goes_back16_reg) begin
            state[ADDRESS +: PROGRAM_BITS] = choice_address16;
            state[CURSOR +: PLACE_BITS] = choice_cursor16;
            state[LEVEL +: LEVEL_BITS] = level16 - 1'b1;
        end else begin
            state[ADDRESS +: PROGRAM_BITS] = next_instruction16_reg;
            // After a jump, and in an alternative, places that have failed may pass.
            if (is_jump16 || !passes16_reg) state[MARKED +: LEVEL_BITS] = level16;
        end
        if (has_run16 && word16[MOVES_CURSOR]) begin
            state[CURSOR +: PLACE_BITS] = is_jump16 ? landing16_reg : start16_reg + size16_reg;
        end
        if (has_run16 && word16[RETRIES]) begin
            state[LEVEL +: LEVEL_BITS] = level16 + 1'b1;
            if (state16[MARKED +: LEVEL_BITS] == level16) state[MARKED +: LEVEL_BITS] = level16 + 1'b1;
        end
        if (passes16_reg && word16[COMMITS]) begin
            state[LEVEL +: LEVEL_BITS] = 0;
            state[MARKED +: LEVEL_BITS] = 0;
        end
    end

    // The slot that comes round next; the job that has just left it.
    reg [SLOT_BITS-1:0]  slot_reg;
    reg                  starts_turn_reg, has_finished_reg, holds_reg, abandoned_reg;
    reg [QUEUE_BITS-1:0] finished_number_reg;

    wire [NUMBER_BITS-1:0] next_number;
    wire                   unused = &{1'b0, window_start5, first_word14, next_instruction14, word16};

    assign job_ready = !stays16_reg;

    always @(posedge clk) begin
        valid0_reg <= stays16_reg || job_valid;
        goes_on0_reg <= stays16_reg && goes_on16;
        job0_reg <= stays16_reg ? job16 : {next_number, job_anchor_end, job_length, job_row, job_frame};
        state0_reg <= stays16_reg ? state : {slot_reg, {(SLOT - CHUNK){1'b0}}, job_program};
        from0_reg <= from16_reg;
        to0_reg <= to16_reg;
        places0_reg <= places16_reg;

        slot_reg <= slot_reg == LAST_SLOT ? 0 : slot_reg + 1'b1;
        starts_turn_reg <= slot_reg == 0;
        has_finished_reg <= valid16 && !stays16_reg;
        finished_number_reg <= job16[NUMBER +: QUEUE_BITS];
        holds_reg <= accepts16_reg;
        abandoned_reg <= is_abandoned16_reg;
        if (rst) begin
            valid0_reg <= 1'b0;
            slot_reg <= 0;
            starts_turn_reg <= 1'b0;
            has_finished_reg <= 1'b0;
        end
    end

    {= top =}_rule_verdicts #(.QUEUE_BITS(QUEUE_BITS)) verdicts (
        .clk(clk), .rst(rst), .enters(job_valid && job_ready), .next_number(next_number),
        .starts_turn(starts_turn_reg), .is_running(valid0_reg), .running_number(job0_reg[NUMBER +: NUMBER_BITS]),
        .has_finished(has_finished_reg), .finished_number(finished_number_reg), .holds(holds_reg), .abandoned(abandoned_reg),
        .out_valid(verdict_valid), .out_ready(verdict_ready), .out_holds(verdict_holds), .out_abandoned(verdict_abandoned)
    );

endmodule
