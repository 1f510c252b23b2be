    // Bits in an offset among the headers, and in a limit, which has its top bit set for none.
    parameter OFFSET_BITS = 9,
    parameter LIMIT_BITS = 18
