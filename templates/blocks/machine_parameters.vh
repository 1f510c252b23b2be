    // Read ports that one RAM of the target has.
    parameter PORTS = 2,
    // Rows of the rule memory, and rules in one.
    parameter ROWS = 2,
    parameter RULES = 4,
    // The fields of a state.
    parameter TAG_BITS = 1,
    parameter MASK_BITS = 1,
    // The masks, number 0 lowest.
    parameter [(8 << MASK_BITS)-1:0] MASKS = 0,
    // 1 if the default table has a second half, for a packet's first byte.
    parameter ANCHORED = 0,
    // Words in the result table, and bits in one.
    parameter RESULTS = 2,
    parameter CODE_BITS = 2,
    // The tables' images.
    parameter RULES_IMAGE = ""{= top.table_parameter("RULES_") =},
    parameter DEFAULTS_IMAGE = ""{= top.table_parameter("DEFAULTS_") =},
    parameter RESULTS_IMAGE = ""{= top.table_parameter("RESULTS_") =}
