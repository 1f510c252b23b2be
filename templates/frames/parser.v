// Reads the headers of Ethernet frames as their beats pass, and gives one result for
// each frame, with its first beat that lies past all the headers or else with its last.
//
// Latency: 26 cycles.
module {= top =}_parser #(
    // Bytes in a full beat, and bits in a count of them.
    parameter BYTES = 1,
    parameter COUNT_BITS = $clog2(BYTES + 1),
{% include "frames/offset_parameters.vh" %}
) (
    input  wire                   clk,
    input  wire                   rst,
    input  wire                   in_valid,
    input  wire [8*BYTES-1:0]     in_data,
    input  wire [COUNT_BITS-1:0]  in_count,
    input  wire                   in_last,

    output reg                    out_valid,
    // 0 is a frame that is scanned whole.
    output reg  [1:0]             out_protocol,
    output reg  [15:0]            out_source_port,
    output reg  [15:0]            out_destination_port,
    output reg  [15:0]            out_control,
    output reg  [7:0]             out_ip_protocol,
{%- if top.tracks %}
    // Of a TCP segment: its addresses, its sequence number, and its payload's length, with the top bit set for none.
    output reg  [112:0]           out_segment,
{%- endif %}
    // The payload lies from start to limit or the frame's end.
    output reg  [OFFSET_BITS-1:0] out_start,
    output reg  [LIMIT_BITS-1:0]  out_limit
);

    // Ethernet, IP, three extension headers, and the transport's.
    localparam HEADERS = 6;
    localparam [LIMIT_BITS-1:0] NO_LIMIT = 1 << LIMIT_BITS - 1;

    reg                   valid_reg, last_reg;
    reg [8*BYTES-1:0]     data_reg;
    reg [OFFSET_BITS-1:0] length_reg, beat_start_reg, beat_end_reg;

    // Past the longest headers the count stops, at an offset that no header has.
    wire                   is_past_headers = length_reg > {= crate::traffic::frame::MAX_HEADERS + 63 =};
    wire [OFFSET_BITS-1:0] length_next = is_past_headers ? length_reg : length_reg + { {(OFFSET_BITS-COUNT_BITS){1'b0}}, in_count};

    always @(posedge clk) begin
        valid_reg <= in_valid && !rst;
        data_reg <= in_data;
        last_reg <= in_last;
        beat_start_reg <= length_reg;
        beat_end_reg <= length_next;
        if (in_valid) length_reg <= length_next;
        if (rst || in_valid && in_last) length_reg <= 0;
    end

    // What goes into each header's stage, and comes out of the last.
    wire [HEADERS:0]       valid, last, known, bad;
    wire [8*BYTES-1:0]     data [0:HEADERS];
    wire [OFFSET_BITS-1:0] beat_start [0:HEADERS];
    wire [OFFSET_BITS-1:0] beat_end [0:HEADERS];
    wire [7:0]             kind [0:HEADERS];
    wire [OFFSET_BITS-1:0] offset [0:HEADERS];
    wire [LIMIT_BITS-1:0]  limit [0:HEADERS];
    wire [31:0]            ports [0:HEADERS];
    wire [7:0]             ip_protocol [0:HEADERS];
    // Only the last header's count.
    wire [HEADERS*8-1:0]   numbers;
    wire [HEADERS*16-1:0]  controls;

    assign valid[0] = valid_reg;
    assign data[0] = data_reg;
    assign last[0] = last_reg;
    assign beat_start[0] = beat_start_reg;
    assign beat_end[0] = beat_end_reg;
    assign known[0] = 1'b1;
    assign bad[0] = 1'b0;
    assign kind[0] = 0;
    assign offset[0] = 0;
    assign limit[0] = 0;
    assign ports[0] = 0;
    assign ip_protocol[0] = 0;

    genvar at;
    generate
        for (at = 0; at < HEADERS; at = at + 1) begin : g_header
            {= top =}_header_stage #(.BYTES(BYTES), .LAYER(at < 2 ? at : at < HEADERS - 1 ? 2 : 3)) header (
                .clk(clk), .rst(rst),
                .in_valid(valid[at]), .in_data(data[at]), .in_last(last[at]),
                .in_beat_start(beat_start[at]), .in_beat_end(beat_end[at]),
                .in_known(known[at]), .in_bad(bad[at]), .in_kind(kind[at]),
                .in_offset(offset[at]), .in_limit(limit[at]), .in_ports(ports[at]), .in_ip_protocol(ip_protocol[at]),
                .out_valid(valid[at+1]), .out_data(data[at+1]), .out_last(last[at+1]),
                .out_beat_start(beat_start[at+1]), .out_beat_end(beat_end[at+1]),
                .out_known(known[at+1]), .out_bad(bad[at+1]), .out_kind(kind[at+1]),
                .out_offset(offset[at+1]), .out_limit(limit[at+1]), .out_ports(ports[at+1]),
                .out_ip_protocol(ip_protocol[at+1]), .out_number(numbers[8*at +: 8]), .out_control(controls[16*at +: 16])
            );
        end
    endgenerate

    wire [OFFSET_BITS-1:0] start = offset[HEADERS];
    wire                   has_all_headers = known[HEADERS] && start <= beat_end[HEADERS];
    wire                   is_parsed = has_all_headers && !bad[HEADERS] && { {(LIMIT_BITS-OFFSET_BITS){1'b0}}, start} <= limit[HEADERS];
    wire                   decides = has_all_headers || last[HEADERS] || beat_end[HEADERS][OFFSET_BITS-1];
    wire                   unused = &{1'b0, kind[HEADERS], data[HEADERS], beat_start[HEADERS], numbers, controls};
    reg                    undecided_reg;

    always @(posedge clk) begin
        out_valid <= valid[HEADERS] && undecided_reg && decides;
        if (valid[HEADERS]) undecided_reg <= last[HEADERS] || undecided_reg && !decides;
        out_protocol <= is_parsed ? kind[HEADERS][1:0] : 0;
        out_source_port <= is_parsed ? ports[HEADERS][31:16] : 0;
        out_destination_port <= is_parsed ? ports[HEADERS][15:0] : 0;
        out_control <= is_parsed ? controls[16*(HEADERS-1) +: 16] : 0;
        out_ip_protocol <= is_parsed ? numbers[8*(HEADERS-1) +: 8] : ip_protocol[HEADERS];
        out_start <= is_parsed ? start : 0;
        out_limit <= is_parsed ? limit[HEADERS] : NO_LIMIT;
        if (rst) begin
            out_valid <= 1'b0;
            undecided_reg <= 1'b1;
        end
    end
{%- if top.tracks %}

    localparam IP = 1, TRANSPORT = HEADERS - 1;

    wire [63:0] addresses;
    wire [31:0] sequence_number;
    wire [15:0] payload_length = limit[HEADERS][15:0] - { {(16-OFFSET_BITS){1'b0}}, start};

    {= top =}_segment_reader #(.BYTES(BYTES)) segment_reader (
        .clk(clk),
        .ip_valid(valid[IP]), .ip_data(data[IP]), .ip_beat_start(beat_start[IP]), .ip_beat_end(beat_end[IP]),
        .ip_offset(offset[IP]), .is_ipv6(kind[IP][1]),
        .tcp_valid(valid[TRANSPORT]), .tcp_data(data[TRANSPORT]), .tcp_beat_start(beat_start[TRANSPORT]),
        .tcp_beat_end(beat_end[TRANSPORT]), .tcp_offset(offset[TRANSPORT]),
        .addresses(addresses), .sequence_number(sequence_number)
    );

    always @(posedge clk) begin
        out_segment <= {addresses, sequence_number, limit[HEADERS][LIMIT_BITS-1] ? 17'h10000 : {1'b0, payload_length}};
    end
{%- endif %}

endmodule
