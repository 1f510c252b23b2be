    // Bits in an id.
    parameter ID_BITS = 2,
    // Not to be set. A hit is {last, lost, end, id}; with last set it closes a packet.
    parameter HIT_BITS = 34 + ID_BITS
