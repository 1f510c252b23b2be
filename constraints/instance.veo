// An instance of {= top =}, to paste into a module that has clk and rst.
{%- for port in folder.ports %}
wire {= port.range() =} {= port.name =};
{%- endfor %}

{= top =} #(
    // The folder of the memory images, as the tool sees it.
    .MEM_PATH(".")
) {= top =}_instance (
    .clk(clk),
    .rst(rst),
{%- for port in folder.ports %}
    .{= port.name =}({= port.name =}){% if !loop.last %},{% endif %} // {% if port.is_input %}in{% else %}out{% endif %}
{%- endfor %}
);
