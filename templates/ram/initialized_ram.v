// A simple dual-port RAM with one clock, which may start from an image. Its data starts at zero.
//
// A word that is read as it is written comes out undefined, so that no tool adds a bypass.
//
// Latency: 1 cycle in which read_enable is high.
module {= top =}_initialized_ram #(
{% include "ram/image_parameters.vh" %},
    // 1 for block RAM; 0 leaves the choice to synthesis.
    parameter BLOCK = 0
) (
    input  wire                    clk,
    input  wire                    write_enable,
    input  wire [ADDRESS_BITS-1:0] write_address,
    input  wire [WIDTH-1:0]        write_data,
    input  wire                    read_enable,
{%- if top.ram.resets_reads() %}
    // The read gives zero.
    input  wire                    read_reset,
{%- endif %}
    input  wire [ADDRESS_BITS-1:0] read_address,
    output wire [WIDTH-1:0]        read_data
);

    reg [WIDTH-1:0] read_reg = {WIDTH{1'b0}};

    generate
{%- for style in top.ram.table_styles() %}
        {= style.branch =} begin : g_{= style.name =}
            (* {= style.attributes =} *)
            reg [WIDTH-1:0] words [0:WORDS-1];

            if (HAS_IMAGE != 0) begin : g_image
                initial $readmemh(IMAGE_FILE, words, 0, WORDS - 1);
            end

            always @(posedge clk) begin
                if (write_enable) words[write_address] <= write_data;
            end

            always @(posedge clk) begin
{%- if top.ram.resets_reads() %}
                if (read_enable) begin
                    if (read_reset) read_reg <= {WIDTH{1'b0}};
                    else read_reg <= words[read_address];
                end
{%- else %}
                if (read_enable) read_reg <= words[read_address];
{%- endif %}
            end
        end
{%- endfor %}
    endgenerate

    assign read_data = read_reg;

endmodule
