// Keeps the last bytes of each direction, its tail, and puts them before the payload that
// follows them. A byte of what the tracker knows comes first. This preamble is shorter than
// any segment's headers, so it takes no cycle that the link needs.
//
// A tail is a ring, in which each byte's place is the low bits of its sequence number. So
// all turning is done outside the table's loop.
//
// Latency: 5 cycles, and 12 for a packet with a preamble.
module {= top =}_tail_keeper #(
{% include "stage/beat_parameters.vh" %},
    // Bits in a direction's number.
    parameter STREAM_BITS = 1,
    // The buffer holds 2 ** DEPTH_BITS beats: those that come while a preamble is fetched and put in.
    parameter DEPTH_BITS = 5
) (
{% include "stage/beats_in.vh" %}
    // As the tracker gives them.
    input  wire [STREAM_BITS-1:0] in_stream,
    input  wire                   in_extends,
    input  wire                   in_continues,
    input  wire                   in_has_preamble,
    input  wire [2:0]             in_preamble_bits,
    input  wire [4:0]             in_ring_place,

{% include "stage/beats_out.vh" %}
);

    localparam TAIL = {= crate::pattern::scope::TAIL =};
    localparam [7:0] FIXED_BITS = 8'h{= "{:02x}"|format(crate::pattern::scope::FIXED_BITS) =};
    localparam [7:0] FILLER = 8'h{= "{:02x}"|format(crate::pattern::scope::TAIL_FILLER) =};
    localparam RING = TAIL + 1;
    localparam [31:0] STRIDE = BYTES % RING;
    // The bytes of a beat that are turned together, and how many such parts it has.
    localparam PART = BYTES < RING ? BYTES : RING;
    localparam PARTS = BYTES / PART;

    wire take = in_valid && in_ready;

    // Each beat is a step on its direction's tail. This is its cycle 0.
    reg                   valid_reg, last_reg, first_reg, extends_reg, has_preamble_reg, restarts_reg, opens_reg;
    reg [8*BYTES-1:0]     data_reg;
    reg [COUNT_BITS-1:0]  count_reg;
    reg [FIELD_BITS-1:0]  fields_reg;
    reg [STREAM_BITS-1:0] stream_reg;
    reg [2:0]             bits_reg;
    reg [4:0]             place_reg;

    always @(posedge clk) begin
        valid_reg <= take;
        data_reg <= in_data;
        count_reg <= in_count;
        last_reg <= in_last;
        fields_reg <= in_fields;
        stream_reg <= in_stream;
        extends_reg <= in_extends;
        has_preamble_reg <= in_has_preamble;
        bits_reg <= in_preamble_bits;
        restarts_reg <= first_reg && !in_continues;
        opens_reg <= first_reg && in_has_preamble;
        if (take) first_reg <= in_last;
        if (take) place_reg <= first_reg ? in_ring_place : place_reg + STRIDE[4:0];
        if (rst) begin
            valid_reg <= 1'b0;
            first_reg <= 1'b1;
        end
    end

    // Cycles 1 to 3: the beat's bytes, and a bit for each that it has, are turned to their places.
    reg [8*BYTES-1:0]    data1_reg;
    reg [BYTES-1:0]      keep1_reg;
    reg [4:0]            place1_reg;
    reg [4:2]            place2_reg;
    reg [8*BYTES-1:0]    data2_reg, data3_reg;
    reg [PARTS*RING-1:0] keep2_reg, keep3_reg;

    always @(posedge clk) begin
        data1_reg <= data_reg;
        keep1_reg <= ~({BYTES{1'b1}} << count_reg);
        place1_reg <= place_reg;
        place2_reg <= place1_reg[4:2];
    end

    genvar part;
    generate
        for (part = 0; part < PARTS; part = part + 1) begin : g_part
            localparam [31:0] WITHIN = PART - 1;

            wire [RING+PART-1:0] keep = { {RING{1'b0}}, keep1_reg[PART*part +: PART]};
            wire [2*RING-1:0]    keep_by_ones = {2{keep[RING-1:0]}} << place1_reg[1:0];
            wire [2*RING-1:0]    keep_by_fours = {2{keep2_reg[RING*part +: RING]}} << {place2_reg, 2'd0};
            wire [16*PART-1:0]   by_ones = {2{data1_reg[8*PART*part +: 8*PART]}} << {place1_reg[1:0] & WITHIN[1:0], 3'd0};
            wire [16*PART-1:0]   by_fours = {2{data2_reg[8*PART*part +: 8*PART]}} << {place2_reg & WITHIN[4:2], 5'd0};
            wire                 unused = &{1'b0, keep, keep_by_ones, keep_by_fours, by_ones, by_fours};

            always @(posedge clk) begin
                data2_reg[8*PART*part +: 8*PART] <= by_ones[8*PART +: 8*PART];
                keep2_reg[RING*part +: RING] <= keep_by_ones[RING +: RING];
                data3_reg[8*PART*part +: 8*PART] <= by_fours[8*PART +: 8*PART];
                keep3_reg[RING*part +: RING] <= keep_by_fours[RING +: RING];
            end
        end
    endgenerate

    wire       opens3, restarts3;
    wire [2:0] bits3;
    wire [4:0] place3;

    {= top =}_delay #(.WIDTH(9), .CYCLES(3)) beside_table (
        .clk(clk), .rst(rst), .advance(1'b1),
        .in_valid(valid_reg && opens_reg), .in_data({restarts_reg, bits_reg, place_reg}),
        .out_valid(opens3), .out_data({restarts3, bits3, place3})
    );

    // Cycle 4: they take those places in the ring. Of two parts, the later counts.
    reg  [8*PART-1:0] newest4_reg;
    reg  [RING-1:0]   is_new4_reg;
    reg  [8*RING-1:0] next;
    wire [8*RING-1:0] ring, unused_early;
    wire              unused_follows;

    integer lane;
    always @(posedge clk) begin
        is_new4_reg <= keep3_reg[RING-1:0];
        for (lane = 0; lane < PART; lane = lane + 1) begin
            newest4_reg[8*lane +: 8] <= data3_reg[8*(keep3_reg[RING*(PARTS-1) + lane] ? BYTES - PART + lane : lane) +: 8];
        end
    end

    integer at;
    always @* begin
        for (at = 0; at < RING; at = at + 1) next[8*at +: 8] = is_new4_reg[at] ? newest4_reg[8*(at % PART) +: 8] : ring[8*at +: 8];
    end

    {= top =}_state_table #(.WIDTH(8*RING), .ADDRESS_BITS(STREAM_BITS), .INITIAL({RING{FILLER}})) tails (
        .clk(clk), .rst(rst), .valid(valid_reg && extends_reg), .address(stream_reg), .restart(restarts3),
        .early(unused_early), .follows(unused_follows), .current(ring), .next(next)
    );

    // Cycles 5 to 7: the ring as it was is turned back. The place of the payload's first byte gets the bits.
    reg [8*RING-1:0] ring5_reg, ring6_reg, ring7_reg;
    reg [4:0]        place4_reg, place5_reg;
    reg [1:0]        place6_reg;
    wire [2:0]       bits7;
    wire             push;

    wire [16*RING-1:0] back_by_fours = {2{ring5_reg}} >> {place5_reg[4:2], 5'd0};
    wire [16*RING-1:0] back_by_ones = {2{ring6_reg}} >> {place6_reg, 3'd0};
    wire               unused = &{1'b0, back_by_fours, back_by_ones, ring7_reg};

    always @(posedge clk) begin
        place4_reg <= place3;
        place5_reg <= place4_reg;
        place6_reg <= place5_reg[1:0];
        ring5_reg <= ring;
        ring6_reg <= back_by_fours[8*RING-1:0];
        ring7_reg <= back_by_ones[8*RING-1:0];
    end

    {= top =}_delay #(.WIDTH(3), .CYCLES(4)) beside_ring (
        .clk(clk), .rst(rst), .advance(1'b1), .in_valid(opens3), .in_data(bits3), .out_valid(push), .out_data(bits7)
    );

    wire                  beat_valid, beat_last, has_preamble, preamble_valid, inserter_ready, unused_space;
    wire [8*BYTES-1:0]    beat_data;
    wire [COUNT_BITS-1:0] beat_count;
    wire [FIELD_BITS-1:0] beat_fields;
    wire [8*TAIL+2:0]     preamble;

    wire is_whole = beat_valid && (preamble_valid || !has_preamble);
    wire leaves = is_whole && inserter_ready;

    {= top =}_fifo #(.WIDTH(FIELD_BITS + 2 + COUNT_BITS + 8*BYTES), .DEPTH_BITS(DEPTH_BITS), .SLACK(4)) buffer (
        .clk(clk), .rst(rst),
        .has_space(in_ready), .push(valid_reg), .in_data({fields_reg, has_preamble_reg, last_reg, count_reg, data_reg}),
        .out_valid(beat_valid), .out_ready(leaves), .out_data({beat_fields, has_preamble, beat_last, beat_count, beat_data})
    );

    // It is as deep as the buffer, so it never fills first.
    {= top =}_fifo #(.WIDTH(8*TAIL + 3), .DEPTH_BITS(DEPTH_BITS)) preambles (
        .clk(clk), .rst(rst),
        .has_space(unused_space), .push(push), .in_data({ring7_reg[8 +: 8*TAIL], bits7}),
        .out_valid(preamble_valid), .out_ready(leaves && beat_last && has_preamble), .out_data(preamble)
    );

    {= top =}_inserter #(.BYTES(BYTES), .FIELD_BITS(FIELD_BITS), .PLACE(0), .LENGTH(TAIL + 1)) inserter (
        .clk(clk), .rst(rst),
        .in_valid(is_whole), .in_ready(inserter_ready),
        .in_data(beat_data), .in_count(beat_count), .in_last(beat_last), .in_fields(beat_fields),
        .in_wanted(has_preamble), .in_inserted({preamble[3 +: 8*TAIL], FIXED_BITS[7:3], preamble[2:0]}),
        .out_valid(out_valid), .out_ready(out_ready),
        .out_data(out_data), .out_count(out_count), .out_last(out_last), .out_fields(out_fields)
    );

endmodule
