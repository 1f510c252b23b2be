    input  wire clk,
    // {restart, step, clear, leap, move}{% if top.flows > 0 %}, and above them the next step's flow{% endif %}.
    input  wire [{= 4 + top.carried_flow_bits() =}:0] control,
    input  wire source,
