// The B-FSM matcher, after van Lunteren: every byte goes to every B-FSM. Within a
// strand a longer pattern has a higher code, so the highest stands for them all.
//
// Latency: {= tables.matcher_latency(job) =} cycles.
{% include "blocks/matcher_ports.vh" %}

    localparam PORTS = {= job.target.ram_ports =};
    // Lanes that take turns in one loop round a memory. At most one of them is valid at a time.
    localparam TURNS = {= job.turns =};
    localparam LOOPS = LANES / TURNS;
    localparam LOOP_BITS = LOOPS * CODE_BITS;

    // Whether each lane's next byte starts a packet.
    reg [LANES-1:0] fresh_reg;

    reg  [LOOPS-1:0]   step1_reg, step1_next, step2_reg;
    reg  [LOOPS-1:0]   first1_reg, first1_next, first2_reg;
    reg  [LOOPS*8-1:0] data1_reg, data1_next, exact_reg, nocase_reg;
    wire [LOOPS*8-1:0] folded;
    wire               unused = &{1'b0, exact_reg, nocase_reg};

    integer index;
    always @* begin
        step1_next = 0;
        first1_next = 0;
        data1_next = 0;
        for (index = 0; index < LANES; index = index + 1) begin
            step1_next[index/TURNS] = step1_next[index/TURNS] || in_valid[index] && in_count[index];
            first1_next[index/TURNS] = first1_next[index/TURNS] || in_valid[index] && {% if top.flows > 0 %}in_restart{% else %}fresh_reg{% endif %}[index];
            data1_next[index/TURNS*8 +: 8] =
                data1_next[index/TURNS*8 +: 8] | in_data[index*8 +: 8] & {8{TURNS == 1 || in_valid[index]}};
        end
    end

    always @(posedge clk) begin
        fresh_reg <= in_valid & in_last | ~in_valid & fresh_reg;
        step1_reg <= step1_next;
        first1_reg <= first1_next;
        data1_reg <= data1_next;
        step2_reg <= step1_reg;
        first2_reg <= first1_reg;
        exact_reg <= data1_reg;
        nocase_reg <= folded;
        if (rst) fresh_reg <= {LANES{1'b1}};
    end

    wire [STRANDS*LOOP_BITS-1:0] highest;

    genvar loop, lane, strand;
    generate
        for (loop = 0; loop < LOOPS; loop = loop + 1) begin : g_loop
            {= top =}_case_folder folder (.in(data1_reg[loop*8 +: 8]), .out(folded[loop*8 +: 8]));
        end

        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            for (strand = 0; strand < STRANDS; strand = strand + 1) begin : g_strand
                assign codes[(lane*STRANDS + strand)*CODE_BITS +: CODE_BITS] =
                    highest[(strand*LOOPS + lane/TURNS)*CODE_BITS +: CODE_BITS];
            end
        end
    endgenerate
{%- for machines in tables.machines.strands %}
{%- let strand = loop.index0 %}

    // Strand {= strand =}.
    wire [{= machines.len() =}*LOOP_BITS-1:0] codes{= strand =};

    {= top =}_max_tree #(.INPUTS({= machines.len() =}), .STREAMS(LOOPS), .WIDTH(CODE_BITS), .LEVELS({= tables.machines.levels() =})) tree{= strand =} (
        .clk(clk), .in(codes{= strand =}), .out(highest[{= strand =}*LOOP_BITS +: LOOP_BITS])
    );
{%- for machine in machines %}

    {= top =}_machine #(
        .LOOPS(LOOPS), .TURNS(TURNS), .PORTS(PORTS), .CODE_BITS(CODE_BITS),
        {= machine.parameters(top) =}
    ) {= machine.name =} (
        .clk(clk), {= top.pass_flows() =}.step(step2_reg), .first(first2_reg), .data({% if machine.automaton.nocase %}nocase{% else %}exact{% endif %}_reg),
        .codes(codes{= strand =}[{= loop.index0 =}*LOOP_BITS +: LOOP_BITS])
    );
{%- endfor %}
{%- endfor %}

endmodule
