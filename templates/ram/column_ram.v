// A simple dual-port RAM with one clock, whose words are written in columns of 32 bits. It may
// start from an image, and its data starts at zero.
//
// A column that is read as it is written comes out undefined, so that no tool adds a bypass.
//
// Latency: 1 cycle.
module {= top =}_column_ram #(
{% include "ram/image_parameters.vh" %}
) (
    input  wire                    clk,
    input  wire [WIDTH/32-1:0]     write_enable,
    input  wire [ADDRESS_BITS-1:0] write_address,
    input  wire [31:0]             write_data,
    input  wire [ADDRESS_BITS-1:0] read_address,
    output reg  [WIDTH-1:0]        read_data
);

    (* {= crate::hdl::ram::ANYWHERE =} *)
    reg [WIDTH-1:0] words [0:WORDS-1];

    initial read_data = 0;

    always @(posedge clk) read_data <= words[read_address];

    genvar column;
    generate
        if (HAS_IMAGE != 0) begin : g_image
            initial $readmemh(IMAGE_FILE, words, 0, WORDS - 1);
        end

        for (column = 0; column < WIDTH / 32; column = column + 1) begin : g_column
            always @(posedge clk) begin
                if (write_enable[column]) words[write_address][32*column +: 32] <= write_data;
            end
        end
    endgenerate

endmodule
