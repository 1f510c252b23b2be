    localparam ROW_BITS = $clog2(ROWS);
    localparam NAME_BITS = ROW_BITS + TAG_BITS;
    localparam STATE_BITS = MASK_BITS + NAME_BITS;
    localparam WORD_BITS = RULES * (TAG_BITS + 8 + STATE_BITS);
    localparam DEFAULT_BITS = 8 + ANCHORED;
    localparam RESULT_BITS = $clog2(RESULTS);
    localparam [31:0] RESULTS_END = RESULTS;

    wire [LOOPS*DEFAULT_BITS-1:0] default_addresses;
    wire [LOOPS*STATE_BITS-1:0]   defaults;
    wire [LOOPS-1:0]              read_rules;
    wire [LOOPS*ROW_BITS-1:0]     indexes;
    wire [LOOPS*WORD_BITS-1:0]    rows;
    wire [LOOPS*RESULT_BITS-1:0]  result_addresses;
    wire [LOOPS*CODE_BITS-1:0]    results;

    {= top =}_table #(
        .WORDS(1 << DEFAULT_BITS), .ADDRESS_BITS(DEFAULT_BITS), .WIDTH(STATE_BITS),
        .LANES(LOOPS), .PORTS(PORTS), {= top.live() =}{= top.table_from("DEFAULTS_") =}.IMAGE(DEFAULTS_IMAGE)
    ) default_table (
        .clk(clk), {= top.bus() =}.read({LOOPS{1'b1}}), .address(default_addresses), .data(defaults)
    );

    {= top =}_table #(
        .WORDS(ROWS), .ADDRESS_BITS(ROW_BITS), .WIDTH(WORD_BITS),
        .LANES(LOOPS), .PORTS(PORTS), {% if top.ram.has_patches %}.PATCHED(1), {% endif %}{= top.table_from("RULES_") =}.IMAGE(RULES_IMAGE)
    ) rule_memory (
        .clk(clk), {= top.bus() =}.read(read_rules), .address(indexes), .data(rows)
    );

    {= top =}_table #(
        .WORDS(RESULTS), .ADDRESS_BITS(RESULT_BITS), .WIDTH(CODE_BITS),
        .LANES(LOOPS), .PORTS(PORTS), {= top.live() =}{= top.table_from("RESULTS_") =}.IMAGE(RESULTS_IMAGE)
    ) result_table (
        .clk(clk), {= top.bus() =}.read({LOOPS{1'b1}}), .address(result_addresses), .data(results)
    );
