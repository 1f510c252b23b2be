// Cuts each frame down to its payload, and moves that to the start of a beat. It never
// gives more beats than it takes, so it keeps up with any link.
//
// Latency: 4 cycles.
module {= top =}_aligner #(
{% include "shell/beat_parameters.vh" %}
) (
    input  wire                  clk,
    input  wire                  rst,
    input  wire                  in_valid,
    output wire                  in_ready,
    input  wire [BEAT_BITS-1:0]  in_data,
    // As the parser gives them.
    input  wire                  verdict_valid,
    output wire                  verdict_ready,
    input  wire [60:0]           verdict,
    // The protocol and the ports join the side.
    output wire                  out_valid,
    input  wire                  out_ready,
    output wire [BEAT_BITS+33:0] out_data
);

    localparam LAST = 8*BYTES + COUNT_BITS;
    localparam LOW = COUNT_BITS - 1;
    localparam [31:0] WITHIN = BYTES - 1;
    localparam [31:0] EVEN = ~32'd1;
    localparam [31:0] FULL = BYTES;

    wire advance;
    wire take = advance && in_valid && verdict_valid;

    assign in_ready = advance && verdict_valid;
    assign verdict_ready = take && in_data[LAST];

    // Place each beat: before the one in which the payload starts, or the one that holds
    // its limit. A limit on a beat's edge is held by the beat that follows it.
    reg                  valid1_reg, early_reg, limited_reg;
    reg [17:LOW]         beats_reg;
    reg [BEAT_BITS+33:0] beat1_reg;
    reg [COUNT_BITS-1:0] shift1_reg, rest_reg;

    always @(posedge clk) begin
        if (take && !beats_reg[17]) beats_reg <= beats_reg + 1'b1;
        if (rst || verdict_ready) beats_reg <= 0;
        // Its bytes may pad the beat before, so they must never be unknown to a simulator.
        if (advance && in_valid) beat1_reg <= {verdict[60:27], in_data};
        if (advance) begin
            valid1_reg <= in_valid && verdict_valid;
            early_reg <= beats_reg < {9'd0, verdict[8:LOW]};
            limited_reg <= !verdict[26] && beats_reg == verdict[26:9+LOW];
            shift1_reg <= verdict[COUNT_BITS-1:0] & WITHIN[COUNT_BITS-1:0];
            rest_reg <= verdict[9 +: COUNT_BITS] & WITHIN[COUNT_BITS-1:0];
        end
        if (rst) valid1_reg <= 1'b0;
    end

    // Drop the beats outside the payload.
    wire [COUNT_BITS-1:0] count1 = beat1_reg[8*BYTES +: COUNT_BITS];
    reg                   valid2_reg, over_reg;
    reg [BEAT_BITS+33:0]  beat2_reg;
    reg [COUNT_BITS-1:0]  shift2_reg;

    always @(posedge clk) begin
        if (advance) begin
            valid2_reg <= valid1_reg && !over_reg && (!early_reg || beat1_reg[LAST]);
            if (valid1_reg) over_reg <= !beat1_reg[LAST] && (over_reg || limited_reg);
            beat2_reg <= beat1_reg;
            beat2_reg[LAST] <= beat1_reg[LAST] || limited_reg;
            beat2_reg[8*BYTES +: COUNT_BITS] <= early_reg ? 0 : limited_reg && rest_reg < count1 ? rest_reg : count1;
            shift2_reg <= shift1_reg;
        end
        if (rst) {valid2_reg, over_reg} <= 0;
    end

    // A beat is held until the next one fills its upper part. If that ends the payload
    // too, the next one is spent.
    reg                  held_valid_reg;
    reg [BEAT_BITS+33:0] held_reg;
    reg [COUNT_BITS-1:0] shift_reg;

    wire [COUNT_BITS-1:0] count2 = beat2_reg[8*BYTES +: COUNT_BITS];
    wire                  alone = held_reg[LAST];
    wire                  spends = held_valid_reg && !alone && beat2_reg[LAST] && count2 <= shift2_reg;
    wire [COUNT_BITS-1:0] count = alone ? held_reg[8*BYTES +: COUNT_BITS] - shift_reg
        : spends ? FULL[COUNT_BITS-1:0] - shift_reg + count2 : FULL[COUNT_BITS-1:0];
    wire [16*BYTES-1:0]   shifted = {beat2_reg[8*BYTES-1:0], held_reg[8*BYTES-1:0]} >> {shift_reg & EVEN[COUNT_BITS-1:0], 3'd0};
    wire                  unused = &{1'b0, shifted};

    always @(posedge clk) begin
        if (advance && (valid2_reg || alone)) held_valid_reg <= valid2_reg && !spends;
        if (advance && valid2_reg) {held_reg, shift_reg} <= {beat2_reg, shift2_reg};
        if (rst) held_valid_reg <= 1'b0;
    end

    {= top =}_skid #(.WIDTH(BEAT_BITS + 34)) result (
        .clk(clk), .rst(rst), .pause(1'b0), .in_valid(held_valid_reg && (alone || valid2_reg)), .in_ready(advance),
        .in_data({held_reg[BEAT_BITS+33:LAST+1], alone || spends, count, shifted[8*BYTES-1:0]}),
        .out_valid(out_valid), .out_ready(out_ready), .out_data(out_data)
    );

endmodule
