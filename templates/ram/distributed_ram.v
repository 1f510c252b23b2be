// A RAM that is read without a clock, which only LUTs can do. It may start from an image.
//
// Latency: none.
module {= top =}_distributed_ram #(
{% include "ram/image_parameters.vh" %}
) (
    input  wire                    clk,
    input  wire                    write_enable,
    input  wire [ADDRESS_BITS-1:0] write_address,
    input  wire [WIDTH-1:0]        write_data,
    input  wire [ADDRESS_BITS-1:0] read_address,
    output wire [WIDTH-1:0]        read_data
);

    (* {= crate::hdl::ram::IN_LUTS =} *)
    reg [WIDTH-1:0] words [0:WORDS-1];

    generate
        if (HAS_IMAGE != 0) begin : g_image
            initial $readmemh(IMAGE_FILE, words, 0, WORDS - 1);
        end
    endgenerate

    always @(posedge clk) begin
        if (write_enable) words[write_address] <= write_data;
    end

    assign read_data = words[read_address];

endmodule
