    // Bytes in a full beat, and bits that travel beside them, constant over a packet.
    parameter BYTES = 1,
    parameter SIDE_BITS = 1,
    // Not to be set. A beat is {side, last, count, bytes}.
    parameter COUNT_BITS = $clog2(BYTES + 1),
    parameter BEAT_BITS = SIDE_BITS + 1 + COUNT_BITS + 8*BYTES
