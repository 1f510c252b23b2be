// Reads a number of 1 to 4 bytes from the start of a window. It holds that against a value,
// and works out where a jump by it lands.
//
// Latency: 5 cycles.
module {= top =}_rule_number_test #(
    // Bits in a place in a packet, and in a bound.
    parameter PLACE_BITS = 15,
    parameter BOUND_BITS = PLACE_BITS + 3
) (
    input  wire                         clk,
    // The window starts at the multiple of 8 at or before `from`. The number is there unless `to` is less.
    input  wire [87:0]                  window,
    input  wire signed [BOUND_BITS-1:0] from,
    input  wire signed [BOUND_BITS-1:0] to,
    input  wire [PLACE_BITS-1:0]        length,
    input  wire [2:0]                   size,
    input  wire [1:0]                   mode,
    input  wire                         negated,
    input  wire [63:0]                  operand,

    output reg                          passes,
    output reg                          lands,
    output reg  [PLACE_BITS-1:0]        landing
);

    {= NumberMode::layout().places("MODE_") =}
    {= NumberOperand::layout().places("TEST_") =}
    {= JumpOperand::layout().places("JUMP_") =}

    // A jump by a number of over 16 bits lands past every packet's end.
    localparam SUM_BITS = 22;

    wire [87:0] shifted = window >> {from[2:0], 3'd0};
    wire        unused = &{1'b0, shifted};

    // Stage 1 picks the bytes.
    reg [31:0]           bytes1_reg;
    reg [2:0]            size1_reg;
    reg                  little_endian1_reg, at_least1_reg, negated1_reg, is_there1_reg;
    reg [63:0]           operand1_reg;
    reg [PLACE_BITS-1:0] end1_reg, length1_reg;

    always @(posedge clk) begin
        bytes1_reg <= shifted[31:0];
        size1_reg <= size;
        little_endian1_reg <= mode[MODE_LITTLE_ENDIAN];
        at_least1_reg <= mode[MODE_AT_LEAST];
        negated1_reg <= negated;
        is_there1_reg <= from <= to;
        operand1_reg <= operand;
        end1_reg <= from[PLACE_BITS-1:0] + { {(PLACE_BITS-3){1'b0}}, size};
        length1_reg <= length;
    end

    // Stage 2 puts them in order.
    wire [31:0]           reversed = {bytes1_reg[7:0], bytes1_reg[15:8], bytes1_reg[23:16], bytes1_reg[31:24]};
    wire [1:0]            missing = 2'd0 - size1_reg[1:0];
    wire [31:0]           kept = {32{1'b1}} >> {missing, 3'd0};
    wire [15:0]           post_offset = operand1_reg[JUMP_POST_OFFSET +: 16];
    wire [PLACE_BITS-1:0] base = end1_reg & ~{PLACE_BITS{operand1_reg[JUMP_FROM_BEGINNING]}};
    wire                  unused_size = size1_reg[2];

    reg [31:0]           number2_reg;
    reg                  at_least2_reg, negated2_reg, is_there2_reg;
    reg [63:0]           operand2_reg;
    reg [SUM_BITS-1:0]   base2_reg;
    reg [PLACE_BITS-1:0] length2_reg;

    always @(posedge clk) begin
        number2_reg <= little_endian1_reg ? bytes1_reg & kept : reversed >> {missing, 3'd0};
        at_least2_reg <= at_least1_reg;
        negated2_reg <= negated1_reg;
        is_there2_reg <= is_there1_reg;
        operand2_reg <= operand1_reg;
        base2_reg <= { {(SUM_BITS-PLACE_BITS){1'b0}}, base} + { {(SUM_BITS-16){post_offset[15]}}, post_offset};
        length2_reg <= length1_reg;
    end

    // Stage 3 masks and scales the number, stage 4 compares and adds, and stage 5 judges.
    wire [SUM_BITS-1:0] scaled = { {(SUM_BITS-16){1'b0}}, number2_reg[15:0]} << operand2_reg[JUMP_SHIFT +: 2];
    wire [SUM_BITS-1:0] rounding = { {(SUM_BITS-2){1'b0}}, {2{operand2_reg[JUMP_ALIGN]}}};

    reg [31:0]           masked3_reg, value3_reg;
    reg                  at_least3_reg, negated3_reg, is_there3_reg, is_near3_reg;
    reg [SUM_BITS-1:0]   distance3_reg, base3_reg;
    reg [PLACE_BITS-1:0] length3_reg;

    reg                  is_equal4_reg, is_above4_reg, at_least4_reg, negated4_reg, is_there4_reg, is_near4_reg;
    reg [SUM_BITS-1:0]   place4_reg;
    reg [PLACE_BITS-1:0] length4_reg;

    wire is_before_start = place4_reg[SUM_BITS-1];

    always @(posedge clk) begin
        masked3_reg <= number2_reg & operand2_reg[TEST_MASK +: 32];
        value3_reg <= operand2_reg[TEST_VALUE +: 32];
        at_least3_reg <= at_least2_reg;
        negated3_reg <= negated2_reg;
        is_there3_reg <= is_there2_reg;
        is_near3_reg <= number2_reg[31:16] == 0;
        distance3_reg <= scaled + rounding & ~rounding;
        base3_reg <= base2_reg;
        length3_reg <= length2_reg;

        is_equal4_reg <= masked3_reg == value3_reg;
        is_above4_reg <= masked3_reg > value3_reg;
        at_least4_reg <= at_least3_reg;
        negated4_reg <= negated3_reg;
        is_there4_reg <= is_there3_reg;
        is_near4_reg <= is_near3_reg;
        place4_reg <= base3_reg + distance3_reg;
        length4_reg <= length3_reg;

        passes <= is_there4_reg && (is_equal4_reg || at_least4_reg && is_above4_reg) != negated4_reg;
        lands <= is_there4_reg && is_near4_reg && (is_before_start || place4_reg <= { {(SUM_BITS-PLACE_BITS){1'b0}}, length4_reg});
        landing <= place4_reg[PLACE_BITS-1:0] & ~{PLACE_BITS{is_before_start}};
    end

endmodule
