// A table in UltraRAM, with one reader. It has no image: the bus loads it, and never
// writes a word that is being read.
//
// Latency: 1 cycle. The data holds while read is low.
module {= top =}_ultra_table #(
    // Words, and bits in an address and in a word.
    parameter WORDS = 2,
    parameter ADDRESS_BITS = 1,
    parameter WIDTH = 1{= top.table_parameter("") =}
) (
    input  wire                    clk,{= top.bus_port() =}
    input  wire                    read,
    input  wire [ADDRESS_BITS-1:0] address,
    output wire [WIDTH-1:0]        data
);

    // A write sets one column of a word, and an UltraRAM is two columns wide.
    localparam COLUMNS = (WIDTH + 31) / 32;

    // The bus holds its address and data for a cycle after the strobe.
    wire        bus_strobe;
    wire [28:0] bus_address;
    wire [31:0] bus_data;

    assign {bus_strobe, bus_address, bus_data} = bus;

    reg  [COLUMNS-1:0]    write_reg = 0;
    wire [32*COLUMNS-1:0] word;
    wire                  unused_padding = &word;

    genvar column;
    generate
        for (column = 0; column < COLUMNS; column = column + 1) begin : g_column
            localparam [31:0] COLUMN = ({3'd0, BASE} >> ADDRESS_BITS) + column;

            always @(posedge clk) write_reg[column] <= bus_strobe && bus_address[28:ADDRESS_BITS] == COLUMN[28-ADDRESS_BITS:0];
        end

        for (column = 0; column < COLUMNS; column = column + 2) begin : g_slice
            localparam OWN = column + 1 < COLUMNS ? 2 : 1;

            {= top =}_ultra_ram #(.WORDS(WORDS), .COLUMNS(OWN), .ADDRESS_BITS(ADDRESS_BITS)) ram (
                .clk(clk),
                .write_enable(write_reg[column +: OWN]), .write_address(bus_address[ADDRESS_BITS-1:0]), .write_data({OWN{bus_data}}),
                .read_enable(read), .read_address(address), .read_data(word[32*column +: 32*OWN])
            );
        end
    endgenerate

    assign data = word[WIDTH-1:0];

endmodule
