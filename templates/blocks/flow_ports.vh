{%- if top.flows > 0 %}
    // The flows of the beats at the matcher's input, and whether they start afresh.
    input  wire [LANES*{= top.flow_bits() =}-1:0] in_flow,
    input  wire [LANES-1:0] in_restart,
{%- endif %}{= top.bus_port() =}
