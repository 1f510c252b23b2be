// Turns Ethernet frames into their payloads. A frame waits in a buffer until the parser
// has said where its payload lies.
//
// Latency: 34 cycles.
module {= top =}_framer #(
{% include "stage/beat_parameters.vh" %},
{% include "frames/offset_parameters.vh" %},
    // The buffer holds 2 ** DEPTH_BITS beats: the longest headers and the parser's latency.
    parameter DEPTH_BITS = 9
) (
{% include "stage/beats_in.vh" %}

    // 1 is TCP, 2 UDP and 3 ICMP. An unparsed frame has 0, and is passed on whole.
    output wire [1:0]            out_protocol,
    output wire [15:0]           out_source_port,
    output wire [15:0]           out_destination_port,
    // TCP's flags or ICMP's type, above ICMP's code.
    output wire [15:0]           out_control,
    // The transport's number; or for an unparsed frame, that in its first IP header.
    output wire [7:0]            out_ip_protocol,
    output wire                  out_unparsed,
{%- if top.tracks %}
    // As the parser gives them.
    output wire [63:0]           out_addresses,
    output wire [31:0]           out_sequence,
    output wire [16:0]           out_declared_length,
{%- endif %}
{% include "stage/beats_out.vh" %}
);

    localparam TRANSPORT_BITS = 2 + 16 + 16 + 16 + 8{% if top.tracks %} + 113{% endif %};

    reg                  valid_reg, last_reg;
    reg [8*BYTES-1:0]    data_reg;
    reg [COUNT_BITS-1:0] count_reg;
    reg [FIELD_BITS-1:0] fields_reg;

    always @(posedge clk) begin
        valid_reg <= in_valid && in_ready && !rst;
        data_reg <= in_data;
        count_reg <= in_count;
        last_reg <= in_last;
        fields_reg <= in_fields;
    end

    wire                  frame_valid, frame_ready, frame_last;
    wire [8*BYTES-1:0]    frame_data;
    wire [COUNT_BITS-1:0] frame_count;
    wire [FIELD_BITS-1:0] frame_fields;

    {= top =}_fifo #(.WIDTH(FIELD_BITS + 1 + COUNT_BITS + 8*BYTES), .DEPTH_BITS(DEPTH_BITS), .SLACK(4)) buffer (
        .clk(clk), .rst(rst),
        .has_space(in_ready), .push(valid_reg), .in_data({fields_reg, last_reg, count_reg, data_reg}),
        .out_valid(frame_valid), .out_ready(frame_ready), .out_data({frame_fields, frame_last, frame_count, frame_data})
    );

    wire                   parsed;
    wire [1:0]             parsed_protocol;
    wire [15:0]            parsed_source_port, parsed_destination_port, parsed_control;
    wire [7:0]             parsed_ip_protocol;
    wire [OFFSET_BITS-1:0] parsed_start;
    wire [LIMIT_BITS-1:0]  parsed_limit;
{%- if top.tracks %}
    wire [112:0]           parsed_segment;
{%- endif %}

    {= top =}_parser #(.BYTES(BYTES)) parser (
        .clk(clk), .rst(rst),
        .in_valid(valid_reg), .in_data(data_reg), .in_count(count_reg), .in_last(last_reg),
        .out_valid(parsed), .out_protocol(parsed_protocol),
        .out_source_port(parsed_source_port), .out_destination_port(parsed_destination_port),
        .out_control(parsed_control), .out_ip_protocol(parsed_ip_protocol),{% if top.tracks %} .out_segment(parsed_segment),{% endif %}
        .out_start(parsed_start), .out_limit(parsed_limit)
    );

    wire                      payload_valid, payload_ready, unused_space;
    wire [TRANSPORT_BITS-1:0] transport;
    wire [OFFSET_BITS-1:0]    payload_start;
    wire [LIMIT_BITS-1:0]     payload_limit;

    // It is as deep as the buffer, so it never fills first.
    {= top =}_fifo #(.WIDTH(TRANSPORT_BITS + LIMIT_BITS + OFFSET_BITS), .DEPTH_BITS(DEPTH_BITS)) payloads (
        .clk(clk), .rst(rst),
        .has_space(unused_space), .push(parsed),
        .in_data({ {%- if top.tracks %}parsed_segment, {% endif %}parsed_protocol, parsed_source_port, parsed_destination_port, parsed_control, parsed_ip_protocol, parsed_limit, parsed_start}),
        .out_valid(payload_valid), .out_ready(payload_ready), .out_data({transport, payload_limit, payload_start})
    );

    {= top =}_aligner #(.BYTES(BYTES), .FIELD_BITS(TRANSPORT_BITS + FIELD_BITS)) aligner (
        .clk(clk), .rst(rst),
        .in_valid(frame_valid), .in_ready(frame_ready),
        .in_data(frame_data), .in_count(frame_count), .in_last(frame_last), .in_fields({transport, frame_fields}),
        .payload_valid(payload_valid), .payload_ready(payload_ready),
        .payload_start(payload_start), .payload_limit(payload_limit),
        .out_valid(out_valid), .out_ready(out_ready),
        .out_data(out_data), .out_count(out_count), .out_last(out_last),
        .out_fields({ {%- if top.tracks %}out_addresses, out_sequence, out_declared_length, {% endif %}out_protocol, out_source_port, out_destination_port, out_control, out_ip_protocol, out_fields})
    );

    assign out_unparsed = out_protocol == 0;

endmodule
