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

        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            wire                 valid3, last3, count3;
            wire                 valid7, last7, count7;
            wire [BEAT_BITS-1:0] codes3, codes7, fresh;

            {= top =}_delay #(.WIDTH(2 + BEAT_BITS), .CYCLES(3)) beside_lengths (
                .clk(clk), .rst(rst), .advance(1'b1),
                .in_valid(in_valid[lane]),
                .in_data({in_last[lane], in_count[lane], in_codes[lane*BEAT_BITS +: BEAT_BITS]}),
                .out_valid(valid3), .out_data({last3, count3, codes3})
            );

            {= top =}_delay #(.WIDTH(2 + BEAT_BITS), .CYCLES(4)) beside_filters (
                .clk(clk), .rst(rst), .advance(1'b1),
                .in_valid(valid3), .in_data({last3, count3, codes3}),
                .out_valid(valid7), .out_data({last7, count7, codes7})
            );

            for (slot = 0; slot < SLOTS; slot = slot + 1) begin : g_slot
                wire seen;

                {= top =}_repeat_filter #(.KEY_BITS(CODE_BITS)) filter (
                    .clk(clk), .rst(rst), .advance(1'b1),
                    .key(codes3[slot*CODE_BITS +: CODE_BITS]),
                    .mark(valid3 && whole[lane*SLOTS + slot]),
                    .clear(valid3 && last3),
                    .seen(seen)
                );

                assign fresh[slot*CODE_BITS +: CODE_BITS] =
                    seen ? {CODE_BITS{1'b0}} : codes7[slot*CODE_BITS +: CODE_BITS];
            end

            {= top =}_delay #(.WIDTH(2 + BEAT_BITS), .CYCLES(1)) result (
                .clk(clk), .rst(rst), .advance(1'b1),
                .in_valid(valid7), .in_data({last7, count7, fresh}),
                .out_valid(out_valid[lane]),
                .out_data({out_last[lane], out_count[lane], out_codes[lane*BEAT_BITS +: BEAT_BITS]})
            );
        end
    endgenerate

endmodule
