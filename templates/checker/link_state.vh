    reg  [STATE_BITS-1:0] state_reg, state_next;
    wire [STATE_BITS-1:0] state;
{%- if top.flows > 0 %}

    {= top =}_flow_store #(.WIDTH(STATE_BITS)) flows (
        .clk(clk), .next_flow(next_flow), .step(step), .restart(restart), .state(state_reg), .current(state)
    );

    always @(posedge clk) begin
        if (step) state_reg <= move ? state_next : state;
    end
{%- else %}

    assign state = state_reg;

    always @(posedge clk) begin
        if (move) state_reg <= state_next;
        if (clear) state_reg <= 0;
    end
{%- endif %}
