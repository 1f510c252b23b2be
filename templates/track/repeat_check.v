// Gives the last word on each packet: whether it is opaque. A segment that lies before the
// byte that is due is a plain retransmission if it has the digest of one of its direction's
// last segments. A digest is a seed plus the payload's 16-bit words.
//
// Latency: 8 cycles, and one more from 16 bytes a beat on and from 64.
module {= top =}_repeat_check #(
    // Bytes in a full beat, and bits in a count of them.
    parameter BYTES = 1,
    parameter COUNT_BITS = $clog2(BYTES + 1),
    // Bits in a direction's number, and the digests that each has.
    parameter STREAM_BITS = 1,
    parameter DIGESTS = {= crate::traffic::tracker::DIGESTS =}
) (
    input  wire                   clk,
    input  wire                   rst,

    input  wire                   in_valid,
    input  wire [8*BYTES-1:0]     in_data,
    input  wire [COUNT_BITS-1:0]  in_count,
    input  wire                   in_last,
    // As the follower gives them.
    input  wire [STREAM_BITS-1:0] in_stream,
    input  wire                   in_extends,
    input  wire                   in_continues,
    input  wire                   in_repeats,
    input  wire                   in_is_opaque,
    input  wire [15:0]            in_seed,
    // The length that the payload must have, with the top bit set for none.
    input  wire [16:0]            in_length,

    output reg                    out_valid,
    output reg                    out_is_opaque
);

    localparam WORDS = (BYTES + 1) / 2;
    localparam LEVELS = WORDS > 16 ? 3 : WORDS > 4 ? 2 : 1;

    // The beat's words, with zeros past the payload's end; and the payload's bytes with them.
    reg [16*WORDS-1:0] words_reg;
    reg [15:0]         length_reg;
    reg                first_reg;

    wire [15:0] length_before = first_reg ? 16'd0 : length_reg;
    wire        is_odd = BYTES == 1 && length_before[0];

    genvar lane;
    generate
        for (lane = 0; lane < 2*WORDS; lane = lane + 1) begin : g_lane
            localparam [31:0] SOURCE = lane % BYTES;

            wire is_here = in_count > SOURCE[COUNT_BITS-1:0] && is_odd == (lane >= BYTES);

            always @(posedge clk) words_reg[8*lane +: 8] <= in_data[8*SOURCE +: 8] & {8{is_here}};
        end
    endgenerate

    always @(posedge clk) begin
        if (in_valid) begin
            length_reg <= length_before + { {(16-COUNT_BITS){1'b0}}, in_count};
            first_reg <= in_last;
        end
        if (rst) first_reg <= 1'b1;
    end

    wire [15:0] beat_sum;

    {= top =}_reduce_tree #(.INPUTS(WORDS), .WIDTH(16), .LEVELS(LEVELS), .OPERATOR("+")) adder (
        .clk(clk), .in(words_reg), .out(beat_sum)
    );

    wire                   valid, first, last, extends_stream, continues, repeats, is_opaque, is_cut_short;
    wire [STREAM_BITS-1:0] stream;
    wire [15:0]            seed;
    reg  [16:0]            wanted_length_reg;
    wire                   unused_length_valid;

    always @(posedge clk) wanted_length_reg <= in_length;

    {= top =}_delay #(.WIDTH(6 + STREAM_BITS + 16), .CYCLES(1 + LEVELS)) beside_adder (
        .clk(clk), .rst(rst), .advance(1'b1),
        .in_valid(in_valid), .in_data({first_reg, in_last, in_extends, in_continues, in_repeats, in_is_opaque, in_stream, in_seed}),
        .out_valid(valid), .out_data({first, last, extends_stream, continues, repeats, is_opaque, stream, seed})
    );

    {= top =}_delay #(.WIDTH(1), .CYCLES(LEVELS)) length_test (
        .clk(clk), .rst(1'b0), .advance(1'b1),
        .in_valid(1'b0), .in_data(!wanted_length_reg[16] && wanted_length_reg[15:0] != length_reg),
        .out_valid(unused_length_valid), .out_data(is_cut_short)
    );

    // The table's step starts with the last beat. Its digest is there in the step's cycle 1.
    reg [15:0] digest1_reg, digest2_reg, digest3_reg, digest4_reg;

    always @(posedge clk) begin
        if (valid) digest1_reg <= (first ? seed : digest1_reg) + beat_sum;
        digest2_reg <= digest1_reg;
        digest3_reg <= digest2_reg;
        digest4_reg <= digest3_reg;
    end

    wire valid4, extends4, continues4, repeats4, is_opaque4;

    {= top =}_delay #(.WIDTH(4), .CYCLES(4)) beside_table (
        .clk(clk), .rst(rst), .advance(1'b1),
        .in_valid(valid && last), .in_data({extends_stream, continues, repeats, is_opaque || is_cut_short}),
        .out_valid(valid4), .out_data({extends4, continues4, repeats4, is_opaque4})
    );

    wire [16*DIGESTS-1:0] digests, unused_early;
    wire [16*DIGESTS-17:0] kept = continues4 ? digests[16*DIGESTS-17:0] : 0;
    wire                  unused_follows;

    {= top =}_state_table #(.WIDTH(16*DIGESTS), .ADDRESS_BITS(STREAM_BITS)) last_segments (
        .clk(clk), .rst(rst), .valid(valid && last && (extends_stream || repeats)), .address(stream), .restart(1'b0),
        .early(unused_early), .follows(unused_follows), .current(digests), .next(extends4 ? {kept, digest4_reg} : digests)
    );

    reg               valid5_reg, repeats5_reg, is_opaque5_reg;
    reg [DIGESTS-1:0] is_same_reg;

    integer at;
    always @(posedge clk) begin
        valid5_reg <= valid4 && !rst;
        repeats5_reg <= repeats4;
        is_opaque5_reg <= is_opaque4;
        for (at = 0; at < DIGESTS; at = at + 1) is_same_reg[at] <= digests[16*at +: 16] == digest4_reg;

        out_valid <= valid5_reg && !rst;
        out_is_opaque <= is_opaque5_reg || repeats5_reg && is_same_reg == 0;
    end

endmodule
