// Puts some bytes into each packet that wants them and has a byte at their place.
//
// Latency: 1 cycle.
module {= top =}_inserter #(
{% include "stage/beat_parameters.vh" %},
    // Where they go, and how many they are: a power of two that divides the place.
    parameter PLACE = 0,
    parameter LENGTH = 1
) (
{% include "stage/beats_in.vh" %}
    // Both hold until the packet's last beat is taken.
    input  wire                  in_wanted,
    input  wire [8*LENGTH-1:0]   in_inserted,

{% include "stage/beats_out.vh" %}
);

    localparam [31:0] FULL = BYTES;
    localparam [31:0] BEAT = PLACE / BYTES;
    localparam [31:0] LANE = PLACE % BYTES;
    localparam BEAT_BITS = $clog2(BEAT + 2);

    wire                  advance, valid, last;
    wire [8*BYTES-1:0]    data;
    wire [COUNT_BITS-1:0] count;
    wire [FIELD_BITS-1:0] fields;

    // The packet's beats so far, until they are past the place.
    reg [BEAT_BITS-1:0] beats_reg;

    wire take = in_valid && in_ready;
    wire is_at_place = in_wanted && beats_reg == BEAT[BEAT_BITS-1:0] && in_count > LANE[COUNT_BITS-1:0];

    always @(posedge clk) begin
        if (take && beats_reg <= BEAT[BEAT_BITS-1:0]) beats_reg <= beats_reg + 1'b1;
        if (rst || take && in_last) beats_reg <= 0;
    end

    generate
        if (LENGTH >= BYTES) begin : g_whole_beats
            localparam PART_BITS = $clog2(LENGTH / BYTES) + 1;

            // The beats that have been put in. The top bit says that those are all.
            reg  [PART_BITS-1:0] parts_reg;
            wire                 inserts = is_at_place && !parts_reg[PART_BITS-1];
            wire [16*LENGTH-1:0] parts = {2{in_inserted}};

            assign in_ready = advance && !inserts;
            assign valid = in_valid;
            assign data = inserts ? parts[8*BYTES*parts_reg +: 8*BYTES] : in_data;
            assign count = inserts ? FULL[COUNT_BITS-1:0] : in_count;
            assign last = in_last && !inserts;
            assign fields = in_fields;

            always @(posedge clk) begin
                if (in_valid && advance) parts_reg <= inserts ? parts_reg + 1'b1 : 0;
                if (rst) parts_reg <= 0;
            end
        end else begin : g_shifted
            localparam [31:0] MORE = LENGTH;
            localparam [31:0] STAYING = BYTES - LENGTH;
            localparam [8*BYTES-1:0] FROM_LANE = {(8*BYTES){1'b1}} << 8*LANE;

            // The bytes that the last beat pushed out. If that ended its packet, they make a beat of their own.
            reg                  is_shifted_reg, spilled_reg;
            reg [8*LENGTH-1:0]   carry_reg;
            reg [COUNT_BITS-1:0] spilled_count_reg;
            reg [FIELD_BITS-1:0] spilled_fields_reg;

            wire               shifts = is_at_place || is_shifted_reg;
            wire               spills = shifts && in_count > STAYING[COUNT_BITS-1:0];
            wire [8*BYTES-1:0] inserted = { {(8*STAYING){1'b0}}, in_inserted} << 8*LANE;
            wire [8*BYTES-1:0] opened = in_data & ~FROM_LANE | inserted | (in_data & FROM_LANE) << 8*LENGTH;
            wire [8*BYTES-1:0] shifted = {in_data[8*STAYING-1:0], carry_reg};

            assign in_ready = advance && !spilled_reg;
            assign valid = in_valid || spilled_reg;
            assign data = spilled_reg ? {(BYTES/LENGTH){carry_reg}} : is_shifted_reg ? shifted : is_at_place ? opened : in_data;
            assign count =
                spilled_reg ? spilled_count_reg :
                spills ? FULL[COUNT_BITS-1:0] :
                shifts ? in_count + MORE[COUNT_BITS-1:0] :
                in_count;
            assign last = spilled_reg || in_last && !spills;
            assign fields = spilled_reg ? spilled_fields_reg : in_fields;

            always @(posedge clk) begin
                if (advance) spilled_reg <= take && in_last && spills;
                if (take) begin
                    is_shifted_reg <= shifts && !in_last;
                    carry_reg <= in_data[8*STAYING +: 8*LENGTH];
                    spilled_count_reg <= in_count - STAYING[COUNT_BITS-1:0];
                    spilled_fields_reg <= in_fields;
                end
                if (rst) begin
                    is_shifted_reg <= 1'b0;
                    spilled_reg <= 1'b0;
                end
            end
        end
    endgenerate

    {= top =}_skid #(.WIDTH(FIELD_BITS + 1 + COUNT_BITS + 8*BYTES)) result (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(valid), .in_ready(advance), .in_data({fields, last, count, data}),
        .out_valid(out_valid), .out_ready(out_ready), .out_data({out_fields, out_last, out_count, out_data})
    );

endmodule
