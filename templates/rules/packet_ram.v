// A checker's buffer of packets. It is written a row at a time, and read in windows: a row's
// worth of chunks and one more, from any chunk on. Each chunk of two rows has a RAM of its own.
//
// Latency: 4 cycles for a read.
module {= top =}_rule_packet_ram #(
    // Bytes in a row, of which there are 2 ** ROW_BITS.
    parameter SPAN = 8,
    parameter ROW_BITS = 12,
    // Bits in the number of a chunk of 8 bytes.
    parameter ADDRESS_BITS = ROW_BITS + $clog2(SPAN / 8)
) (
    input  wire                    clk,
{% include "rules/row_ports.vh" %}

    input  wire [ADDRESS_BITS-1:0] address,
    output reg  [8*SPAN+63:0]      window
);

    localparam CHUNKS = SPAN / 8;
    localparam BANKS = 2 * CHUNKS;
    localparam BANK_BITS = $clog2(BANKS);
    localparam PAIR_BITS = ROW_BITS - 1;

    reg [1:0]           writes_reg;
    reg [PAIR_BITS-1:0] written_pair_reg;
    reg [8*SPAN-1:0]    written_reg;
    reg [BANK_BITS-1:0] first1_reg, first2_reg, first3_reg;

    wire [PAIR_BITS-1:0] pair = address[BANK_BITS +: PAIR_BITS];
    wire [PAIR_BITS-1:0] next_pair = pair + 1'b1;
    wire [BANK_BITS-1:0] first = address[BANK_BITS-1:0];
    // The banks before the first have their chunk in the next pair of rows.
    wire [BANKS-1:0]     wraps = ~({BANKS{1'b1}} << first);

    wire [64*BANKS-1:0]  chunks;
    wire [128*BANKS-1:0] rotated = {chunks, chunks} >> {first3_reg, 6'd0};
    wire                 unused = &{1'b0, rotated};

    always @(posedge clk) begin
        writes_reg <= {row_write && row_address[0], row_write && !row_address[0]};
        written_pair_reg <= row_address[ROW_BITS-1:1];
        written_reg <= row_data;

        first1_reg <= first;
        first2_reg <= first1_reg;
        first3_reg <= first2_reg;
        window <= rotated[8*SPAN+63:0];
    end

    genvar bank;
    generate
        for (bank = 0; bank < BANKS; bank = bank + 1) begin : g_bank
            reg [PAIR_BITS-1:0] pair_reg;

            always @(posedge clk) pair_reg <= wraps[bank] ? next_pair : pair;

            {= top =}_ram #(.WIDTH(64), .ADDRESS_BITS(PAIR_BITS), .OUTPUT_REGISTER(1)) ram (
                .clk(clk),
                .write_enable(writes_reg[bank / CHUNKS]), .write_address(written_pair_reg),
                .write_data(written_reg[64*(bank % CHUNKS) +: 64]),
                .read_enable(1'b1), .read_address(pair_reg), .read_data(chunks[64*bank +: 64])
            );
        end
    endgenerate

endmodule
