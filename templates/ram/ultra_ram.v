// A simple dual-port RAM with one clock, for UltraRAM. Each column of 32 bits has its own
// write enable. It starts with no contents.
//
// A word that is read as it is written comes out undefined, so that no tool adds a bypass.
//
// Latency: 1 cycle in which read_enable is high.
module {= top =}_ultra_ram #(
    // Words, columns in one, and bits in an address.
    parameter WORDS = 2,
    parameter COLUMNS = 1,
    parameter ADDRESS_BITS = 1
) (
    input  wire                    clk,
    input  wire [COLUMNS-1:0]      write_enable,
    input  wire [ADDRESS_BITS-1:0] write_address,
    input  wire [32*COLUMNS-1:0]   write_data,
    input  wire                    read_enable,
    input  wire [ADDRESS_BITS-1:0] read_address,
    output reg  [32*COLUMNS-1:0]   read_data
);

    (* {= crate::hdl::ram::IN_ULTRA_RAM =} *)
    reg [32*COLUMNS-1:0] words [0:WORDS-1];

    integer column;
    always @(posedge clk) begin
        for (column = 0; column < COLUMNS; column = column + 1) begin
            if (write_enable[column]) words[write_address][32*column +: 32] <= write_data[32*column +: 32];
        end
    end

    always @(posedge clk) begin
        if (read_enable) read_data <= words[read_address];
    end

endmodule
