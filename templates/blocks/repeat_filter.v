// Tells whether a key has been marked since the last clear, one key a cycle.
//
// The marks are bits in a RAM. A flip-flop for each word says whether the word
// has been written since the last clear, so a clear takes no time.
//
// Latency: 4 cycles in which advance is high.
module {= top =}_repeat_filter #(
    // Bits in a key, at least 2.
    parameter KEY_BITS = 2
) (
    input  wire                clk,
    input  wire                rst,
    input  wire                advance,
    input  wire [KEY_BITS-1:0] key,
    // Mark the key, once it has been looked up.
    input  wire                mark,
    // Forget every mark, once the key has been looked up.
    input  wire                clear,
    output wire                seen
);

    // Wide words keep the flip-flops few.
    localparam INDEX_BITS = KEY_BITS > 15 ? 7 : KEY_BITS > 14 ? 6 : KEY_BITS > 11 ? 5 : KEY_BITS > 7 ? 4 : KEY_BITS / 2;
    localparam ADDRESS_BITS = KEY_BITS - INDEX_BITS;
    localparam WORD_BITS = 1 << INDEX_BITS;
    localparam WORDS = 1 << ADDRESS_BITS;
    // A word's flip-flop is found in each of a few parts, and a cycle later among them.
    localparam PART_BITS = ADDRESS_BITS > 4 ? ADDRESS_BITS - 2 : ADDRESS_BITS;
    localparam PARTS = WORDS >> PART_BITS;

    reg [WORDS-1:0] in_use_reg;

    // Stage 0 holds the key, stage 1 reads its word, stage 2 writes it back.
    reg [ADDRESS_BITS-1:0] address0_reg, address1_reg, address2_reg;
    reg [INDEX_BITS-1:0]   index0_reg, index1_reg;
    reg                    mark0_reg, mark1_reg, mark2_reg;
    reg                    clear0_reg;
    reg [PARTS-1:0]        in_use1_reg;
    reg [WORD_BITS-1:0]    read2_reg;
    reg [WORD_BITS-1:0]    select2_reg;
    reg [WORD_BITS-1:0]    written_reg;
    reg                    seen_reg;

    // Whether the key one or two ahead writes the same word, which then comes from written_reg.
    reg one_ahead1_reg, one_ahead2_reg;
    reg two_ahead1_reg;

    wire [WORD_BITS-1:0] word = one_ahead2_reg ? written_reg : read2_reg;
    wire [PARTS-1:0]     candidates;
    wire [PARTS-1:0]     in_use1 = in_use1_reg >> (address1_reg >> PART_BITS);
    wire                 unused = &in_use1;

    genvar part;
    generate
        for (part = 0; part < PARTS; part = part + 1) begin : g_part
            wire [(1 << PART_BITS)-1:0] in_use = in_use_reg[part << PART_BITS +: 1 << PART_BITS];

            assign candidates[part] = in_use[address0_reg[PART_BITS-1:0]];
        end
    endgenerate

    wire [WORD_BITS-1:0] read1;

    {= top =}_ram #(.WIDTH(WORD_BITS), .ADDRESS_BITS(ADDRESS_BITS)) marks (
        .clk(clk),
        .write_enable(advance && mark2_reg), .write_address(address2_reg), .write_data(word | select2_reg),
        .read_enable(advance), .read_address(address0_reg), .read_data(read1)
    );

    always @(posedge clk) begin
        if (advance) begin
            address0_reg <= key[KEY_BITS-1:INDEX_BITS];
            index0_reg <= key[INDEX_BITS-1:0];
            mark0_reg <= mark;
            clear0_reg <= clear;

            address1_reg <= address0_reg;
            index1_reg <= index0_reg;
            mark1_reg <= mark0_reg && !clear0_reg;
            in_use1_reg <= candidates;
            one_ahead1_reg <= mark1_reg && address1_reg == address0_reg;
            two_ahead1_reg <= mark2_reg && address2_reg == address0_reg;

            address2_reg <= address1_reg;
            select2_reg <= { {(WORD_BITS-1){1'b0}}, 1'b1} << index1_reg;
            mark2_reg <= mark1_reg && !clear0_reg;
            one_ahead2_reg <= one_ahead1_reg;
            read2_reg <= two_ahead1_reg ? written_reg : in_use1[0] ? read1 : {WORD_BITS{1'b0}};

            written_reg <= word | select2_reg;
            seen_reg <= |(word & select2_reg);

            if (clear0_reg) begin
                in_use_reg <= 0;
            end else if (mark2_reg) begin
                in_use_reg <= in_use_reg | { {(WORDS-1){1'b0}}, 1'b1} << address2_reg;
            end
        end
        // Whoever stalls the filter lets it advance in the cycle after a reset.
        if (rst) clear0_reg <= 1'b1;
    end

    assign seen = seen_reg;

endmodule
