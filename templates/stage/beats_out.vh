    output wire                  out_valid,
    input  wire                  out_ready,
    output wire [8*BYTES-1:0]    out_data,
    output wire [COUNT_BITS-1:0] out_count,
    output wire                  out_last,
    output wire [FIELD_BITS-1:0] out_fields
