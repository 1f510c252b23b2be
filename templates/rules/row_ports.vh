    // As in the packet keeper.
    input  wire                  row_write,
    input  wire [ROW_BITS-1:0]   row_address,
    input  wire [8*SPAN-1:0]     row_data,
