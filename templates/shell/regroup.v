// Cuts beats into narrower ones, or joins them into wider ones.
//
// Latency: 1 cycle to cut, and 2 from a wide beat's last part.
module {= top =}_regroup #(
{% include "shell/beat_parameters.vh" %},
    // Bytes in a beat out: BYTES times or over a power of two.
    parameter OUT_BYTES = 2,
    // Not to be set.
    parameter OUT_COUNT_BITS = $clog2(OUT_BYTES + 1),
    parameter OUT_BITS = SIDE_BITS + 1 + OUT_COUNT_BITS + 8*OUT_BYTES
) (
    input  wire                 clk,
    input  wire                 rst,
    input  wire                 in_valid,
    output wire                 in_ready,
    input  wire [BEAT_BITS-1:0] in_data,
    output wire                 out_valid,
    input  wire                 out_ready,
    output wire [OUT_BITS-1:0]  out_data
);

    wire [SIDE_BITS-1:0]  side;
    wire                  last;
    wire [COUNT_BITS-1:0] count;
    wire [8*BYTES-1:0]    bytes;

    assign {side, last, count, bytes} = in_data;

    wire                valid, advance;
    wire [OUT_BITS-1:0] beat;

    generate
        if (OUT_BYTES < BYTES) begin : g_cut
            localparam PART_BITS = COUNT_BITS - OUT_COUNT_BITS;
            localparam [31:0] FULL = OUT_BYTES;

            // Bytes of this beat that have gone out.
            reg [COUNT_BITS-1:0] gone_reg, beyond_reg;

            wire                  final_part = count <= beyond_reg;
            wire [COUNT_BITS-1:0] left = count - gone_reg;
            wire [PART_BITS-1:0]  part = gone_reg[OUT_COUNT_BITS-1 +: PART_BITS];
            wire                  unused = &{1'b0, left};

            always @(posedge clk) begin
                if (in_valid && advance) {gone_reg, beyond_reg} <= {beyond_reg, beyond_reg + FULL[COUNT_BITS-1:0]};
                if (rst || in_valid && in_ready) {gone_reg, beyond_reg} <= { {COUNT_BITS{1'b0}}, FULL[COUNT_BITS-1:0]};
            end

            assign {valid, in_ready} = {in_valid, advance && final_part};
            assign beat = {
                side, last && final_part, final_part ? left[OUT_COUNT_BITS-1:0] : FULL[OUT_COUNT_BITS-1:0],
                bytes[part*8*OUT_BYTES +: 8*OUT_BYTES]
            };
        end else begin : g_join
            localparam PARTS = OUT_BYTES / BYTES;

            reg [PARTS-1:0]          part_reg;
            reg                      valid_reg, last_reg;
            reg [SIDE_BITS-1:0]      side_reg;
            reg [OUT_COUNT_BITS-1:0] count_reg;
            reg [8*OUT_BYTES-1:0]    bytes_reg = 0;

            integer part;
            always @(posedge clk) begin
                if (advance) valid_reg <= in_valid && (last || part_reg[PARTS-1]);
                if (advance && in_valid) begin
                    part_reg <= last || part_reg[PARTS-1] ? 1 : part_reg << 1;
                    {side_reg, last_reg} <= {side, last};
                    count_reg <= (part_reg[0] ? 0 : count_reg) + { {(OUT_COUNT_BITS-COUNT_BITS){1'b0}}, count};
                    for (part = 0; part < PARTS; part = part + 1) begin
                        if (part_reg[part]) bytes_reg[part*8*BYTES +: 8*BYTES] <= bytes;
                    end
                end
                if (rst) begin
                    part_reg <= 1;
                    valid_reg <= 1'b0;
                end
            end

            assign {valid, in_ready, beat} = {valid_reg, advance, side_reg, last_reg, count_reg, bytes_reg};
        end
    endgenerate

    {= top =}_skid #(.WIDTH(OUT_BITS)) result (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(valid), .in_ready(advance), .in_data(beat),
        .out_valid(out_valid), .out_ready(out_ready), .out_data(out_data)
    );

endmodule
