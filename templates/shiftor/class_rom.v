// A module's ROM: for each symbol, a bit for each class that holds it.
//
// Latency: 1 cycle.
module {= top =}_class_rom #(
    // Bytes at once.
    parameter BYTES = 1,
    // Bytes that share one copy of the ROM.
    parameter PORTS = 1,
    // Symbols, and bits in one.
    parameter SYMBOLS = 2,
    parameter SYMBOL_BITS = 1,
    // Classes.
    parameter COLUMNS = 1,
    // As in the table.
    parameter IMAGE = ""
) (
    input  wire                         clk,
    input  wire [BYTES*SYMBOL_BITS-1:0] symbols,
    // By class, then byte.
    output wire [COLUMNS*BYTES-1:0]     columns
);

    wire [BYTES*COLUMNS-1:0] words;

    {= top =}_table #(
        .BLOCK(1), .WORDS(SYMBOLS), .ADDRESS_BITS(SYMBOL_BITS), .WIDTH(COLUMNS),
        .LANES(BYTES), .PORTS(PORTS), .IMAGE(IMAGE)
    ) classes (
        .clk(clk), .read({BYTES{1'b1}}), .address(symbols), .data(words)
    );

    genvar index, column;
    generate
        for (column = 0; column < COLUMNS; column = column + 1) begin : g_column
            for (index = 0; index < BYTES; index = index + 1) begin : g_byte
                assign columns[column*BYTES + index] = words[index*COLUMNS + column];
            end
        end
    endgenerate

endmodule
