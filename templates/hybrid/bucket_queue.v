// Queues the rounds in which a bank's sieves have passed a window, and gives out their
// buckets one a cycle, by ascending end. After those of a marked round comes code 0, at
// the end of its beat.
//
// Latency: 6 cycles, and 2 more with several sieves.
module {= top =}_bucket_queue #(
    // Lanes and sieves.
    parameter LANES = 4,
    parameter SIEVES = 1,
    // Bits in a count of a beat's bytes, and in a bucket's number.
    parameter COUNT_BITS = 3,
    parameter BUCKET_BITS = 3,
    // It holds 2 ** DEPTH_BITS rounds. Those that still fit from the first cycle without space on.
    parameter DEPTH_BITS = 8,
    parameter SLACK = 1,
    // Not to be set. A code is a sieve's number above a bucket's.
    parameter CODE_BITS = $clog2(SIEVES) + BUCKET_BITS
) (
    input  wire                                clk,
    input  wire                                rst,

    // As in the bank. The last two are by sieve, then lane.
    output wire                                has_space,
    input  wire                                in_valid,
    input  wire                                in_last,
    input  wire                                in_marked,
    input  wire [COUNT_BITS-1:0]               in_count,
    input  wire [32-COUNT_BITS:0]              in_beat,
    input  wire [LANES*COUNT_BITS-1:0]         in_ends,
    input  wire [SIEVES*LANES-1:0]             in_passed,
    input  wire [SIEVES*LANES*BUCKET_BITS-1:0] in_buckets,

    output wire                                out_valid,
    input  wire                                out_ready,
    // This is the end of a packet.
    output wire                                out_last,
    output wire [32-COUNT_BITS:0]              out_beat,
    // In the beat.
    output wire [COUNT_BITS-1:0]               out_end,
    output wire [CODE_BITS-1:0]                out_code
);

    localparam BEAT_BITS = 33 - COUNT_BITS;
    // A lane's item is its end, the sieves that passed its window, and their buckets.
    localparam ITEM_BITS = COUNT_BITS + SIEVES + SIEVES*BUCKET_BITS;
    localparam REST_BITS = 1 + COUNT_BITS + BEAT_BITS + LANES*ITEM_BITS;
    localparam INDEX_BITS = $clog2(LANES + 1);

    wire [LANES-1:0]           flags;
    wire [LANES*ITEM_BITS-1:0] items;

    genvar lane, sieve;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            wire [SIEVES-1:0]             passed;
            wire [SIEVES*BUCKET_BITS-1:0] buckets;

            for (sieve = 0; sieve < SIEVES; sieve = sieve + 1) begin : g_sieve
                assign passed[sieve] = in_passed[sieve*LANES + lane];
                assign buckets[sieve*BUCKET_BITS +: BUCKET_BITS] = in_buckets[(sieve*LANES + lane)*BUCKET_BITS +: BUCKET_BITS];
            end

            assign flags[lane] = |passed;
            assign items[lane*ITEM_BITS +: ITEM_BITS] = {in_ends[lane*COUNT_BITS +: COUNT_BITS], passed, buckets};
        end
    endgenerate

    reg                 valid_reg;
    reg [LANES:0]       flags_reg;
    reg [REST_BITS-1:0] rest_reg;

    always @(posedge clk) begin
        valid_reg <= in_valid && !rst;
        flags_reg <= {in_marked, flags};
        rest_reg <= {in_last, in_count, in_beat, items};
    end

    wire                       entry_valid, entry_ready, entry_last;
    wire [COUNT_BITS-1:0]      entry_count;
    wire [BEAT_BITS-1:0]       entry_beat;
    wire [LANES:0]             entry_flags;
    wire [LANES*ITEM_BITS-1:0] entry_items;

    {= top =}_fifo #(.WIDTH(LANES + 1 + REST_BITS), .DEPTH_BITS(DEPTH_BITS), .SLACK(SLACK + 1)) entries (
        .clk(clk), .rst(rst), .has_space(has_space), .push(valid_reg && |flags_reg), .in_data({flags_reg, rest_reg}),
        .out_valid(entry_valid), .out_ready(entry_ready),
        .out_data({entry_flags, entry_last, entry_count, entry_beat, entry_items})
    );

    // The mark is one more item, in which sieve 0 has passed bucket 0.
    localparam [SIEVES-1:0] FIRST_SIEVE = 1;
    localparam [31:0] MARK = LANES;

    wire [ITEM_BITS-1:0]          mark = {entry_count, FIRST_SIEVE, {(SIEVES*BUCKET_BITS){1'b0}}};
    wire                          lane_valid, lane_ready, in_last_beat;
    wire [INDEX_BITS-1:0]         lane_index;
    wire [BEAT_BITS-1:0]          lane_beat;
    wire [COUNT_BITS-1:0]         lane_end;
    wire [SIEVES-1:0]             lane_passed;
    wire [SIEVES*BUCKET_BITS-1:0] lane_buckets;

    {= top =}_item_picker #(.ITEMS(LANES + 1), .INDEX_BITS(INDEX_BITS), .ITEM_BITS(ITEM_BITS), .TAG_BITS(1 + BEAT_BITS)) by_lane (
        .clk(clk), .rst(rst),
        .in_valid(entry_valid), .in_ready(entry_ready),
        .in_flags(entry_flags), .in_items({mark, entry_items}), .in_tag({entry_last, entry_beat}),
        .out_valid(lane_valid), .out_ready(lane_ready),
        .out_index(lane_index), .out_item({lane_end, lane_passed, lane_buckets}), .out_tag({in_last_beat, lane_beat})
    );

    wire lane_last = in_last_beat && lane_index == MARK[INDEX_BITS-1:0];

    generate
        if (SIEVES == 1) begin : g_one_sieve
            wire unused = &lane_passed;

            assign lane_ready = out_ready;
            assign out_valid = lane_valid;
            assign out_last = lane_last;
            assign out_beat = lane_beat;
            assign out_end = lane_end;
            assign out_code = lane_buckets;
        end else begin : g_sieves
            {= top =}_item_picker #(
                .ITEMS(SIEVES), .INDEX_BITS(CODE_BITS - BUCKET_BITS), .ITEM_BITS(BUCKET_BITS), .TAG_BITS(1 + BEAT_BITS + COUNT_BITS)
            ) by_sieve (
                .clk(clk), .rst(rst),
                .in_valid(lane_valid), .in_ready(lane_ready),
                .in_flags(lane_passed), .in_items(lane_buckets), .in_tag({lane_last, lane_beat, lane_end}),
                .out_valid(out_valid), .out_ready(out_ready),
                .out_index(out_code[CODE_BITS-1:BUCKET_BITS]), .out_item(out_code[BUCKET_BITS-1:0]),
                .out_tag({out_last, out_beat, out_end})
            );
        end
    endgenerate

endmodule
