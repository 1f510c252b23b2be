// Holds rows against the packet's bytes, one a cycle, and gives a hit for each pattern
// whose rows all agree. A row is {id, nocase, distance, bytes}: its bytes start that far
// before the end. A pattern's last row has a distance of at most CHUNK; 0 never agrees.
//
// The bytes wait in a ring, even and odd beats apart, so that any run of them is one read.
//
// Latency: 12 cycles.
module {= top =}_verifier #(
    // Bytes in a full beat, and in a row; no more than in a beat.
    parameter BYTES = 4,
    parameter CHUNK = 4,
    // Bits in a distance and in an id.
    parameter DISTANCE_BITS = 3,
    parameter ID_BITS = 2,
    // The ring holds 2 ** RING_BITS beats. The longest pattern's bytes.
    parameter RING_BITS = 8,
    parameter LONGEST = 4,
    // With flows, the earlier bytes that stand before each packet.
    parameter [31:0] PREFIX = 0,
    // Not to be set.
    parameter ROW_BITS = ID_BITS + 1 + DISTANCE_BITS + 8*CHUNK
) (
    input  wire                clk,
    input  wire                rst,
    // The ring has room for a beat; one is taken, and its bytes follow a cycle later.
    output wire                room,
    input  wire                take,
    input  wire                in_last,
    input  wire                in_empty,
    input  wire [15:0]         in_missing,
    input  wire [8*BYTES-1:0]  late_data,

    input  wire                row_valid,
    output wire                row_ready,
    input  wire [ROW_BITS-1:0] row,
    input  wire [31:0]         row_end,
    input  wire                row_last,

    output wire                hit_valid,
    input  wire                hit_ready,
    output wire [33+ID_BITS:0] hit
);

    localparam OFFSET_BITS = $clog2(BYTES);
    localparam PLACE_BITS = RING_BITS + 1 + OFFSET_BITS;
    localparam [31:0] LIMIT = (1 << RING_BITS) - LONGEST / BYTES - 16;
    localparam [31:0] FULL = CHUNK;

    (* no_rw_check *)
    reg [8*BYTES-1:0] even [0:(1 << (RING_BITS - 1))-1];
    (* no_rw_check *)
    reg [8*BYTES-1:0] odd [0:(1 << (RING_BITS - 1))-1];

    // In beats: where the next goes, where the packet being verified starts, and how far that has come.
    reg [RING_BITS:0] tail_reg, base_reg, done_reg, used_reg;
    reg               write_reg, room_reg;

    always @(posedge clk) begin
        if (write_reg && !tail_reg[0]) even[tail_reg[RING_BITS-1:1]] <= late_data;
    end

    always @(posedge clk) begin
        if (write_reg && tail_reg[0]) odd[tail_reg[RING_BITS-1:1]] <= late_data;
    end

    wire        space, notes_room, note_valid;
    wire [15:0] missing;

    assign {room, row_ready} = {room_reg, space && note_valid};

    generate
        if (PREFIX > 0) begin : g_flows
            reg first_reg;

            always @(posedge clk) first_reg <= rst || (take ? in_last : first_reg);

            {= top =}_fifo #(.WIDTH(16), .DEPTH_BITS(RING_BITS), .SLACK(4)) notes (
                .clk(clk), .rst(rst), .room(notes_room), .push(take && first_reg), .in_data(in_missing),
                .out_valid(note_valid), .out_ready(row_valid && space && row_last), .out_data(missing)
            );
        end else begin : g_packets
            wire unused = &{1'b0, in_last, in_missing};

            assign {notes_room, note_valid, missing} = 18'h30000;
        end
    endgenerate

    // Find the row's bytes.
    reg                valid1_reg, last1_reg, far_reg;
    reg [31:0]         end1_reg;
    reg [ROW_BITS-1:0] row1_reg;
    reg [16:0]         known1_reg;

    wire [31:0]        distance = { {(32-DISTANCE_BITS){1'b0}}, row1_reg[8*CHUNK +: DISTANCE_BITS]};
    wire [RING_BITS:0] reached = base_reg + end1_reg[OFFSET_BITS +: RING_BITS+1];
    wire               far = far_reg || |end1_reg[31:16];

    reg [PLACE_BITS-1:0] place2_reg;
    reg                  valid2_reg, last2_reg, fits2_reg, final2_reg;
    reg [31:0]           end2_reg;
    reg [ROW_BITS-1:0]   row2_reg;

    always @(posedge clk) begin
        {valid1_reg, last1_reg, end1_reg, row1_reg} <= {row_valid && row_ready, row_last, row_end, row};
        known1_reg <= {1'b0, row_end[15:0]} - {1'b0, missing};

        {valid2_reg, last2_reg, end2_reg, row2_reg} <= {valid1_reg, last1_reg, end1_reg - PREFIX, row1_reg};
        place2_reg <= {reached, end1_reg[OFFSET_BITS-1:0]} - distance[PLACE_BITS-1:0];
        fits2_reg <= distance != 0 && (far || !known1_reg[16] && known1_reg[15:0] >= distance[15:0]);
        final2_reg <= distance <= FULL;
        if (valid1_reg) {far_reg, done_reg} <= {far && !last1_reg, reached};
        if (valid1_reg && last1_reg) base_reg <= reached + { {RING_BITS{1'b0}}, |end1_reg[OFFSET_BITS-1:0]};

        write_reg <= take && !in_empty;
        if (write_reg) tail_reg <= tail_reg + 1'b1;
        used_reg <= tail_reg - done_reg;
        room_reg <= used_reg < LIMIT[RING_BITS:0] && notes_room;
        if (rst) {valid1_reg, valid2_reg, far_reg, write_reg, tail_reg, base_reg, done_reg, used_reg} <= 0;
    end

    // Read them, and bring them to the front: by fours, and then singly.
    wire [RING_BITS:0]          beat = place2_reg[OFFSET_BITS +: RING_BITS+1];
    wire [RING_BITS:0]          following = beat + 1'b1;
    reg  [RING_BITS-2:0]        even3_reg, odd3_reg;
    reg  [8*BYTES-1:0]          even4_reg, odd4_reg;
    reg  [16*BYTES-1:0]         pair5_reg;
    reg  [8*CHUNK+23:0]         near6_reg;
    reg  [8*CHUNK-1:0]          bytes7_reg;
    reg  [4*OFFSET_BITS+3:0]    offsets_reg;
    wire [OFFSET_BITS:0]        offset5 = offsets_reg[2*(OFFSET_BITS+1) +: OFFSET_BITS+1];
    wire [OFFSET_BITS:0]        offset6 = offsets_reg[3*(OFFSET_BITS+1) +: OFFSET_BITS+1];
    wire [32*BYTES-1:0]         near = {pair5_reg, pair5_reg} >> {offset5[OFFSET_BITS:2], 5'd0};
    wire [8*CHUNK+23:0]         bytes = near6_reg >> {offset6[1:0], 3'd0};

    always @(posedge clk) even4_reg <= even[even3_reg];

    always @(posedge clk) odd4_reg <= odd[odd3_reg];

    always @(posedge clk) begin
        {even3_reg, odd3_reg} <= {following[RING_BITS-1:1], beat[RING_BITS-1:1]};
        offsets_reg <= {offsets_reg[3*OFFSET_BITS+2:0], place2_reg[OFFSET_BITS:0]};
        {pair5_reg, near6_reg, bytes7_reg} <= {odd4_reg, even4_reg, near[8*CHUNK+23:0], bytes[8*CHUNK-1:0]};
    end

    wire                valid6, last6, fits6, final6;
    wire [31:0]         end6;
    wire [ROW_BITS-1:0] row6;

    {= top =}_delay #(.WIDTH(35 + ROW_BITS), .CYCLES(4)) beside_ring (
        .clk(clk), .rst(rst), .advance(1'b1), .in_valid(valid2_reg), .in_data({last2_reg, fits2_reg, final2_reg, end2_reg, row2_reg}),
        .out_valid(valid6), .out_data({last6, fits6, final6, end6, row6})
    );

    // Compare. A letter of a nocase pattern is in lower case, and its bit 5 doesn't count.
    reg [8*CHUNK-1:0]  wanted7_reg;
    reg [CHUNK-1:0]    beyond7_reg, loose7_reg, agrees8_reg;
    reg                holding_reg, push9_reg;
    reg [33+ID_BITS:0] hit9_reg;
    wire               valid8, last8, fits8, final8;
    wire [31:0]        end8;
    wire [ID_BITS-1:0] id8;
    wire               holds = holding_reg && fits8 && &agrees8_reg;
    wire               unused_bits = &{1'b0, distance, following, beat, near, bytes, offset5, offset6};

    {= top =}_delay #(.WIDTH(35 + ID_BITS), .CYCLES(2)) beside_comparators (
        .clk(clk), .rst(rst), .advance(1'b1), .in_valid(valid6), .in_data({last6, fits6, final6, end6, row6[ROW_BITS-1 -: ID_BITS]}),
        .out_valid(valid8), .out_data({last8, fits8, final8, end8, id8})
    );

    localparam [31:0] LETTERS = 32'h07fffffe;

    integer at;
    always @(posedge clk) begin
        wanted7_reg <= row6[8*CHUNK-1:0];
        beyond7_reg <= {CHUNK{1'b1}} << row6[8*CHUNK +: DISTANCE_BITS];
        for (at = 0; at < CHUNK; at = at + 1) begin
            loose7_reg[at] <= row6[8*CHUNK + DISTANCE_BITS] && row6[8*at+5 +: 3] == 3'b011 && LETTERS[row6[8*at +: 5]];
            agrees8_reg[at] <= beyond7_reg[at] || (bytes7_reg[8*at +: 8] | {2'd0, loose7_reg[at], 5'd0}) == wanted7_reg[8*at +: 8];
        end
        if (valid8) holding_reg <= last8 || final8 || holds;
        push9_reg <= valid8 && (last8 || final8 && holds);
        hit9_reg <= {last8, 1'b0, end8, id8};
        if (rst) {holding_reg, push9_reg} <= 2'b10;
    end

    {= top =}_fifo #(.WIDTH(34 + ID_BITS), .DEPTH_BITS(5), .SLACK(12)) hits (
        .clk(clk), .rst(rst), .room(space), .push(push9_reg), .in_data(hit9_reg),
        .out_valid(hit_valid), .out_ready(hit_ready), .out_data(hit)
    );

endmodule
