// Says for each byte of a beat whether one of its halves is in a set.
//
// Latency: none.
module {= top =}_nibble_decoder #(
    // Bytes in a beat.
    parameter BYTES = 1,
    // 4 for the high half, 0 for the low one.
    parameter SHIFT = 0,
    // A bit for each of the half's values.
    parameter [15:0] SET = 0
) (
    input  wire [BYTES*8-1:0] data,
    output reg  [BYTES-1:0]   found
);

    integer index;
    always @* begin
        for (index = 0; index < BYTES; index = index + 1) found[index] = SET[data[index*8 + SHIFT +: 4]];
    end

endmodule
