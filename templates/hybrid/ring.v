// A ring of beats, from which any CHUNK bytes in a row are one read. It is two RAMs,
// for even and odd words. A word is half a beat, or a whole one if a chunk needs that.
//
// Latency: 5 cycles from a pointer to its bytes.
module {= top =}_ring #(
    // Bytes in a beat, and in a read: a power of two, and no more than in a beat.
    parameter BYTES = 4,
    parameter CHUNK = 4,
    // It holds 2 ** RING_BITS beats.
    parameter RING_BITS = 8,
    // Not to be set.
    parameter POINTER_BITS = RING_BITS + $clog2(BYTES)
) (
    input  wire                    clk,
    input  wire                    write,
    input  wire [RING_BITS-1:0]    write_beat,
    input  wire [8*BYTES-1:0]      write_data,
    // In bytes.
    input  wire [POINTER_BITS-1:0] read_pointer,
    output wire [8*CHUNK-1:0]      read_data
);

    localparam WORD = CHUNK == BYTES ? BYTES : BYTES / 2;
    localparam OFFSET_BITS = $clog2(2 * WORD);
    localparam ADDRESS_BITS = POINTER_BITS - OFFSET_BITS;

    wire [ADDRESS_BITS-1:0] write_address = write_beat[RING_BITS-1 -: ADDRESS_BITS];
    wire                    writes_even = write && (WORD < BYTES || !write_beat[0]);
    wire                    writes_odd = write && (WORD < BYTES || write_beat[0]);

    // Stage 1 addresses the word in which the bytes start and the next, and stage 2 reads both.
    wire [ADDRESS_BITS-1:0] pair = read_pointer[POINTER_BITS-1:OFFSET_BITS];
    wire                    starts_in_odd = read_pointer[OFFSET_BITS-1];
    reg  [ADDRESS_BITS-1:0] even_address1_reg, odd_address1_reg;
    reg  [OFFSET_BITS-1:0]  offset1_reg, offset2_reg, offset3_reg;
    wire [8*WORD-1:0]       even3, odd3;

    always @(posedge clk) begin
        even_address1_reg <= starts_in_odd ? pair + 1'b1 : pair;
        odd_address1_reg <= pair;
        offset1_reg <= read_pointer[OFFSET_BITS-1:0];
        offset2_reg <= offset1_reg;
        offset3_reg <= offset2_reg;
    end

    {= top =}_ram #(.WIDTH(8*WORD), .ADDRESS_BITS(ADDRESS_BITS), .OUTPUT_REGISTER(1)) even_words (
        .clk(clk),
        .write_enable(writes_even), .write_address(write_address), .write_data(write_data[8*WORD-1:0]),
        .read_enable(1'b1), .read_address(even_address1_reg), .read_data(even3)
    );

    {= top =}_ram #(.WIDTH(8*WORD), .ADDRESS_BITS(ADDRESS_BITS), .OUTPUT_REGISTER(1)) odd_words (
        .clk(clk),
        .write_enable(writes_odd), .write_address(write_address), .write_data(write_data[8*BYTES-1 -: 8*WORD]),
        .read_enable(1'b1), .read_address(odd_address1_reg), .read_data(odd3)
    );

    // Bytes that start in the odd word go on in the even one.
    {= top =}_shifter #(.BYTES(CHUNK), .OFFSET_BITS(OFFSET_BITS)) shifter (
        .clk(clk), .run({even3[8*(CHUNK-1)-1:0], odd3, even3}), .offset(offset3_reg), .picked(read_data)
    );

endmodule
