{% include "stage/hit_parameters.vh" %},
    // Hits in a beat. The lowest is always there, and more has a bit for each of the others.
    parameter RECORDS = 1,
    parameter MORE_BITS = RECORDS > 1 ? RECORDS - 1 : 1
