// Steps over one header of a frame, of the kind that KIND says.
//
// What is known of the frame travels beside each beat, as {known, bad, next, at, limit,
// ports}: the next header's kind and place, and the frame's end by its length fields, with
// the top bit set for none. A frame is bad from the beat that shows it can't be parsed.
//
// Latency: 4 cycles.
module {= top =}_header_stage #(
    // Bytes in a full beat, and the bits that travel with it.
    parameter BYTES = 1,
    parameter CARRIED_BITS = 1,
    // 0 Ethernet and its tags, 1 IP, 2 an extension header if there is one, 3 TCP, UDP or ICMP.
    parameter KIND = 0
) (
    input  wire                              clk,
    input  wire                              rst,
    input  wire                              in_valid,
    // {carried, bytes of the frame with this beat, and before it, bytes}
    input  wire [CARRIED_BITS+18+8*BYTES-1:0] in_beat,
    input  wire [68:0]                       in_facts,
    output wire                              out_valid,
    output wire [CARRIED_BITS+18+8*BYTES-1:0] out_beat,
    output reg  [68:0]                       out_facts
);

    localparam WORDS = KIND == 0 ? 3 : KIND == 1 ? 5 : KIND == 2 ? 1 : 4;
    localparam [39:0] PLACES = KIND == 0 ? 40'h14100c : KIND == 1 ? 40'h0806040200 : KIND == 2 ? 40'h00 : 40'h0c040200;
    localparam [17:0] NO_LIMIT = 18'h20000;

    wire [79:0] words;
    wire [4:0]  passed;
    wire        known, bad, unused_valid;
    wire [7:0]  next;
    wire [8:0]  at;
    wire [17:0] limit;
    wire [31:0] ports;

    {= top =}_header_words #(.BYTES(BYTES), .WORDS(WORDS), .PLACES(PLACES[8*WORDS-1:0])) picker (
        .clk(clk), .valid(in_valid), .bytes(in_beat[8*BYTES-1:0]),
        .before_beat(in_beat[8*BYTES +: 9]), .with_beat(in_beat[8*BYTES+9 +: 9]),
        .known(in_facts[68]), .at(in_facts[58:50]), .words(words[16*WORDS-1:0]), .passed(passed[WORDS-1:0])
    );

    generate
        if (WORDS < 5) begin : g_fewer
            assign {words[79:16*WORDS], passed[4:WORDS]} = 0;
        end
    endgenerate

    {= top =}_delay #(.WIDTH(CARRIED_BITS + 18 + 8*BYTES), .CYCLES(4)) beats (
        .clk(clk), .rst(rst), .advance(1'b1), .in_valid(in_valid), .in_data(in_beat), .out_valid(out_valid), .out_data(out_beat)
    );

    {= top =}_delay #(.WIDTH(69), .CYCLES(2)) facts (
        .clk(clk), .rst(1'b0), .advance(1'b1), .in_valid(1'b0), .in_data(in_facts),
        .out_valid(unused_valid), .out_data({known, bad, next, at, limit, ports})
    );

    function is_tag(input [15:0] f_kind);
        is_tag = f_kind == 16'h8100 || f_kind == 16'h88a8 || f_kind == 16'h9100;
    endfunction

    function is_ip(input [15:0] f_kind);
        is_ip = f_kind == 16'h0800 || f_kind == 16'h86dd;
    endfunction

    function is_tunnel(input [15:0] f_port);
        is_tunnel = {% for port in crate::traffic::tunnels::PORTS %}{% if !loop.first %} || {% endif %}f_port == 16'd{= port =}{% endfor %};
    endfunction

    // Each place that the type may have is tested before the tags say which it is.
    wire [1:0] tags = !is_tag(words[15:0]) ? 0 : !is_tag(words[31:16]) ? 1 : 2;
    wire [3:0] ip = {1'b0, is_ip(words[47:32]), is_ip(words[31:16]), is_ip(words[15:0])};
    wire [3:0] six = {1'b0, words[47], words[31], words[15]};
    wire       is_extension = next == 0 || next == 43 || next == 60 || next == 51;
    wire       unused = &{1'b0, words, passed, ip, six, is_extension};

    // What this header says: whether it is all there and sound, its length, and a
    // length of all that follows, which counts from `from`.
    reg        seen_reg, wrong_reg, bad_reg, bounded_reg;
    reg [7:0]  next_reg;
    reg [8:0]  at_reg, from_reg;
    reg [11:0] size_reg;
    reg [15:0] length_reg;
    // UDP's own limit is added up a cycle ahead, to be compared with IP's.
    reg [17:0] limit_reg, own_reg;
    reg [31:0] ports_reg;
    // What a UDP tunnel carries has headers of its own, which aren't parsed.
    reg        tunnel_reg;

    always @(posedge clk) begin
        {bad_reg, next_reg, at_reg, from_reg, limit_reg, ports_reg} <= {bad, next, at, at, limit, ports};
        {wrong_reg, bounded_reg, length_reg, own_reg} <= 0;
        tunnel_reg <= KIND == 3 && next == 17 && (is_tunnel(words[15:0]) || is_tunnel(words[31:16]));
        case (KIND)
            0: begin
                seen_reg <= passed[{1'b0, tags}];
                wrong_reg <= !ip[tags];
                next_reg <= six[tags] ? 6 : 4;
                size_reg <= tags[1] ? 22 : tags[0] ? 18 : 14;
            end
            1: begin
                seen_reg <= passed[4];
                wrong_reg <= words[15:12] != next[3:0] || !next[1] && (words[11:8] < 5 || words[61:48] != 0);
                next_reg <= next[1] ? words[63:56] : words[71:64];
                size_reg <= next[1] ? 40 : {6'd0, words[11:8], 2'd0};
                from_reg <= next[1] ? at + 40 : at;
                length_reg <= next[1] ? words[47:32] : words[31:16];
                bounded_reg <= next[1] ? words[47:32] != 0 : words[31:16] != 0;
            end
            2: begin
                seen_reg <= known && (!is_extension || passed[0]);
                if (is_extension) next_reg <= words[15:8];
                size_reg <= !is_extension ? 0 : (next == 51 ? {2'd0, words[7:0], 2'd0} : {1'd0, words[7:0], 3'd0}) + 8;
            end
            default: begin
                seen_reg <= next == 6 ? passed[3] : passed[2];
                wrong_reg <= next == 6 ? words[63:60] < 5 : next != 17 && next != 1 && next != 58;
                // 1 is TCP, 2 UDP and 3 ICMP.
                next_reg <= next == 6 ? 1 : next == 17 ? 2 : 3;
                size_reg <= next == 6 ? {6'd0, words[63:60], 2'd0} : 8;
                bounded_reg <= next == 17 && words[47:32] != 0;
                own_reg <= {9'd0, at} + {2'd0, words[47:32]};
                ports_reg <= next == 6 || next == 17 ? {words[15:0], words[31:16]} : 0;
            end
        endcase
    end

    wire [12:0] after = {4'd0, at_reg} + {1'b0, size_reg};
    wire [17:0] bound = bounded_reg ? {9'd0, from_reg} + {2'd0, length_reg} : NO_LIMIT;

    always @(posedge clk) begin
        out_facts <= {
            seen_reg, bad_reg || seen_reg && (wrong_reg || tunnel_reg || after > {= crate::traffic::frame::MAX_HEADERS =}), next_reg, after[8:1], 1'b0,
            KIND == 1 ? bound : bounded_reg && own_reg < limit_reg ? own_reg : limit_reg, ports_reg
        };
    end

endmodule
