    output wire                        out_valid,
    input  wire                        out_ready,
    output wire [RECORDS*ID_BITS-1:0]  out_id,
    output wire [RECORDS*END_BITS-1:0] out_end,
    output wire [MORE_BITS-1:0]        out_more,
    output wire                        out_last,
    output wire                        out_lost
