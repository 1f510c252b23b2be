    input  wire clk,
    input  wire rst,

    // With last set a hit closes its packet, whose length is then its end.
    input  wire                in_valid,
    output wire                in_ready,
    input  wire [ID_BITS-1:0]  in_id,
    input  wire [END_BITS-1:0] in_end,
    input  wire                in_last,
    input  wire                in_lost,
