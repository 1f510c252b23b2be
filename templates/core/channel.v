// One channel: the stages from its input port to its lanes of the engine, and from
// their hits to its output port.
module {= top =}_channel #(
    // The folder of the memory images.
    parameter MEM_PATH = "."
) (
    input  wire clk,
    input  wire rst,
{%- for port in ports %}
    {= port.declared(port.channel_bits) =}{% if !loop.last %},{% endif %}
{%- endfor %}
);
{% for wire in wiring.shared %}
    {= wire =}
{%- endfor %}
{%- for stage in wiring.stages %}

    // The {= stage.title =}.
{%- for wire in stage.wires %}
    {= wire =}
{%- endfor %}
{% if stage.copies > 1 %}
    generate
        for (index = 0; index < {= stage.copies =}; index = index + 1) begin : g_{= stage.name =}
            {= stage.module =} #(
                {= stage.parameters.join(",\n                ") =}
            ) {= stage.name =} (
                {= stage.connections.join(",\n                ") =}
            );
        end
    endgenerate
{%- else %}
    {= stage.module =} #(
        {= stage.parameters.join(",\n        ") =}
    ) {= stage.name =} (
        {= stage.connections.join(",\n        ") =}
    );
{%- endif %}
{%- endfor %}

    // What no stage of this core reads.
    wire unused = &{
        1'b0,
{%- for wire in wiring.unused %}
        {= wire =},
{%- endfor %}
        MEM_PATH
    };

endmodule
