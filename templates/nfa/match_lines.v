// The automata of one lane: a match line for each pattern and each byte of a beat. The lines
// are low for bytes that aren't there{% if job.first_only %}, and after a pattern's first match in its packet{% endif %}.
//
// Latency: {= crate::engine::nfa::emit::lines_latency(job) =} cycles.
module {= top.own =}_match_lines #(
    // These are fixed when the core is generated. Bytes in a full beat, and bits in a count of them.
    parameter BYTES = {= job.width =},
    parameter COUNT_BITS = {= job.count_bits() =},
    // Patterns.
    parameter LINES = {= tables.lines() =}
) (
    input  wire                   clk,
    input  wire                   rst,
    input  wire                   in_valid,
    input  wire                   in_last,
{%- if top.flows > 0 %}
    input  wire [{= top.flow_bits() - 1 =}:0] in_flow,
    input  wire                   in_restart,
{%- endif %}
    input  wire [COUNT_BITS-1:0]  in_count,
    input  wire [8*BYTES-1:0]     in_data,
    // What follows each byte, as the look-ahead gives it.
    input  wire [3*BYTES-1:0]     in_next,
    // By byte, then pattern.
    output wire [BYTES*LINES-1:0] lines
);

    // The beat, in registers that reach every island.
    reg               step_reg, clear_reg;
    reg [8*BYTES-1:0] data_reg;
    reg [BYTES-1:0]   present_reg;
    reg [3*BYTES-1:0] next_reg;
{%- if top.flows > 0 %}
    reg [{= top.flow_bits() - 1 =}:0] flow_reg;
    reg               restart_reg;
    reg [COUNT_BITS-1:0] count_reg;
    wire              unused = clear_reg;
{%- endif %}

    integer index;
    always @(posedge clk) begin
        step_reg <= in_valid;
        clear_reg <= rst || in_valid && in_last;
        data_reg <= in_data;
        next_reg <= in_next;
        for (index = 0; index < BYTES; index = index + 1) begin
            present_reg[index] <= in_valid && in_count > index[COUNT_BITS-1:0];
        end
{%- if top.flows > 0 %}
        flow_reg <= in_flow;
        restart_reg <= in_restart;
        count_reg <= in_count;
{%- endif %}
    end

    genvar at;
{%- for (island, first_line) in tables.placed_islands() %}
{%- let number = loop.index0 %}
{%- let count = island.lines.len() %}

    wire [BYTES*{= count =}-1:0] all{= number =}, lines{= number =};

    {= top.own =}_island{= number =} island{= number =} (
        .clk(clk), .step(step_reg), {% if top.flows > 0 %}.clear(1'b0), .in_flow(flow_reg), .in_restart(restart_reg), .in_count(count_reg),{% else %}.clear(clear_reg),{% endif %}
        .in_data(data_reg), .in_present(present_reg), .in_next(next_reg), .lines(all{= number =})
    );
{% if job.first_only %}
    {= top =}_first_lines #(.BYTES(BYTES), .LINES({= count =})) first{= number =} (
        .clk(clk), .early_clear(clear_reg), .lines(all{= number =}), .firsts(lines{= number =})
    );
{%- else %}
    assign lines{= number =} = all{= number =};
{%- endif %}

    generate
        for (at = 0; at < BYTES; at = at + 1) begin : g_island{= number =}
            assign lines[at*LINES + {= first_line =} +: {= count =}] = lines{= number =}[at*{= count =} +: {= count =}];
        end
    endgenerate
{%- endfor %}

endmodule
