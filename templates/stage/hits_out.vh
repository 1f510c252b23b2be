    output wire                out_valid,
    input  wire                out_ready,
    output wire [ID_BITS-1:0]  out_id,
    output wire [END_BITS-1:0] out_end,
    output wire                out_last,
    output wire                out_lost
