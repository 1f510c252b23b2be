// Cuts each frame down to its payload, and moves that to the start of a beat. It never
// gives more beats than it takes, so it keeps up with any link.
//
// Latency: 4 cycles.
module {= top =}_aligner #(
{% include "stage/beat_parameters.vh" %},
{% include "frames/offset_parameters.vh" %}
) (
{% include "stage/beats_in.vh" %}

    // Where this frame's payload lies, as the parser gives it.
    input  wire                   payload_valid,
    output wire                   payload_ready,
    input  wire [OFFSET_BITS-1:0] payload_start,
    input  wire [LIMIT_BITS-1:0]  payload_limit,

{% include "stage/beats_out.vh" %}
);

    // An offset's bits from here up count beats.
    localparam BEAT = COUNT_BITS - 1;
    localparam [31:0] WITHIN_BEAT = BYTES - 1;
    localparam [31:0] EVEN = ~32'd1;
    localparam [31:0] FULL = BYTES;

    wire advance;
    wire take = advance && in_valid && payload_valid;

    assign in_ready = advance && payload_valid;
    assign payload_ready = take && in_last;

    // Stage 1: is the beat before the one in which the payload starts, or does it hold the
    // limit? A limit on a beat's edge is held by the beat that follows it.
    reg [LIMIT_BITS-1:BEAT] beats_reg;
    reg                     valid1_reg, last1_reg, before_start1_reg, at_limit1_reg;
    reg [8*BYTES-1:0]       data1_reg;
    reg [COUNT_BITS-1:0]    count1_reg, shift1_reg, limit1_reg;
    reg [FIELD_BITS-1:0]    fields1_reg;

    always @(posedge clk) begin
        if (take && !beats_reg[LIMIT_BITS-1]) beats_reg <= beats_reg + 1'b1;
        if (rst || payload_ready) beats_reg <= 0;
        // Its bytes may pad the beat before, so they must never be unknown to a simulator.
        if (advance && in_valid) begin
            data1_reg <= in_data;
            count1_reg <= in_count;
            last1_reg <= in_last;
            fields1_reg <= in_fields;
        end
        if (advance) begin
            valid1_reg <= in_valid && payload_valid;
            before_start1_reg <= beats_reg < { {(LIMIT_BITS-OFFSET_BITS){1'b0}}, payload_start[OFFSET_BITS-1:BEAT]};
            at_limit1_reg <= !payload_limit[LIMIT_BITS-1] && beats_reg == payload_limit[LIMIT_BITS-1:BEAT];
            shift1_reg <= payload_start[COUNT_BITS-1:0] & WITHIN_BEAT[COUNT_BITS-1:0];
            limit1_reg <= payload_limit[COUNT_BITS-1:0] & WITHIN_BEAT[COUNT_BITS-1:0];
        end
        if (rst) valid1_reg <= 1'b0;
    end

    // Stage 2: drop the beats outside the payload.
    reg                  valid2_reg, last2_reg, past_limit_reg;
    reg [8*BYTES-1:0]    data2_reg;
    reg [COUNT_BITS-1:0] count2_reg, shift2_reg;
    reg [FIELD_BITS-1:0] fields2_reg;

    wire [COUNT_BITS-1:0] count_to_limit = at_limit1_reg && limit1_reg < count1_reg ? limit1_reg : count1_reg;

    always @(posedge clk) begin
        if (advance) begin
            valid2_reg <= valid1_reg && !past_limit_reg && (!before_start1_reg || last1_reg);
            if (valid1_reg) past_limit_reg <= !last1_reg && (past_limit_reg || at_limit1_reg);
            data2_reg <= data1_reg;
            count2_reg <= before_start1_reg ? 0 : count_to_limit;
            last2_reg <= last1_reg || at_limit1_reg;
            fields2_reg <= fields1_reg;
            shift2_reg <= shift1_reg;
        end
        if (rst) begin
            valid2_reg <= 1'b0;
            past_limit_reg <= 1'b0;
        end
    end

    // Stage 3: a beat waits until the next one fills its upper part. If that ends the payload
    // too, the next one is absorbed.
    reg                  valid3_reg, last3_reg;
    reg [8*BYTES-1:0]    data3_reg;
    reg [COUNT_BITS-1:0] count3_reg, shift3_reg;
    reg [FIELD_BITS-1:0] fields3_reg;

    wire absorbs = valid3_reg && !last3_reg && last2_reg && count2_reg <= shift2_reg;

    always @(posedge clk) begin
        if (advance && (valid2_reg || last3_reg)) valid3_reg <= valid2_reg && !absorbs;
        if (advance && valid2_reg) begin
            data3_reg <= data2_reg;
            count3_reg <= count2_reg;
            last3_reg <= last2_reg;
            fields3_reg <= fields2_reg;
            shift3_reg <= shift2_reg;
        end
        if (rst) valid3_reg <= 1'b0;
    end

    wire [COUNT_BITS-1:0] count =
        last3_reg ? count3_reg - shift3_reg :
        absorbs ? FULL[COUNT_BITS-1:0] - shift3_reg + count2_reg :
        FULL[COUNT_BITS-1:0];
    // Headers have even lengths.
    wire [16*BYTES-1:0]   shifted = {data2_reg, data3_reg} >> {shift3_reg & EVEN[COUNT_BITS-1:0], 3'd0};
    wire                  unused = &{1'b0, shifted};

    {= top =}_skid #(.WIDTH(FIELD_BITS + 1 + COUNT_BITS + 8*BYTES)) result (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(valid3_reg && (last3_reg || valid2_reg)), .in_ready(advance),
        .in_data({fields3_reg, last3_reg || absorbs, count, shifted[8*BYTES-1:0]}),
        .out_valid(out_valid), .out_ready(out_ready), .out_data({out_fields, out_last, out_count, out_data})
    );

endmodule
