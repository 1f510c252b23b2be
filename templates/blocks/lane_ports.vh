{% include "blocks/flow_ports.vh" %}
{%- if top.loadable %}
    // Which page of a table with two a packet reads. It changes at each commit.
    input  wire [LANES-1:0] in_page,
{%- endif %}
