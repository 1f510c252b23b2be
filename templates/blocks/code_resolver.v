// Some of a matcher's codes stand for matches that depend on what follows them, as those of
// `$` and `\b` do. This keeps each beat's bytes until its codes come, and then gives for each such
// code the one that it means there.
//
// Latency: {= crate::hdl::blocks::LOOK_AHEAD_LATENCY + 1 =} cycles from the codes of a packet's last beat.
module {= top.own =}_code_resolver #(
    // These are fixed when the core is generated. Bytes in a full beat, and bits in a count of them.
    parameter BYTES = {= engine.job.width =},
    parameter COUNT_BITS = {= engine.job.count_bits() =},
    // Codes for each byte, and bits in one.
    parameter STRANDS = {= engine.strands =},
    parameter CODE_BITS = {= engine.book.code_bits() =}
) (
    input  wire                               clk,
    input  wire                               rst,

    // The beat that the matcher takes, and whether its packet is cut short there.
    input  wire                               take,
    input  wire                               take_cut,
    input  wire [8*BYTES-1:0]                 take_data,

    // Its codes, 3 or more cycles later. At most 32 beats are between the two.
    input  wire                               in_valid,
    input  wire                               in_last,
    input  wire [COUNT_BITS-1:0]              in_count,
    input  wire [BYTES*STRANDS*CODE_BITS-1:0] in_codes,

    output reg                                out_valid,
    output reg                                out_last,
    output reg  [COUNT_BITS-1:0]              out_count,
    output reg  [BYTES*STRANDS*CODE_BITS-1:0] out_codes
);

    localparam SLOTS = BYTES * STRANDS;

    function [CODE_BITS-1:0] meaning(input [CODE_BITS-1:0] f_code, input [2:0] f_next);
        reg [8*CODE_BITS-1:0] f_meanings;
        begin
            case (f_code)
{%- for (code, meanings) in engine.book.conditional %}
                {= code =}: f_meanings = {= self.literal(meanings.as_slice()) =};
{%- endfor %}
                default: f_meanings = {8{f_code}};
            endcase
            meaning = f_meanings[f_next*CODE_BITS +: CODE_BITS];
        end
    endfunction

    wire               cut, unused_space, unused_valid;
    wire [8*BYTES-1:0] data;

    {= top =}_fifo #(.WIDTH(1 + 8*BYTES), .DEPTH_BITS(5)) beside_matcher (
        .clk(clk), .rst(rst),
        .has_space(unused_space), .push(take), .in_data({take_cut, take_data}),
        .out_valid(unused_valid), .out_ready(in_valid), .out_data({cut, data})
    );

    wire                       valid, last;
    wire [3*BYTES-1:0]         next;
    wire [COUNT_BITS-1:0]      count;
    wire [SLOTS*CODE_BITS-1:0] codes;

    {= top =}_look_ahead #(.BYTES(BYTES), .PAYLOAD_BITS(COUNT_BITS + SLOTS*CODE_BITS)) look_ahead (
        .clk(clk), .rst(rst),
        .in_valid(in_valid), .in_last(in_last), .in_cut(cut), .in_count(in_count), .in_data(data), .in_payload({in_count, in_codes}),
        .out_valid(valid), .out_last(last), .out_next(next), .out_payload({count, codes})
    );

    integer slot;
    always @(posedge clk) begin
        out_valid <= valid && !rst;
        out_last <= last;
        out_count <= count;
        for (slot = 0; slot < SLOTS; slot = slot + 1) begin
            out_codes[slot*CODE_BITS +: CODE_BITS] <= meaning(codes[slot*CODE_BITS +: CODE_BITS], next[slot/STRANDS*3 +: 3]);
        end
    end

endmodule
