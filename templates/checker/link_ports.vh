    input  wire clk,
    // The time moves on; by a leap, and not by a byte.
    input  wire move,
    input  wire leap,
{%- if top.flows > 0 %}
    // As in the flow store.
    input  wire step,
    input  wire restart,
    input  wire [{= top.flow_bits() - 1 =}:0] next_flow,
{%- else %}
    // A packet closes.
    input  wire clear,
{%- endif %}
    input  wire source,
