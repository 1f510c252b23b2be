// The core's ports and nothing else. Synthesis takes an empty module for a black box.
module {= top =} #(
    parameter MEM_PATH = "."
) (
{%- for port in ports %}
    {= port.declared(port.bits) =},
{%- endfor %}
    input  wire clk,
    input  wire rst
);
endmodule
