// Many columns of a very wide table in one RAM, with one image. It has the decoder of the bus,
// and the bypass for a column that is read as it is written.
//
// On the bus one more column follows the table's last. A write to that goes to them all.
//
// Latency: 1 cycle.
module {= top =}_wide_slice #(
    // Bits in an address, and in a word of the table: whole columns of 32.
    parameter ADDRESS_BITS = 1,
    parameter TABLE_WIDTH = 32,
    // This slice's lowest bit, and its bits.
    parameter LOW = 0,
    parameter WIDTH = 32,
    // The table's address on the bus, and this slice's image.
    parameter [28:0] BASE = 0,
    parameter IMAGE_FILE = ""
) (
    input  wire                    clk,{= top.bus_port() =}
    input  wire [ADDRESS_BITS-1:0] address,
    output wire [WIDTH-1:0]        data
);

    localparam COLUMNS = WIDTH / 32;
    localparam [31:0] FIRST_COLUMN = {3'd0, BASE} >> ADDRESS_BITS;
    localparam [31:0] ALL_COLUMNS = FIRST_COLUMN + TABLE_WIDTH / 32;
{%- if top.starts_empty %}
    localparam HAS_IMAGE = 0;
{%- else %}
    // Yosys also elaborates a module with its default parameters, which name no file.
    localparam HAS_IMAGE = |IMAGE_FILE ? 1 : 0;
{%- endif %}

    // The bus holds its address and data for a cycle after the strobe.
    wire                     bus_strobe;
    wire [28-ADDRESS_BITS:0] bus_column;
    wire [ADDRESS_BITS-1:0]  bus_word;
    wire [31:0]              bus_data;

    assign {bus_strobe, bus_column, bus_word, bus_data} = bus;

    wire [COLUMNS-1:0] named;
    wire [WIDTH-1:0]   stored;
    reg  [COLUMNS-1:0] write_reg = 0;
    reg  [COLUMNS-1:0] collided_reg = 0;
    reg  [31:0]        written_reg;

    always @(posedge clk) begin
        write_reg <= {COLUMNS{bus_strobe}} & (named | {COLUMNS{bus_column == ALL_COLUMNS[28-ADDRESS_BITS:0]}});
        collided_reg <= write_reg & {COLUMNS{bus_word == address}};
        written_reg <= bus_data;
    end

    {= top =}_column_ram #(
        .WORDS(1 << ADDRESS_BITS), .WIDTH(WIDTH), .ADDRESS_BITS(ADDRESS_BITS), .HAS_IMAGE(HAS_IMAGE), .IMAGE_FILE(IMAGE_FILE)
    ) ram (
        .clk(clk), .write_enable(write_reg), .write_address(bus_word), .write_data(bus_data),
        .read_address(address), .read_data(stored)
    );

    genvar column;
    generate
        for (column = 0; column < COLUMNS; column = column + 1) begin : g_column
            localparam [31:0] OWN = FIRST_COLUMN + LOW / 32 + column;

            assign named[column] = bus_column == OWN[28-ADDRESS_BITS:0];
            assign data[32*column +: 32] = collided_reg[column] ? written_reg : stored[32*column +: 32];
        end
    endgenerate

{% include "blocks/image_check.vh" %}

endmodule
