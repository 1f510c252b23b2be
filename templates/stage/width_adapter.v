// Cuts beats into narrower ones, or joins them into wider ones.
//
// Latency: 1 cycle to cut, and 2 from a wide beat's last part.
module {= top =}_width_adapter #(
{% include "stage/beat_parameters.vh" %},
    // Bytes in a beat out: BYTES times or over a power of two. Bits in a count of them.
    parameter OUT_BYTES = 2,
    parameter OUT_COUNT_BITS = $clog2(OUT_BYTES + 1)
) (
{% include "stage/beats_in.vh" %}

    output wire                      out_valid,
    input  wire                      out_ready,
    output wire [8*OUT_BYTES-1:0]    out_data,
    output wire [OUT_COUNT_BITS-1:0] out_count,
    output wire                      out_last,
    output wire [FIELD_BITS-1:0]     out_fields
);

    wire                      valid, advance, last;
    wire [8*OUT_BYTES-1:0]    data;
    wire [OUT_COUNT_BITS-1:0] count;
    wire [FIELD_BITS-1:0]     fields;

    generate
        if (OUT_BYTES < BYTES) begin : g_cut
            localparam PART_BITS = COUNT_BITS - OUT_COUNT_BITS;
            localparam [31:0] FULL = OUT_BYTES;

            // Bytes of this beat that have gone out, and that will have after this part.
            reg [COUNT_BITS-1:0] sent_reg, sent_next_reg;

            wire                  is_final_part = in_count <= sent_next_reg;
            wire [COUNT_BITS-1:0] left = in_count - sent_reg;
            wire [PART_BITS-1:0]  part = sent_reg[OUT_COUNT_BITS-1 +: PART_BITS];
            wire                  unused = &{1'b0, left};

            always @(posedge clk) begin
                if (in_valid && advance) begin
                    sent_reg <= sent_next_reg;
                    sent_next_reg <= sent_next_reg + FULL[COUNT_BITS-1:0];
                end
                if (rst || in_valid && in_ready) begin
                    sent_reg <= 0;
                    sent_next_reg <= FULL[COUNT_BITS-1:0];
                end
            end

            assign in_ready = advance && is_final_part;
            assign valid = in_valid;
            assign data = in_data[part*8*OUT_BYTES +: 8*OUT_BYTES];
            assign count = is_final_part ? left[OUT_COUNT_BITS-1:0] : FULL[OUT_COUNT_BITS-1:0];
            assign last = in_last && is_final_part;
            assign fields = in_fields;
        end else begin : g_join
            localparam PARTS = OUT_BYTES / BYTES;

            // The part that comes next, one-hot.
            reg [PARTS-1:0]          part_reg;
            reg                      valid_reg, last_reg;
            reg [8*OUT_BYTES-1:0]    data_reg = 0;
            reg [OUT_COUNT_BITS-1:0] count_reg;
            reg [FIELD_BITS-1:0]     fields_reg;

            wire is_final_part = in_last || part_reg[PARTS-1];

            integer part;
            always @(posedge clk) begin
                if (advance) valid_reg <= in_valid && is_final_part;
                if (advance && in_valid) begin
                    part_reg <= is_final_part ? 1 : part_reg << 1;
                    for (part = 0; part < PARTS; part = part + 1) begin
                        if (part_reg[part]) data_reg[part*8*BYTES +: 8*BYTES] <= in_data;
                    end
                    count_reg <= (part_reg[0] ? 0 : count_reg) + { {(OUT_COUNT_BITS-COUNT_BITS){1'b0}}, in_count};
                    last_reg <= in_last;
                    fields_reg <= in_fields;
                end
                if (rst) begin
                    part_reg <= 1;
                    valid_reg <= 1'b0;
                end
            end

            assign in_ready = advance;
            assign valid = valid_reg;
            assign data = data_reg;
            assign count = count_reg;
            assign last = last_reg;
            assign fields = fields_reg;
        end
    endgenerate

    {= top =}_skid #(.WIDTH(FIELD_BITS + 1 + OUT_COUNT_BITS + 8*OUT_BYTES)) result (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(valid), .in_ready(advance), .in_data({fields, last, count, data}),
        .out_valid(out_valid), .out_ready(out_ready), .out_data({out_fields, out_last, out_count, out_data})
    );

endmodule
