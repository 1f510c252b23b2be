// Steps over one header of a frame. What is known of the frame travels beside each beat.
//
// Latency: 4 cycles.
module {= top =}_header_stage #(
    // Bytes in a full beat.
    parameter BYTES = 1,
{% include "frames/offset_parameters.vh" %},
    // 0 Ethernet and its tags, 1 IP, 2 an extension header if there is one, 3 TCP, UDP or ICMP.
    parameter LAYER = 0
) (
    input  wire                   clk,
    input  wire                   rst,
    input  wire                   in_valid,
    input  wire [8*BYTES-1:0]     in_data,
    input  wire                   in_last,
    // The frame's bytes before this beat, and with it.
    input  wire [OFFSET_BITS-1:0] in_beat_start,
    input  wire [OFFSET_BITS-1:0] in_beat_end,
    // The headers before this one have passed; one of them can't be parsed.
    input  wire                   in_known,
    input  wire                   in_bad,
    // This header's kind and offset. IP's kind is its version, and the later ones' their protocol number.
    input  wire [7:0]             in_kind,
    input  wire [OFFSET_BITS-1:0] in_offset,
    // The frame's end by its length fields, and its source port above its destination port.
    input  wire [LIMIT_BITS-1:0]  in_limit,
    input  wire [31:0]            in_ports,
    // The protocol number of its first IP header, or what stands for that.
    input  wire [7:0]             in_ip_protocol,

    output wire                   out_valid,
    output wire [8*BYTES-1:0]     out_data,
    output wire                   out_last,
    output wire [OFFSET_BITS-1:0] out_beat_start,
    output wire [OFFSET_BITS-1:0] out_beat_end,
    output reg                    out_known,
    output reg                    out_bad,
    output reg  [7:0]             out_kind,
    output reg  [OFFSET_BITS-1:0] out_offset,
    output reg  [LIMIT_BITS-1:0]  out_limit,
    output reg  [31:0]            out_ports,
    output reg  [7:0]             out_ip_protocol,
    // Of the transport's header: its protocol number; TCP's flags or ICMP's type, above ICMP's code.
    output reg  [7:0]             out_number,
    output reg  [15:0]            out_control
);

    localparam ETHERNET = 0, IP = 1, EXTENSION = 2, TRANSPORT = 3;
    localparam [7:0] HOP_BY_HOP = 0, ICMP = 1, TCP = 6, UDP = 17, ROUTING = 43, AUTHENTICATION = 51, ICMP6 = 58, OPTIONS = 60;
    localparam [LIMIT_BITS-1:0] NO_LIMIT = 1 << LIMIT_BITS - 1;
    localparam [7:0] UNKNOWN = {= crate::pattern::Frame::UNKNOWN =}, NO_IP = {= crate::pattern::Frame::NO_IP =};
    // What Ethernet tells IP's stage of a frame whose type is a length, and the first byte of SNAP.
    localparam [7:0] LLC = 0, SNAP = 8'haa;
    localparam PADDING = LIMIT_BITS - OFFSET_BITS;

    // The 16-bit words that each layer needs, by their offsets in its header.
    localparam WORDS = LAYER == ETHERNET ? 3 : LAYER == IP ? 5 : LAYER == EXTENSION ? 1 : 4;
    localparam [39:0] OFFSETS =
        LAYER == ETHERNET ? {16'd0, 8'd20, 8'd16, 8'd12} :
        LAYER == IP ? {8'd8, 8'd6, 8'd4, 8'd2, 8'd0} :
        LAYER == EXTENSION ? 40'd0 :
        {8'd0, 8'd12, 8'd4, 8'd2, 8'd0};

    wire [5*16-1:0] words;
    wire [4:0]      passed;

    {= top =}_header_words #(.BYTES(BYTES), .WORDS(WORDS), .OFFSETS(OFFSETS[8*WORDS-1:0])) picker (
        .clk(clk), .valid(in_valid), .data(in_data), .beat_start(in_beat_start), .beat_end(in_beat_end),
        .known(in_known), .header_offset(in_offset), .words(words[16*WORDS-1:0]), .passed(passed[WORDS-1:0])
    );

    generate
        if (WORDS < 5) begin : g_fewer
            assign words[5*16-1:16*WORDS] = 0;
            assign passed[4:WORDS] = 0;
        end
    endgenerate

    {= top =}_delay #(.WIDTH(1 + 2*OFFSET_BITS + 8*BYTES), .CYCLES(4)) beats (
        .clk(clk), .rst(rst), .advance(1'b1),
        .in_valid(in_valid), .in_data({in_last, in_beat_end, in_beat_start, in_data}),
        .out_valid(out_valid), .out_data({out_last, out_beat_end, out_beat_start, out_data})
    );

    wire                   known, bad;
    wire [7:0]             kind;
    wire [OFFSET_BITS-1:0] offset;
    wire [LIMIT_BITS-1:0]  limit;
    wire [31:0]            ports;
    wire [7:0]             ip_protocol;

    {= top =}_delay #(.WIDTH(1 + 8 + OFFSET_BITS + LIMIT_BITS + 32 + 8), .CYCLES(2)) beside_picker (
        .clk(clk), .rst(1'b0), .advance(1'b1),
        .in_valid(in_known), .in_data({in_bad, in_kind, in_offset, in_limit, in_ports, in_ip_protocol}),
        .out_valid(known), .out_data({bad, kind, offset, limit, ports, ip_protocol})
    );

    function is_tag(input [15:0] f_ethertype);
        is_tag = f_ethertype == 16'h8100 || f_ethertype == 16'h88a8 || f_ethertype == 16'h9100;
    endfunction

    function is_ip(input [15:0] f_ethertype);
        is_ip = f_ethertype == 16'h0800 || f_ethertype == 16'h86dd;
    endfunction

    // ARP and LLDP carry no IP.
    function [7:0] in_place_of_ip(input [15:0] f_ethertype);
        in_place_of_ip = f_ethertype == 16'h0806 || f_ethertype == 16'h88cc ? NO_IP : f_ethertype[15:9] < 3 ? LLC : UNKNOWN;
    endfunction

    function is_tunnel(input [15:0] f_port);
        is_tunnel = {% for port in crate::traffic::tunnels::PORTS %}{% if !loop.first %} || {% endif %}f_port == 16'd{= port =}{% endfor %};
    endfunction

    // Ethernet. The type is tested behind no tag, one and two, before the tags say which counts.
    wire [1:0]  tags = !is_tag(words[15:0]) ? 0 : !is_tag(words[31:16]) ? 1 : 2;
    wire [3:0]  type_is_ip = {1'b0, is_ip(words[47:32]), is_ip(words[31:16]), is_ip(words[15:0])};
    wire [3:0]  type_is_ipv6 = {1'b0, words[47], words[31], words[15]};
    wire [31:0] stand_ins = {8'd0, in_place_of_ip(words[47:32]), in_place_of_ip(words[31:16]), in_place_of_ip(words[15:0])};
    // IP.
    wire        is_ipv6 = kind[1];
    wire [3:0]  ip_version = words[15:12];
    wire [3:0]  ipv4_header_words = words[11:8];
    wire [15:0] ipv4_total_length = words[31:16];
    wire        ipv4_is_fragment = words[61:48] != 0;
    wire [7:0]  ipv4_protocol = words[71:64];
    wire [15:0] ipv6_payload_length = words[47:32];
    wire [7:0]  ipv6_next_header = words[63:56];
    // An extension header.
    wire        is_extension = kind == HOP_BY_HOP || kind == ROUTING || kind == OPTIONS || kind == AUTHENTICATION;
    wire [7:0]  extension_next_header = words[15:8];
    wire [11:0] extension_size = (kind == AUTHENTICATION ? {2'd0, words[7:0], 2'd0} : {1'd0, words[7:0], 3'd0}) + 8;
    // TCP and UDP.
    wire [15:0] source_port = words[15:0];
    wire [15:0] destination_port = words[31:16];
    wire [15:0] udp_length = words[47:32];
    wire [3:0]  tcp_header_words = words[63:60];
    wire [7:0]  tcp_flags = words[55:48];
    wire [15:0] icmp_type_and_code = words[15:0];
    wire        unused = &{1'b0, words, passed, stand_ins, type_is_ip, type_is_ipv6};

    // This header has passed; it is malformed; an earlier one was.
    reg                   passed_reg, malformed_reg, bad_reg;
    reg [7:0]             next_kind_reg;
    reg [OFFSET_BITS-1:0] offset_reg;
    reg [11:0]            size_reg;
    // The header has a length field. IP's value, and the offset that it counts from.
    reg                   has_length_reg;
    reg [15:0]            length_reg;
    reg [OFFSET_BITS-1:0] length_start_reg;
    // UDP's own limit is added up a cycle ahead, to be compared with IP's.
    reg [LIMIT_BITS-1:0]  limit_reg, udp_limit_reg;
    reg [31:0]            ports_reg;
    reg [7:0]             ip_protocol_reg, number_reg;
    reg [15:0]            control_reg;
    // What a UDP tunnel carries has headers of its own, which aren't parsed.
    reg                   tunnel_reg;

    always @(posedge clk) begin
        bad_reg <= bad;
        next_kind_reg <= kind;
        offset_reg <= offset;
        limit_reg <= limit;
        ports_reg <= ports;
        ip_protocol_reg <= ip_protocol;
        number_reg <= kind;
        control_reg <= kind == TCP ? {tcp_flags, 8'd0} : kind == UDP ? 16'd0 : icmp_type_and_code;
        malformed_reg <= 1'b0;
        has_length_reg <= 1'b0;
        length_reg <= 0;
        length_start_reg <= offset;
        udp_limit_reg <= 0;
        tunnel_reg <= 1'b0;
        case (LAYER)
            ETHERNET: begin
                passed_reg <= passed[{1'b0, tags}];
                malformed_reg <= !type_is_ip[tags];
                next_kind_reg <= type_is_ipv6[tags] ? 6 : 4;
                size_reg <= tags[1] ? 22 : tags[0] ? 18 : 14;
                ip_protocol_reg <= stand_ins[{tags, 3'd0} +: 8];
            end
            IP: begin
                passed_reg <= passed[4];
                malformed_reg <= ip_version != kind[3:0] || !is_ipv6 && (ipv4_header_words < 5 || ipv4_is_fragment);
                next_kind_reg <= is_ipv6 ? ipv6_next_header : ipv4_protocol;
                if (!passed[4]) ip_protocol_reg <= UNKNOWN;
                else if (!bad) ip_protocol_reg <= is_ipv6 ? ipv6_next_header : ipv4_protocol;
                else if (ip_protocol == LLC) ip_protocol_reg <= words[15:8] == SNAP ? UNKNOWN : NO_IP;
                size_reg <= is_ipv6 ? 40 : {6'd0, ipv4_header_words, 2'd0};
                length_start_reg <= is_ipv6 ? offset + 40 : offset;
                length_reg <= is_ipv6 ? ipv6_payload_length : ipv4_total_length;
                has_length_reg <= is_ipv6 ? ipv6_payload_length != 0 : ipv4_total_length != 0;
            end
            EXTENSION: begin
                passed_reg <= known && (!is_extension || passed[0]);
                if (is_extension) next_kind_reg <= extension_next_header;
                size_reg <= is_extension ? extension_size : 0;
            end
            TRANSPORT: begin
                passed_reg <= kind == TCP ? passed[3] : passed[2];
                malformed_reg <= kind == TCP ? tcp_header_words < 5 : kind != UDP && kind != ICMP && kind != ICMP6;
                // As the framer numbers them.
                next_kind_reg <= kind == TCP ? 1 : kind == UDP ? 2 : 3;
                size_reg <= kind == TCP ? {6'd0, tcp_header_words, 2'd0} : 8;
                has_length_reg <= kind == UDP && udp_length != 0;
                udp_limit_reg <= { {PADDING{1'b0}}, offset} + {2'd0, udp_length};
                ports_reg <= kind == TCP || kind == UDP ? {source_port, destination_port} : 0;
                tunnel_reg <= kind == UDP && (is_tunnel(source_port) || is_tunnel(destination_port));
            end
        endcase
    end

    wire [12:0]           next_offset = {4'd0, offset_reg} + {1'b0, size_reg};
    wire                  is_too_long = next_offset > {= crate::traffic::frame::MAX_HEADERS =};
    wire [LIMIT_BITS-1:0] ip_limit = has_length_reg ? { {PADDING{1'b0}}, length_start_reg} + {2'd0, length_reg} : NO_LIMIT;
    wire [LIMIT_BITS-1:0] least_limit = has_length_reg && udp_limit_reg < limit_reg ? udp_limit_reg : limit_reg;

    always @(posedge clk) begin
        out_known <= passed_reg;
        out_bad <= bad_reg || passed_reg && (malformed_reg || tunnel_reg || is_too_long);
        out_kind <= next_kind_reg;
        out_offset <= {next_offset[OFFSET_BITS-1:1], 1'b0};
        out_limit <= LAYER == IP ? ip_limit : least_limit;
        out_ports <= ports_reg;
        out_ip_protocol <= ip_protocol_reg;
        out_number <= number_reg;
        out_control <= control_reg;
    end

endmodule
