    // Bits in a hit's id, and in its end.
    parameter ID_BITS = 2,
    parameter END_BITS = 32
