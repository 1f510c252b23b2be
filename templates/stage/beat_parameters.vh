    // Bytes in a full beat, and bits in a count of them.
    parameter BYTES = 1,
    parameter COUNT_BITS = $clog2(BYTES + 1),
    // Bits of the packet's fields that pass through, for later stages.
    parameter FIELD_BITS = 1
