// Lets beats pass, and copies each packet into the rows of the checkers' buffers. It queues a
// summary of each packet that is whole there, or too long to be kept.
//
// Latency: none for the beats, and 4 cycles for a summary.
module {= top =}_packet_keeper #(
{% include "stage/beat_parameters.vh" %},
{% include "rules/buffer_parameters.vh" %},
    // The queue holds the summaries of 2 ** QUEUE_BITS packets.
    parameter QUEUE_BITS = 8,
    // A summary has so many of its packet's first bytes, with zeros past its end.
    parameter FIRST_BYTES = {= crate::plan::tables::GUARDED_BYTES =}
) (
{% include "stage/beats_in.vh" %}

    output reg                   row_write,
    output reg  [ROW_BITS-1:0]   row_address,
    output reg  [8*SPAN-1:0]     row_data,

    // A summary. Rows are counted to twice their number, and a packet starts where the last one ended.
    output wire                  kept_valid,
    input  wire                  kept_ready,
    output wire [PLACE_BITS-1:0] kept_length,
    output wire                  kept_too_long,
    output wire [ROW_BITS:0]     kept_next_row,
    output wire [8*FIRST_BYTES-1:0] kept_first_bytes,

    // A packet is done with.
    input  wire                  freed,
    input  wire [ROW_BITS:0]     freed_next_row,
    // The buffer or the queue is half full; one of them will soon be full.
    output reg                   crowded,
    output reg                   overcrowded,

{% include "stage/beats_out.vh" %}
);

    localparam PARTS = SPAN / BYTES;
    localparam [PLACE_BITS-1:0] LONGEST = {= crate::plan::tables::MAX_PACKET =};
    // The count that has_rows_reg goes by is two cycles old.
    localparam [ROW_BITS:0] FULL = (1 << ROW_BITS) - 8;

    wire summaries_have_space;
    reg  has_rows_reg;

    wire has_space = has_rows_reg && summaries_have_space;
    wire take = in_valid && in_ready;

    assign in_ready = out_ready && has_space;
    assign out_valid = in_valid && has_space;
    assign out_data = in_data;
    assign out_count = in_count;
    assign out_last = in_last;
    assign out_fields = in_fields;

    // The next beat's row, and its part of that, one-hot.
    reg [ROW_BITS:0]     row_reg;
    reg [PARTS-1:0]      part_reg;
    // The packet's bytes so far; whether those are too many.
    reg [PLACE_BITS-1:0] length_reg;
    reg                  too_long_reg;

    reg                  push_reg, pushed_too_long_reg;
    reg [PLACE_BITS-1:0] pushed_length_reg;

    wire [PLACE_BITS-1:0] length = length_reg + { {(PLACE_BITS-COUNT_BITS){1'b0}}, in_count};
    wire                  overflows = length_reg == LONGEST && in_count != 0;
    wire                  keeps = take && !too_long_reg;
    wire                  ends = in_last || overflows;

    integer part;
    always @(posedge clk) begin
        row_write <= keeps;
        row_address <= row_reg[ROW_BITS-1:0];
        for (part = 0; part < PARTS; part = part + 1) begin
            if (part_reg[part]) row_data[8*BYTES*part +: 8*BYTES] <= in_data;
        end

        push_reg <= keeps && ends;
        pushed_length_reg <= length;
        pushed_too_long_reg <= overflows;

        if (keeps) begin
            length_reg <= length;
            part_reg <= part_reg << 1;
        end
        if (keeps && (ends || part_reg[PARTS-1])) begin
            row_reg <= row_reg + 1'b1;
            part_reg <= 1;
        end
        if (keeps && ends) length_reg <= 0;
        if (take) too_long_reg <= !in_last && (too_long_reg || overflows);
        if (rst) begin
            row_write <= 1'b0;
            push_reg <= 1'b0;
            row_reg <= 0;
            part_reg <= 1;
            length_reg <= 0;
            too_long_reg <= 1'b0;
        end
    end

    reg [8*FIRST_BYTES-1:0] first_bytes_reg;

    genvar place;
    generate
        for (place = 0; place < FIRST_BYTES; place = place + 1) begin : g_first_byte
            localparam [31:0] LANE = place % BYTES;
            localparam [31:0] BEAT_START = place - LANE;

            wire is_here = length_reg == BEAT_START[PLACE_BITS-1:0] && in_count > LANE[COUNT_BITS-1:0];

            always @(posedge clk) begin
                if (keeps && (is_here || length_reg == 0)) first_bytes_reg[8*place +: 8] <= is_here ? in_data[8*LANE +: 8] : 8'd0;
            end
        end
    endgenerate

    {= top =}_fifo #(.WIDTH(8*FIRST_BYTES + ROW_BITS + 2 + PLACE_BITS), .DEPTH_BITS(QUEUE_BITS), .SLACK(2)) summaries (
        .clk(clk), .rst(rst),
        .has_space(summaries_have_space), .push(push_reg), .in_data({first_bytes_reg, row_reg, pushed_too_long_reg, pushed_length_reg}),
        .out_valid(kept_valid), .out_ready(kept_ready), .out_data({kept_first_bytes, kept_next_row, kept_too_long, kept_length})
    );

    // The first row that is in use, and the rows and the packets that are.
    reg [ROW_BITS:0]     first_row_reg, rows_reg;
    reg [QUEUE_BITS+1:0] packets_reg;

    always @(posedge clk) begin
        if (freed) first_row_reg <= freed_next_row;
        rows_reg <= row_reg - first_row_reg;
        has_rows_reg <= rows_reg < FULL;
        if (push_reg != freed) packets_reg <= push_reg ? packets_reg + 1'b1 : packets_reg - 1'b1;
        crowded <= rows_reg[ROW_BITS-1] || packets_reg[QUEUE_BITS+1 -: 3] != 0;
        overcrowded <= &rows_reg[ROW_BITS-1 -: 4] || packets_reg[QUEUE_BITS+1 -: 5] >= 7;
        if (rst) begin
            first_row_reg <= 0;
            rows_reg <= 0;
            has_rows_reg <= 1'b1;
            packets_reg <= 0;
            crowded <= 1'b0;
            overcrowded <= 1'b0;
        end
    end

endmodule
