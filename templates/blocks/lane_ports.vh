{% include "blocks/flow_ports.vh" %}
{%- if top.loadable %}
    // Changes between the packets before a commit and those after it.
    input  wire [LANES-1:0] in_bank,
{%- endif %}
