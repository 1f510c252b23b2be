    // Bytes in a row of the buffer, which has 2 ** ROW_BITS of them.
    parameter SPAN = 8,
    parameter ROW_BITS = 12,
    // Bits in a place in a packet that is kept.
    parameter PLACE_BITS = 15
