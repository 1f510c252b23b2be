// Finds each TCP segment's connection, and says how its payload stands to that direction's
// stream. A frame waits in a buffer while its header passes the tables, which never stall.
//
//   header -> hash -> directory -> follower -> fields
//                          beats with those -> repeat check -> doubt
//
// Latency: 19 cycles.
module {= top =}_tracker #(
{% include "stage/beat_parameters.vh" %},
    // Slots, and bits in the number of a direction of one, and in that of a flow.
    parameter CONNECTIONS = 1,
    parameter STREAM_BITS = $clog2(2 * CONNECTIONS),
    parameter FLOW_BITS = 1,
    // A longer payload gets no preamble, and is opaque.
    parameter [16:0] LONGEST = 0,
    // The buffer holds 2 ** DEPTH_BITS beats, and the queue the doubts of 2 ** QUEUE_BITS packets.
    parameter DEPTH_BITS = 6,
    parameter QUEUE_BITS = 8
) (
{% include "stage/beats_in.vh" %}
    // As the framer gives them.
    input  wire [1:0]             in_protocol,
    input  wire [15:0]            in_source_port,
    input  wire [15:0]            in_destination_port,
    input  wire [15:0]            in_control,
    input  wire [63:0]            in_addresses,
    input  wire [31:0]            in_sequence,
    input  wire [16:0]            in_declared_length,

    // No frame may come in.
    output wire                   clearing,
    // From the top: a gap; a stray; an eviction; a new connection.
    output reg  [3:0]             tracker_events,

    // Whether the packet that closes next is opaque.
    output wire                   doubt_valid,
    input  wire                   doubt_ready,
    output wire                   doubt,

    // The flow is the stream, or a spare one for a payload that extends none.
    output wire [FLOW_BITS-1:0]   out_flow,
    output wire                   out_flow_start,
    output wire [STREAM_BITS-1:0] out_stream,
    output wire                   out_extends,
    output wire                   out_continues,
    output wire                   out_has_preamble,
    output wire [2:0]             out_preamble_bits,
    // The low bits of the payload's sequence number.
    output wire [4:0]             out_ring_place,
{% include "stage/beats_out.vh" %}
);

    localparam [1:0] TCP = 1;
    localparam FIN = 0, SYN = 1, RST = 2, ACK = 4, URG = 5;
    localparam TAG_BITS = {= crate::traffic::directory::TAG_BITS =};
    localparam WAYS = CONNECTIONS < {= crate::traffic::directory::WAYS =} ? CONNECTIONS : {= crate::traffic::directory::WAYS =};
    localparam SET_BITS = CONNECTIONS > WAYS ? $clog2(CONNECTIONS / WAYS) : 1;
    localparam SLOT_BITS = CONNECTIONS > 1 ? $clog2(CONNECTIONS) : 1;
    // The bytes that tell TLS, and the beats that hold them.
    localparam OPENING = 3;
    localparam OPENING_BEATS = (OPENING + BYTES - 1) / BYTES;

    wire take = in_valid && in_ready;

    // A header sets out once its payload's first bytes are there. The beats so far are counted one-hot.
    reg [OPENING_BEATS-1:0] beat_reg;
    reg [8*OPENING-1:0]     opening_reg;
    reg [OPENING-1:0]       has_byte_reg;

    genvar place;
    generate
        for (place = 0; place < OPENING; place = place + 1) begin : g_opening
            localparam [31:0] LANE = place % BYTES;

            always @(posedge clk) begin
                if (beat_reg[place / BYTES]) opening_reg[8*place +: 8] <= in_data[8*LANE +: 8];
                if (beat_reg[0] || beat_reg[place / BYTES]) has_byte_reg[place] <= beat_reg[place / BYTES] && in_count > LANE[COUNT_BITS-1:0];
            end
        end
    endgenerate

    reg                  push_reg, last_reg, sets_out_reg, is_tcp_reg;
    reg [8*BYTES-1:0]    data_reg;
    reg [COUNT_BITS-1:0] count_reg;
    reg [FIELD_BITS-1:0] fields_reg;
    reg [63:0]           addresses_reg;
    reg [31:0]           ports_reg, sequence_reg;
    reg [16:0]           length_reg;
    reg [7:0]            flags_reg;

    always @(posedge clk) begin
        push_reg <= take;
        data_reg <= in_data;
        count_reg <= in_count;
        last_reg <= in_last;
        fields_reg <= in_fields;

        sets_out_reg <= take && (beat_reg[OPENING_BEATS-1] || in_last && beat_reg != 0);
        is_tcp_reg <= in_protocol == TCP;
        addresses_reg <= in_addresses;
        ports_reg <= {in_source_port, in_destination_port};
        sequence_reg <= in_sequence;
        length_reg <= in_declared_length;
        flags_reg <= in_control[15:8];

        if (take) beat_reg <= in_last ? 1 : beat_reg << 1;
        if (rst) begin
            push_reg <= 1'b0;
            sets_out_reg <= 1'b0;
            beat_reg <= 1;
        end
    end

    wire [TAG_BITS+SET_BITS-1:0] hash;
    wire                         hashed_direction;

    {= top =}_connection_hash #(.BITS(TAG_BITS + SET_BITS)) hasher (
        .clk(clk), .addresses(addresses_reg), .ports(ports_reg), .hash(hash), .direction(hashed_direction)
    );

    wire has_payload = has_byte_reg[0];
    wire opens_tls = has_byte_reg[2] && opening_reg[15:0] == 16'h0316 && opening_reg[23:16] < 4;
    wire hashed, allocates, protects, ends;

    {= top =}_delay #(.WIDTH(3), .CYCLES(3)) beside_hash (
        .clk(clk), .rst(rst), .advance(1'b1),
        .in_valid(sets_out_reg && is_tcp_reg),
        .in_data({has_payload || flags_reg[SYN], has_payload || flags_reg[SYN] && flags_reg[ACK], flags_reg[FIN] || flags_reg[RST]}),
        .out_valid(hashed), .out_data({allocates, protects, ends})
    );

    wire                 has_slot, is_new, evicts;
    wire [SLOT_BITS-1:0] slot;

    {= top =}_directory #(
        .CONNECTIONS(CONNECTIONS), .WAYS(WAYS), .SET_BITS(SET_BITS), .SLOT_BITS(SLOT_BITS), .TAG_BITS(TAG_BITS)
    ) directory (
        .clk(clk), .rst(rst), .clearing(clearing),
        .in_valid(hashed), .in_set(hash[TAG_BITS +: SET_BITS]), .in_tag(hash[TAG_BITS-1:0]),
        .in_allocates(allocates), .in_protects(protects), .in_ends(ends),
        .out_valid(has_slot), .out_is_new(is_new), .out_evicts(evicts), .out_slot(slot)
    );

    wire        found, found_is_tcp, found_has_payload, found_opens_tls, found_direction, unused_direction_valid;
    wire [7:0]  found_flags;
    wire [31:0] found_sequence;
    wire [16:0] found_length;

    {= top =}_delay #(.WIDTH(3 + 8 + 32 + 17), .CYCLES(10)) beside_directory (
        .clk(clk), .rst(rst), .advance(1'b1),
        .in_valid(sets_out_reg), .in_data({is_tcp_reg, has_payload, opens_tls, flags_reg, sequence_reg, length_reg}),
        .out_valid(found), .out_data({found_is_tcp, found_has_payload, found_opens_tls, found_flags, found_sequence, found_length})
    );

    {= top =}_delay #(.WIDTH(1), .CYCLES(7)) direction (
        .clk(clk), .rst(1'b0), .advance(1'b1),
        .in_valid(1'b0), .in_data(hashed_direction), .out_valid(unused_direction_valid), .out_data(found_direction)
    );

    wire [STREAM_BITS-1:0] stream;
    wire                   extends_stream, continues, repeats, is_stray, is_gap, is_opaque;
    wire [2:0]             preamble_bits;

    {= top =}_follower #(.SLOT_BITS(SLOT_BITS), .STREAM_BITS(STREAM_BITS)) follower (
        .clk(clk), .rst(rst),
        .in_valid(has_slot), .in_is_new(is_new), .in_slot(slot), .in_direction(found_direction),
        .in_flags(found_flags), .in_sequence(found_sequence), .in_length(found_length[15:0]),
        .in_has_payload(found_has_payload), .in_opens_tls(found_opens_tls),
        .out_stream(stream), .out_extends(extends_stream), .out_continues(continues), .out_repeats(repeats),
        .out_is_stray(is_stray), .out_is_gap(is_gap), .out_is_opaque(is_opaque), .out_preamble_bits(preamble_bits)
    );

    always @(posedge clk) tracker_events <= {is_gap, is_stray, has_slot && evicts, has_slot && is_new};

    // What the header alone says. An urgent byte may be taken out of the stream.
    wire        has_tcp_payload = found_is_tcp && found_has_payload;
    wire        fits = found_length <= LONGEST;
    wire [15:0] first_byte = found_sequence[15:0] + {15'd0, found_flags[SYN]};
    wire        followed, has_preamble, is_odd;
    wire [15:0] low_number;
    wire [16:0] length;

    {= top =}_delay #(.WIDTH(2 + 16 + 17), .CYCLES(5)) beside_follower (
        .clk(clk), .rst(rst), .advance(1'b1), .in_valid(found),
        .in_data({
            has_tcp_payload && fits, has_tcp_payload && (!fits || found_flags[URG]),
            first_byte, found_length[16] || !found_is_tcp, found_length[15:0]
        }),
        .out_valid(followed), .out_data({has_preamble, is_odd, low_number, length})
    );

    wire        beat_valid, result_valid, doubts_have_space, unused_space;
    wire        out_repeats, out_is_opaque;
    wire [15:0] out_low_number;
    wire [16:0] out_length;
    wire        leaves = out_valid && out_ready;

    assign out_valid = beat_valid && result_valid && doubts_have_space;

    {= top =}_fifo #(.WIDTH(FIELD_BITS + 1 + COUNT_BITS + 8*BYTES), .DEPTH_BITS(DEPTH_BITS), .SLACK(4)) buffer (
        .clk(clk), .rst(rst),
        .has_space(in_ready), .push(push_reg), .in_data({fields_reg, last_reg, count_reg, data_reg}),
        .out_valid(beat_valid), .out_ready(leaves), .out_data({out_fields, out_last, out_count, out_data})
    );

    // It is as deep as the buffer, so it never fills first.
    {= top =}_fifo #(.WIDTH(STREAM_BITS + 5 + 3 + 16 + 17), .DEPTH_BITS(DEPTH_BITS)) results (
        .clk(clk), .rst(rst),
        .has_space(unused_space), .push(followed),
        .in_data({stream & {STREAM_BITS{extends_stream || repeats}}, extends_stream, continues, repeats, is_opaque || is_odd, has_preamble, preamble_bits, low_number, length}),
        .out_valid(result_valid), .out_ready(leaves && out_last),
        .out_data({out_stream, out_extends, out_continues, out_repeats, out_is_opaque, out_has_preamble, out_preamble_bits, out_low_number, out_length})
    );

    wire [STREAM_BITS:0] flow = {!out_extends, out_stream & {STREAM_BITS{out_extends}}};
    wire                 unused = &{1'b0, flow, in_control, has_byte_reg};

    assign out_flow = flow[FLOW_BITS-1:0];
    assign out_flow_start = !out_continues;
    assign out_ring_place = out_low_number[4:0];

    wire checked, is_in_doubt;

    {= top =}_repeat_check #(.BYTES(BYTES), .STREAM_BITS(STREAM_BITS)) repeat_check (
        .clk(clk), .rst(rst),
        .in_valid(leaves), .in_data(out_data), .in_count(out_count), .in_last(out_last),
        .in_stream(out_stream), .in_extends(out_extends), .in_continues(out_continues), .in_repeats(out_repeats),
        .in_is_opaque(out_is_opaque), .in_seed(out_low_number ^ {out_length[7:0], out_length[15:8]}), .in_length(out_length),
        .out_valid(checked), .out_is_opaque(is_in_doubt)
    );

    {= top =}_fifo #(.WIDTH(1), .DEPTH_BITS(QUEUE_BITS), .SLACK(12)) doubts (
        .clk(clk), .rst(rst),
        .has_space(doubts_have_space), .push(checked), .in_data(is_in_doubt),
        .out_valid(doubt_valid), .out_ready(doubt_ready), .out_data(doubt)
    );

endmodule
