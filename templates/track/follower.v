// Follows each connection: which end is the client, whether it is TLS, and for each direction
// the sequence number that is due. It says how a segment's payload stands to its stream.
//
// Latency: 5 cycles.
module {= top =}_follower #(
    // Bits in a slot's number, and in that of a direction of one.
    parameter SLOT_BITS = 1,
    parameter STREAM_BITS = 1
) (
    input  wire                   clk,
    input  wire                   rst,

    input  wire                   in_valid,
    input  wire                   in_is_new,
    input  wire [SLOT_BITS-1:0]   in_slot,
    input  wire                   in_direction,
    input  wire [7:0]             in_flags,
    input  wire [31:0]            in_sequence,
    input  wire [15:0]            in_length,
    input  wire                   in_has_payload,
    // The payload starts as a TLS handshake does.
    input  wire                   in_opens_tls,

    output wire [STREAM_BITS-1:0] out_stream,
    // The payload becomes part of its stream; it follows that stream's last bytes; it lies before the byte that is due.
    output reg                    out_extends,
    output reg                    out_continues,
    output reg                    out_repeats,
    // It is of a direction that had no state; it lies past the byte that is due, or across it; nothing vouches for it.
    output reg                    out_is_stray,
    output reg                    out_is_gap,
    output reg                    out_is_opaque,
    output reg  [2:0]             out_preamble_bits
);

    localparam FIN = 0, SYN = 1, RST = 2, ACK = 4;

    wire [SLOT_BITS:0] stream = {in_slot, in_direction};
    wire               unused_stream_valid;

    {= top =}_delay #(.WIDTH(STREAM_BITS), .CYCLES(5)) beside_tables (
        .clk(clk), .rst(1'b0), .advance(1'b1),
        .in_valid(1'b0), .in_data(stream[STREAM_BITS-1:0]), .out_valid(unused_stream_valid), .out_data(out_stream)
    );

    // Cycles 0 to 2: the sequence numbers of the payload's first byte, and of that after its last.
    reg [31:0] first1_reg, first2_reg, first3_reg, end2_reg, end3_reg, end4_reg;
    reg [15:0] length1_reg;
    reg [3:2]  is_one_byte_reg;

    always @(posedge clk) begin
        first1_reg <= in_sequence + {31'd0, in_flags[SYN]};
        length1_reg <= in_length;
        first2_reg <= first1_reg;
        end2_reg <= first1_reg + {16'd0, length1_reg};
        is_one_byte_reg <= {is_one_byte_reg[2], length1_reg == 1};
        first3_reg <= first2_reg;
        end3_reg <= end2_reg;
        end4_reg <= end3_reg;
    end

    // Cycle 3: they are held against the number that was due, and against the end of the step before.
    wire [31:0] early_due, due;
    wire        follows, moves;

    {= top =}_state_table #(.WIDTH(32), .ADDRESS_BITS(STREAM_BITS)) numbers (
        .clk(clk), .rst(rst), .valid(in_valid), .address(stream[STREAM_BITS-1:0]), .restart(1'b0),
        .early(early_due), .follows(follows), .current(due), .next(moves ? end4_reg : due)
    );

    // Whether the payload starts at a number; is the one byte before it; lies wholly before it.
    function [2:0] relation(input [31:0] f_due, input [31:0] f_first, input [31:0] f_end, input f_is_one_byte);
        reg [31:0] f_distance;
        begin
            f_distance = f_due - f_end;
            relation = {f_first == f_due, f_is_one_byte && f_end == f_due, f_distance >> 31 == 0};
        end
    endfunction

    reg [2:0] to_stored_reg, to_last_reg;
    reg       moved_reg;

    always @(posedge clk) begin
        to_stored_reg <= relation(early_due, first3_reg, end3_reg, is_one_byte_reg[3]);
        to_last_reg <= relation(end4_reg, first3_reg, end3_reg, is_one_byte_reg[3]);
        moved_reg <= moves;
    end

    wire       valid3, is_new3, direction3, has_payload3, opens_tls3;
    wire [7:0] flags3;

    {= top =}_delay #(.WIDTH(12), .CYCLES(3)) segment (
        .clk(clk), .rst(rst), .advance(1'b1),
        .in_valid(in_valid), .in_data({in_is_new, in_direction, in_has_payload, in_opens_tls, in_flags}),
        .out_valid(valid3), .out_data({is_new3, direction3, has_payload3, opens_tls3, flags3})
    );

    // Cycle 4: the decision.
    reg valid, is_new, direction, has_payload, opens_tls, is_syn, opens, is_fin, is_reset;

    always @(posedge clk) begin
        valid <= valid3 && !rst;
        is_new <= is_new3;
        direction <= direction3;
        has_payload <= has_payload3;
        opens_tls <= opens_tls3 && !flags3[SYN];
        is_syn <= flags3[SYN];
        opens <= flags3[SYN] && !flags3[ACK];
        is_fin <= flags3[FIN];
        is_reset <= flags3[RST];
    end

    // A connection's flags. Those that each direction has are in pairs; so is the client's direction, one-hot or zero.
    wire [1:0] stored_known, stored_has_data, stored_ended, stored_client;
    wire       stored_has_spoken, stored_is_tls;
    wire [1:0] next_known, next_has_data, next_ended, next_client;
    wire       next_has_spoken, next_is_tls;
    wire [9:0] unused_early;
    wire       unused_follows;

    {= top =}_state_table #(.WIDTH(10), .ADDRESS_BITS(SLOT_BITS)) connections (
        .clk(clk), .rst(rst), .valid(in_valid), .address(in_slot), .restart(is_new3),
        .early(unused_early), .follows(unused_follows),
        .current({stored_known, stored_has_data, stored_ended, stored_client, stored_has_spoken, stored_is_tls}),
        .next({next_known, next_has_data, next_ended, next_client, next_has_spoken, next_is_tls})
    );

    wire [1:0] own = direction ? 2'b10 : 2'b01;
    wire       reopens = opens && &stored_ended;
    wire       unused = &{1'b0, flags3, stream};

    wire [1:0] known = reopens ? 2'b00 : stored_known;
    wire [1:0] has_data = reopens ? 2'b00 : stored_has_data;
    wire [1:0] ended = reopens ? 2'b00 : stored_ended;
    wire [1:0] client = reopens ? 2'b00 : stored_client;
    wire       has_spoken = !reopens && stored_has_spoken;
    wire       is_tls = !reopens && stored_is_tls;

    // Only a SYN reopens a connection, and a SYN is always due.
    wire       is_known = stored_known[direction];
    wire [2:0] to_due = follows && moved_reg ? to_last_reg : to_stored_reg;
    wire       is_due = is_syn || is_known && to_due[2];
    wire       is_keep_alive = !is_due && is_known && to_due[1];
    wire       is_old = !is_due && is_known && to_due[0];
    wire       extends_stream = has_payload && !is_old;
    wire       repeats = has_payload && is_old && !is_keep_alive;
    wire       jumps = extends_stream && !is_due;
    wire       follows_data = is_syn && has_data[direction];
    wire       is_clients_first = !stored_has_spoken && stored_client[direction] && to_due[2];

    assign moves = is_syn || extends_stream;
    assign next_known = known | own & {2{moves}};
    assign next_has_data = has_data & ~(own & {2{is_syn}}) | own & {2{extends_stream}};
    assign next_ended = ended & ~(own & {2{is_syn}}) | own & {2{is_due && is_fin}} | {2{is_due && is_reset}};
    assign next_client = is_new && opens || reopens ? own : follows_data || opens && !client[direction] ? 2'b00 : client;
    assign next_has_spoken = has_spoken || has_payload;
    assign next_is_tls = is_tls && !follows_data || opens_tls && is_clients_first;

    always @(posedge clk) begin
        out_extends <= valid && extends_stream;
        out_continues <= valid && has_payload && is_due && !is_syn && has_data[direction];
        out_repeats <= valid && repeats && has_data[direction];
        out_is_stray <= valid && jumps && !is_known;
        out_is_gap <= valid && jumps && is_known;
        out_is_opaque <= valid && (follows_data || jumps || repeats && !has_data[direction]);
        // It may be plain; from the server; from the client.
        out_preamble_bits <= {!is_tls, !client[direction], !client[!direction]};
    end

endmodule
