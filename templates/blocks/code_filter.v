// Blanks the codes that a packet has already had, before they cost a cycle. A
// code stands for a fixed list of patterns, so all of those have been reported.
//
// With LENGTH_BITS above 0 a code may reach back before the packet's start. Then
// only part of its list is reported, and the code doesn't count as had.
//
// Latency: 8 cycles.
module {= top =}_code_filter #(
    // Independent streams.
    parameter LANES = 1,
    // Neighbours among them that share a filter: they have the same codes, and are never valid together.
    parameter TURNS = 1,
    // Read ports that one RAM of the target has.
    parameter PORTS = 2,
    // Codes in a beat, which is one byte.
    parameter SLOTS = 1,
    // Codes, with zero.
    parameter CODES = 4,
    // Bits in a code.
    parameter CODE_BITS = 2,
    // Bits in a pattern's length, or 0 if no code reaches back.
    parameter LENGTH_BITS = 0,
    // For each code, the length of its longest pattern.
    parameter LENGTHS_IMAGE = ""{= top.table_parameter("LENGTHS_") =}
) (
    input  wire                             clk,
    input  wire                             rst,{= top.bus_port() =}
    input  wire [LANES-1:0]                 in_valid,
    input  wire [LANES-1:0]                 in_last,
    input  wire [LANES-1:0]                 in_count,
    input  wire [LANES*SLOTS*CODE_BITS-1:0] in_codes,
    output wire [LANES-1:0]                 out_valid,
    output wire [LANES-1:0]                 out_last,
    output wire [LANES-1:0]                 out_count,
    output wire [LANES*SLOTS*CODE_BITS-1:0] out_codes
);

    localparam BEAT_BITS = SLOTS * CODE_BITS;
    localparam TURN_BITS = $clog2(TURNS);

    // The key of a code: above it, the number of the lane that is valid.
    function [TURN_BITS+CODE_BITS-1:0] key_of(input [TURNS-1:0] f_valid, input [CODE_BITS-1:0] f_code);
        integer f_turn, f_bit;
        begin
            key_of = 0;
            key_of[CODE_BITS-1:0] = f_code;
            for (f_turn = 0; f_turn < TURNS; f_turn = f_turn + 1) begin
                for (f_bit = CODE_BITS; f_bit < TURN_BITS + CODE_BITS; f_bit = f_bit + 1) begin
                    key_of[f_bit] = key_of[f_bit] || f_valid[f_turn] && f_turn[f_bit - CODE_BITS];
                end
            end
        end
    endfunction

    // Three cycles after a code: whether it lies wholly within its packet.
    wire [LANES*SLOTS-1:0] whole;

    genvar lane, slot;
    generate
        if (LENGTH_BITS == 0) begin : g_always_whole
            assign whole = {(LANES*SLOTS){1'b1}};
            wire unused = &{1'b0, |LENGTHS_IMAGE, PORTS == 0, CODES == 0{% if top.loadable %}, bus, LENGTHS_BASE{% endif %}};
        end else begin : g_lengths
            wire [LANES*SLOTS*LENGTH_BITS-1:0] lengths;

            {= top =}_table #(
                .WORDS(CODES), .ADDRESS_BITS(CODE_BITS), .WIDTH(LENGTH_BITS),
                .LANES(LANES * SLOTS), .PORTS(PORTS), {= top.table_from("LENGTHS_") =}.IMAGE(LENGTHS_IMAGE)
            ) length_table (
                .clk(clk), {= top.bus() =}.read({(LANES*SLOTS){1'b1}}), .address(in_codes), .data(lengths)
            );

            for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
                // The position of the next byte in its packet, from 1. It stops at its top bit.
                reg [LENGTH_BITS:0]         position_reg, position1_reg, position2_reg;
                reg [SLOTS*LENGTH_BITS-1:0] lengths_reg;
                reg [SLOTS-1:0]             whole_reg;

                integer index;
                always @(posedge clk) begin
                    if (in_valid[lane] && !position_reg[LENGTH_BITS]) position_reg <= position_reg + 1'b1;
                    position1_reg <= position_reg;
                    position2_reg <= position1_reg;
                    lengths_reg <= lengths[lane*SLOTS*LENGTH_BITS +: SLOTS*LENGTH_BITS];
                    for (index = 0; index < SLOTS; index = index + 1) begin
                        whole_reg[index] <= {1'b0, lengths_reg[index*LENGTH_BITS +: LENGTH_BITS]} <= position2_reg;
                    end
                    if (rst || in_valid[lane] && in_last[lane]) position_reg <= 1;
                end

                assign whole[lane*SLOTS +: SLOTS] = whole_reg;
            end
        end

        for (lane = 0; lane < LANES; lane = lane + TURNS) begin : g_filter
            wire [TURNS-1:0]     valid = in_valid[lane +: TURNS];
            wire                 last = |(valid & in_last[lane +: TURNS]);
            wire                 count = |(valid & in_count[lane +: TURNS]);
            wire [TURNS-1:0]     valid3;
            wire                 any3, last3, count3, last7, count7, last8, count8;
            wire [BEAT_BITS-1:0] codes3, codes7, fresh, codes8;
            wire                 unused_twins = &{1'b0, in_codes[lane*BEAT_BITS +: TURNS*BEAT_BITS], whole[lane*SLOTS +: TURNS*SLOTS]};

            {= top =}_lag #(.WIDTH(2 + TURNS), .CYCLES(3)) control_beside_lengths (
                .clk(clk), .rst(rst), .in({|valid, last, valid}), .out({any3, last3, valid3})
            );

            {= top =}_lag #(.WIDTH(1 + BEAT_BITS), .CYCLES(3)) beside_lengths (
                .clk(clk), .rst(1'b0), .in({count, in_codes[lane*BEAT_BITS +: BEAT_BITS]}), .out({count3, codes3})
            );

            {= top =}_lag #(.WIDTH(TURNS), .CYCLES(5)) control_beside_filters (
                .clk(clk), .rst(rst), .in(valid3), .out(out_valid[lane +: TURNS])
            );

            {= top =}_lag #(.WIDTH(2 + BEAT_BITS), .CYCLES(4)) beside_filters (
                .clk(clk), .rst(1'b0), .in({last3, count3, codes3}), .out({last7, count7, codes7})
            );

            for (slot = 0; slot < SLOTS; slot = slot + 1) begin : g_slot
                wire seen;

                {= top =}_repeat_filter #(.KEY_BITS(TURN_BITS + CODE_BITS), .LANE_BITS(TURN_BITS)) filter (
                    .clk(clk), .rst(rst), .advance(1'b1),
                    .key(key_of(valid3, codes3[slot*CODE_BITS +: CODE_BITS])),
                    .mark(any3 && whole[lane*SLOTS + slot]),
                    .clear(last3),
                    .seen(seen)
                );

                assign fresh[slot*CODE_BITS +: CODE_BITS] =
                    seen ? {CODE_BITS{1'b0}} : codes7[slot*CODE_BITS +: CODE_BITS];
            end

            {= top =}_lag #(.WIDTH(2 + BEAT_BITS), .CYCLES(1)) result (
                .clk(clk), .rst(1'b0), .in({last7, count7, fresh}), .out({last8, count8, codes8})
            );

            assign out_last[lane +: TURNS] = {TURNS{last8}};
            assign out_count[lane +: TURNS] = {TURNS{count8}};
            assign out_codes[lane*BEAT_BITS +: TURNS*BEAT_BITS] = {TURNS{codes8}};
        end
    endgenerate

endmodule
