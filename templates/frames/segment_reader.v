// Picks out of a frame what only the tracker needs: its addresses, each folded to 32 bits, and
// TCP's sequence number. It sees the beats as they enter the stages of those two headers.
//
// Latency: 20 cycles from IP's stage, and 4 from the transport's.
module {= top =}_segment_reader #(
    // Bytes in a full beat, and bits in an offset.
    parameter BYTES = 1,
    parameter OFFSET_BITS = 9
) (
    input  wire                   clk,
{%- for header in ["ip", "tcp"] %}

    input  wire                   {= header =}_valid,
    input  wire [8*BYTES-1:0]     {= header =}_data,
    input  wire [OFFSET_BITS-1:0] {= header =}_beat_start,
    input  wire [OFFSET_BITS-1:0] {= header =}_beat_end,
    input  wire [OFFSET_BITS-1:0] {= header =}_offset,
{%- endfor %}
    input  wire                   is_ipv6,

    // The source's, above the destination's.
    output wire [63:0]            addresses,
    output wire [31:0]            sequence_number
);

    // IPv6's addresses are the words from offset 8 on. IPv4's are the third to the sixth of those.
    localparam [127:0] ADDRESS_OFFSETS = {
        8'd38, 8'd36, 8'd34, 8'd32, 8'd30, 8'd28, 8'd26, 8'd24, 8'd22, 8'd20, 8'd18, 8'd16, 8'd14, 8'd12, 8'd10, 8'd8
    };

    wire [255:0] words;
    wire [31:0]  halves;
    wire [17:0]  unused_passed;
    wire [1:0]   unused_valid;

    {= top =}_header_words #(.BYTES(BYTES), .WORDS(16), .OFFSETS(ADDRESS_OFFSETS)) address_picker (
        .clk(clk), .valid(ip_valid), .data(ip_data), .beat_start(ip_beat_start), .beat_end(ip_beat_end),
        .known(1'b1), .header_offset(ip_offset), .words(words), .passed(unused_passed[15:0])
    );

    {= top =}_header_words #(.BYTES(BYTES), .WORDS(2), .OFFSETS({8'd6, 8'd4})) sequence_picker (
        .clk(clk), .valid(tcp_valid), .data(tcp_data), .beat_start(tcp_beat_start), .beat_end(tcp_beat_end),
        .known(1'b1), .header_offset(tcp_offset), .words(halves), .passed(unused_passed[17:16])
    );

    // Two words as one number, rotated to the left.
    function [31:0] quad(input [31:0] f_words, input integer f_rotation);
        quad = {f_words[15:0], f_words[31:16]} << f_rotation | {f_words[15:0], f_words[31:16]} >> 32 - f_rotation;
    endfunction

    function [31:0] folded(input [127:0] f_words);
        folded = {% for rotation in crate::traffic::directory::ROTATIONS %}{% if !loop.first %} ^ {% endif %}quad(f_words[{= 32 * loop.index0 =} +: 32], {= rotation =}){% endfor %};
    endfunction

    reg [2:1] is_ipv6_reg;

    always @(posedge clk) is_ipv6_reg <= {is_ipv6_reg[1], is_ipv6};

    wire [63:0] of_ipv4 = {quad(words[32 +: 32], 0), quad(words[64 +: 32], 0)};
    wire [63:0] of_ipv6 = {folded(words[127:0]), folded(words[255:128])};

    {= top =}_delay #(.WIDTH(64), .CYCLES(18)) beside_other_headers (
        .clk(clk), .rst(1'b0), .advance(1'b1),
        .in_valid(1'b0), .in_data(is_ipv6_reg[2] ? of_ipv6 : of_ipv4), .out_valid(unused_valid[0]), .out_data(addresses)
    );

    {= top =}_delay #(.WIDTH(32), .CYCLES(2)) beside_transport (
        .clk(clk), .rst(1'b0), .advance(1'b1),
        .in_valid(1'b0), .in_data(quad(halves, 0)), .out_valid(unused_valid[1]), .out_data(sequence_number)
    );

endmodule
