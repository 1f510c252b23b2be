    input  wire clk,
    input  wire rst,

    // With last set a beat closes its packet, whose length is then its lowest end.
    input  wire                        in_valid,
    output wire                        in_ready,
    input  wire [RECORDS*ID_BITS-1:0]  in_id,
    input  wire [RECORDS*END_BITS-1:0] in_end,
    input  wire [MORE_BITS-1:0]        in_more,
    input  wire                        in_last,
    input  wire                        in_lost,
