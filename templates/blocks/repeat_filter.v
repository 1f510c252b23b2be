// Tells whether a key has been marked since the last clear, one key a cycle.
//
// The marks are bits in a RAM. A flip-flop for each word says whether the word
// has been written since the last clear, so a clear takes no time.
//
// Several lanes may share it. A key's top bits are then its lane, and a clear is for that lane alone.
//
// Latency: 4 cycles in which advance is high.
module {= top =}_repeat_filter #(
    // Bits in a key, and how many of them are the lane's. At least 2 are not.
    parameter KEY_BITS = 2,
    parameter LANE_BITS = 0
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
    localparam OWN_BITS = KEY_BITS - LANE_BITS;
    localparam INDEX_BITS = OWN_BITS > 15 ? 7 : OWN_BITS > 14 ? 6 : OWN_BITS > 11 ? 5 : OWN_BITS > 7 ? 4 : OWN_BITS / 2;
    localparam ADDRESS_BITS = KEY_BITS - INDEX_BITS;
    localparam WORD_BITS = 1 << INDEX_BITS;
    localparam WORDS = 1 << ADDRESS_BITS;
    // A word's flip-flop is found in each of a few parts, and a cycle later among them.
    localparam PART_BITS = ADDRESS_BITS > 4 ? ADDRESS_BITS - 2 : ADDRESS_BITS;
    localparam PARTS = WORDS >> PART_BITS;
    localparam LANES = 1 << LANE_BITS;
    localparam LANE_WORDS = WORDS / LANES;

    reg [WORDS-1:0] in_use_reg;

    // Stage 0 holds the key, stage 1 reads its word, stage 2 writes it back.
    reg [ADDRESS_BITS-1:0] address0_reg, address1_reg, address2_reg;
    reg [INDEX_BITS-1:0]   index0_reg, index1_reg;
    reg                    mark0_reg, mark1_reg, mark2_reg;
    reg [LANES-1:0]        clear0_reg;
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
    wire [PARTS-1:0]     in_use1 = in_use1_reg >> ({1'b0, address1_reg} >> PART_BITS);
    wire [WORDS-1:0]     marked = in_use_reg | { {(WORDS-1){1'b0}}, 1'b1} << address2_reg;
    // Bit 0 says whether stage 0 clears the lane of the key in stage 0, and in stage 1.
    wire [LANES-1:0]     cleared0 = clear0_reg >> ({1'b0, address0_reg} >> (ADDRESS_BITS - LANE_BITS));
    wire [LANES-1:0]     cleared1 = clear0_reg >> ({1'b0, address1_reg} >> (ADDRESS_BITS - LANE_BITS));
    wire                 unused = &{1'b0, in_use1, cleared0, cleared1};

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

    integer lane;
    always @(posedge clk) begin
        if (advance) begin
            address0_reg <= key[KEY_BITS-1:INDEX_BITS];
            index0_reg <= key[INDEX_BITS-1:0];
            mark0_reg <= mark;
            clear0_reg <= {LANES{clear}} & 1 << ({1'b0, key} >> OWN_BITS);

            address1_reg <= address0_reg;
            index1_reg <= index0_reg;
            mark1_reg <= mark0_reg && !cleared0[0];
            in_use1_reg <= candidates;
            one_ahead1_reg <= mark1_reg && address1_reg == address0_reg;
            two_ahead1_reg <= mark2_reg && address2_reg == address0_reg;

            address2_reg <= address1_reg;
            select2_reg <= { {(WORD_BITS-1){1'b0}}, 1'b1} << index1_reg;
            mark2_reg <= mark1_reg && !cleared1[0];
            one_ahead2_reg <= one_ahead1_reg;
            read2_reg <= two_ahead1_reg ? written_reg : in_use1[0] ? read1 : {WORD_BITS{1'b0}};

            written_reg <= word | select2_reg;
            seen_reg <= |(word & select2_reg);

            if (mark2_reg) in_use_reg <= marked;
            for (lane = 0; lane < LANES; lane = lane + 1) begin
                if (clear0_reg[lane]) in_use_reg[lane*LANE_WORDS +: LANE_WORDS] <= 0;
            end
        end
        // Whoever stalls the filter lets it advance in the cycle after a reset.
        if (rst) clear0_reg <= {LANES{1'b1}};
    end

    assign seen = seen_reg;

endmodule
