    wire move = control[0];
    wire clear = control[2];

    reg  [STATE_BITS-1:0] state_reg, state_next;
    wire [STATE_BITS-1:0] state;
{%- if top.flows > 0 %}

    {= top =}_flow_store #(.WIDTH(STATE_BITS)) flows (
        .clk(clk), .next_flow(control[5 +: {= top.flow_bits() =}]), .step(control[3]), .restart(control[4]),
        .state(state_reg), .current(state)
    );

    always @(posedge clk) begin
        if (control[3]) state_reg <= move ? state_next : state;
    end

    wire unused_control = clear;
{%- else %}

    assign state = state_reg;

    always @(posedge clk) begin
        if (move) state_reg <= state_next;
        if (clear) state_reg <= 0;
    end

    wire unused_control = &control[4:3];
{%- endif %}
