// A simple dual-port RAM with one clock, for buffers and state. It starts with no contents.
//
// A word that is read as it is written comes out undefined, so that no tool adds a bypass.
//
// Latency: 1 cycle in which read_enable is high, and one more with the output register.
module {= top =}_ram #(
    // Bits in a word, and in an address.
    parameter WIDTH = 1,
    parameter ADDRESS_BITS = 1,
    // 1 for a second register, which a block RAM has built in.
    parameter OUTPUT_REGISTER = 0
) (
    input  wire                    clk,
    input  wire                    write_enable,
    input  wire [ADDRESS_BITS-1:0] write_address,
    input  wire [WIDTH-1:0]        write_data,
    input  wire                    read_enable,
    input  wire [ADDRESS_BITS-1:0] read_address,
    output wire [WIDTH-1:0]        read_data
);

    localparam WORDS = 1 << ADDRESS_BITS;

    reg [WIDTH-1:0] read_reg;

    generate
{%- for style in top.ram.buffer_styles() %}
        {= style.branch =} begin : g_{= style.name =}
            (* {= style.attributes =} *)
            reg [WIDTH-1:0] words [0:WORDS-1];

            always @(posedge clk) begin
                if (write_enable) words[write_address] <= write_data;
            end

            always @(posedge clk) begin
                if (read_enable) read_reg <= words[read_address];
            end
        end
{%- endfor %}

        if (OUTPUT_REGISTER != 0) begin : g_registered
            reg [WIDTH-1:0] output_reg;

            always @(posedge clk) begin
                if (read_enable) output_reg <= read_reg;
            end

            assign read_data = output_reg;
        end else begin : g_direct
            assign read_data = read_reg;
        end
    endgenerate

endmodule
