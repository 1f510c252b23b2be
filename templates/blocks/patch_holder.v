// Stands before the write port of one slice of a table whose words can be patched.
//
// On the bus the table's columns come twice. A write to the second set is only held. With that
// to its last column every slice waits for the same cycle without a read, and writes then. So
// a reader sees a word whole, old or new, and no bypass stands in its way.
//
// Latency: a plain write takes 1 cycle more.
module {= top =}_patch_holder #(
    // Bits in an address, and in the slice.
    parameter ADDRESS_BITS = 1,
    parameter WIDTH = 1,
    // On the bus: the table's first column, how many it has, and the one with this slice.
    parameter [31:0] FIRST_COLUMN = 0,
    parameter [31:0] COLUMNS = 1,
    parameter [31:0] COLUMN = 0
) (
    input  wire                    clk,
    input  wire                    bus_strobe,
    input  wire [28:0]             bus_address,
    input  wire [WIDTH-1:0]        bus_data,
    // A cycle after the strobe: it is for the first set of columns.
    input  wire                    plain_write,
    input  wire                    read,
    output wire                    write_enable,
    output reg  [ADDRESS_BITS-1:0] write_address,
    output reg  [WIDTH-1:0]        write_data
);

    localparam [31:0] OWN = COLUMN + COLUMNS;
    localparam [31:0] LAST = FIRST_COLUMN + 2*COLUMNS - 1;

    wire [28-ADDRESS_BITS:0] column = bus_address[28:ADDRESS_BITS];

    // The write is for this slice; it completes a patch. A plain write is due; a patch waits.
    reg own_reg = 1'b0, last_reg = 1'b0;
    reg due_reg = 1'b0, waiting_reg = 1'b0;

    assign write_enable = due_reg || waiting_reg && !read;

    always @(posedge clk) begin
        own_reg <= bus_strobe && column == OWN[28-ADDRESS_BITS:0];
        last_reg <= bus_strobe && column == LAST[28-ADDRESS_BITS:0];
        due_reg <= plain_write;
        waiting_reg <= last_reg || waiting_reg && read;
        if (own_reg || plain_write) begin
            write_address <= bus_address[ADDRESS_BITS-1:0];
            write_data <= bus_data;
        end
    end

endmodule
