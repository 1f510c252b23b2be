    input  wire clk,
    input  wire rst,

    input  wire                  in_valid,
    output wire                  in_ready,
    input  wire [8*BYTES-1:0]    in_data,
    input  wire [COUNT_BITS-1:0] in_count,
    input  wire                  in_last,
    input  wire [FIELD_BITS-1:0] in_fields,
