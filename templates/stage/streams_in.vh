    input  wire clk,
    input  wire rst,

    // Streams of hits, side by side.
    input  wire [STREAMS-1:0]          in_valid,
    output wire [STREAMS-1:0]          in_ready,
    input  wire [STREAMS*ID_BITS-1:0]  in_id,
    input  wire [STREAMS*END_BITS-1:0] in_end,
    input  wire [STREAMS-1:0]          in_last,
    input  wire [STREAMS-1:0]          in_lost,
