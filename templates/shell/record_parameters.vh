    // Bits in an id, and matches in a beat.
    parameter ID_BITS = 2,
    parameter RECORDS = 1,
    // Not to be set. A beat is {last, lost, more, matches}. A match is {end, id}. The
    // lowest is always there, and more has a bit for each of the others.
    parameter MATCH_BITS = 32 + ID_BITS,
    parameter BEAT_BITS = 1 + RECORDS * (1 + MATCH_BITS)
