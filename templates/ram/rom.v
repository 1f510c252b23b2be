// A ROM with one or two read ports. Each port's data starts at zero.
//
// Latency: 1 cycle in which the port's read_enable is high.
module {= top =}_rom #(
{% include "ram/image_parameters.vh" %},
    // Read ports.
    parameter PORTS = 1,
    // 1 for block RAM; 0 leaves the choice to synthesis.
    parameter BLOCK = 0
) (
    input  wire                          clk,
    input  wire [PORTS-1:0]              read_enable,
    input  wire [PORTS*ADDRESS_BITS-1:0] read_address,
    output wire [PORTS*WIDTH-1:0]        read_data
);

    genvar port;
    generate
{%- for style in top.ram.rom_styles() %}
        {= style.branch =} begin : g_{= style.name =}
{%- if !style.attributes.is_empty() %}
            (* {= style.attributes =} *)
{%- endif %}
            reg [WIDTH-1:0] words [0:WORDS-1];

            if (HAS_IMAGE != 0) begin : g_image
                initial $readmemh(IMAGE_FILE, words, 0, WORDS - 1);
            end

            for (port = 0; port < PORTS; port = port + 1) begin : g_port
                wire [ADDRESS_BITS-1:0] address = read_address[port*ADDRESS_BITS +: ADDRESS_BITS];
                reg  [WIDTH-1:0]        read_reg = {WIDTH{1'b0}};

                always @(posedge clk) begin
                    if (read_enable[port]) read_reg <= words[address];
                end

                assign read_data[port*WIDTH +: WIDTH] = read_reg;
            end
        end
{%- endfor %}
    endgenerate

endmodule
