// The CAMP matcher, after Kwok and Kwok: a window goes into rows of cells, one row for
// each automaton, and stays there until no cell is active. The next one waits beside it.
//
// Latency: {= crate::engine::camp::WINDOW_LATENCY + tables.machines.levels() =} cycles for a window that settles at once. It takes 2 to BYTES + 2.
{% include "blocks/matcher_ports.vh" %}

    localparam PORTS = {= job.target.ram_ports =};
    localparam ROWS = {= tables.machines.iter().count() =};
    localparam LEVELS = {= tables.machines.levels() =};
    localparam LOOPS = LANES * BYTES;
    localparam LOOP_BITS = LOOPS * CODE_BITS;

    wire [LANES-1:0]            load, first, take_first;
    wire [LANES*COUNT_BITS-1:0] count;
    wire [LOOPS*8-1:0]          exact, nocase, take_nocase;
    wire [LOOPS*8-1:0]          take_exact = in_data;
    wire [ROWS*LOOPS-1:0]       active;
    wire                        unused = &{1'b0, count, exact, nocase, take_exact, take_nocase};
{%- if top.flows > 0 %}
    reg  [LANES*{= top.flow_bits() =}-1:0] flow_reg;
{%- endif %}

    wire [STRANDS*LOOP_BITS-1:0] highest;

    genvar lane, at, strand;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            // A window waits; it has for a cycle. One is in the row; it has been compared.
            reg                  waiting_reg, aged_reg, running_reg, compared_reg, fresh_reg;
            reg                  next_first_reg, next_last_reg, first_reg, last_reg;
            reg [COUNT_BITS-1:0] next_count_reg, count_reg;
            reg [BYTES*16-1:0]   next_reg, window_reg;
            reg [BYTES-1:0]      present_reg, busy;

            integer row;
            always @* begin
                busy = 0;
                for (row = 0; row < ROWS; row = row + 1) busy = busy | active[row*LOOPS + lane*BYTES +: BYTES];
            end

            wire settled = compared_reg && (busy & present_reg) == 0;
            wire unused_fresh = fresh_reg;

            assign load[lane] = aged_reg && (!running_reg || settled);
            assign in_ready[lane] = !waiting_reg || load[lane];
            assign take_first[lane] = {% if top.flows > 0 %}in_restart[lane]{% else %}fresh_reg{% endif %};
            assign first[lane] = load[lane] ? next_first_reg : first_reg;
            assign count[lane*COUNT_BITS +: COUNT_BITS] = count_reg;
            assign {nocase[lane*BYTES*8 +: BYTES*8], exact[lane*BYTES*8 +: BYTES*8]} = load[lane] ? next_reg : window_reg;

            always @(posedge clk) begin
                waiting_reg <= in_valid[lane] || waiting_reg && !load[lane];
                aged_reg <= waiting_reg && !load[lane];
                running_reg <= load[lane] || running_reg && !settled;
                compared_reg <= running_reg && !settled;
                if (in_valid[lane]) begin
                    fresh_reg <= in_last[lane];
                    next_first_reg <= take_first[lane];
                    next_last_reg <= in_last[lane];
                    next_count_reg <= in_count[lane*COUNT_BITS +: COUNT_BITS];
                    next_reg <= {take_nocase[lane*BYTES*8 +: BYTES*8], take_exact[lane*BYTES*8 +: BYTES*8]};
{%- if top.flows > 0 %}
                    flow_reg[lane*{= top.flow_bits() =} +: {= top.flow_bits() =}] <= in_flow[lane*{= top.flow_bits() =} +: {= top.flow_bits() =}];
{%- endif %}
                end
                if (load[lane]) begin
                    first_reg <= next_first_reg;
                    last_reg <= next_last_reg;
                    count_reg <= next_count_reg;
                    window_reg <= next_reg;
                    present_reg <= ~({BYTES{1'b1}} << next_count_reg);
                end
                if (rst) begin
                    waiting_reg <= 1'b0;
                    aged_reg <= 1'b0;
                    running_reg <= 1'b0;
                    compared_reg <= 1'b0;
                    fresh_reg <= 1'b1;
                end
            end

            {= top =}_delay #(.WIDTH(1 + COUNT_BITS), .CYCLES(2 + LEVELS)) beside_codes (
                .clk(clk), .rst(rst), .advance(1'b1), .in_valid(settled), .in_data({last_reg, count_reg}),
                .out_valid(out_valid[lane]), .out_data({out_last[lane], out_count[lane*COUNT_BITS +: COUNT_BITS]})
            );
        end

        for (at = 0; at < LOOPS; at = at + 1) begin : g_byte
            {= top =}_case_folder folder (.in(in_data[at*8 +: 8]), .out(take_nocase[at*8 +: 8]));

            for (strand = 0; strand < STRANDS; strand = strand + 1) begin : g_strand
                assign codes[(at*STRANDS + strand)*CODE_BITS +: CODE_BITS] = highest[(strand*LOOPS + at)*CODE_BITS +: CODE_BITS];
            end
        end
    endgenerate
{%- for machines in tables.machines.strands %}
{%- let strand = loop.index0 %}

    // Strand {= strand =}.
    wire [{= machines.len() =}*LOOP_BITS-1:0] codes{= strand =};

    {= top =}_max_tree #(.INPUTS({= machines.len() =}), .STREAMS(LOOPS), .WIDTH(CODE_BITS), .LEVELS(LEVELS)) tree{= strand =} (
        .clk(clk), .in(codes{= strand =}), .out(highest[{= strand =}*LOOP_BITS +: LOOP_BITS])
    );
{%- for machine in machines %}
{%- let input = crate::plan::strand_name(machine.automaton.nocase.clone()) %}

    {= top =}_cell_row #(
        .LANES(LANES), .CELLS(BYTES), .PORTS(PORTS), .CODE_BITS(CODE_BITS),
        {= machine.parameters(top) =}
    ) {= machine.name =} (
        .clk(clk), .take(in_valid), .take_first(take_first), .take_data(take_{= input =}),
{%- if top.flows > 0 %}
        .next_flow(flow_reg), .count(count),
{%- endif %}
        .load(load), .first(first), .data({= input =}), .active(active[{= tables.rows_before(strand) + loop.index0 =}*LOOPS +: LOOPS]),
        .codes(codes{= strand =}[{= loop.index0 =}*LOOP_BITS +: LOOP_BITS])
    );
{%- endfor %}
{%- endfor %}

endmodule
