// Puts the core behind four pins, for measuring. Every input comes from a
// register and every output reaches a pin, so synthesis can remove nothing.
module {= top =}_harness (
    input  wire clk,
    input  wire rst_pin,
    input  wire in_pin,
    output wire out_pin
);

    localparam INPUTS = {= self.bits(true) =};
    localparam OUTPUTS = {= self.bits(false) =};

    reg  [1:0]         rst_reg;
    reg  [INPUTS-1:0]  in_reg;
    reg  [OUTPUTS-1:0] out_reg;
    wire [OUTPUTS-1:0] out;

    always @(posedge clk) begin
        rst_reg <= {rst_reg[0], rst_pin};
        in_reg <= {in_reg[INPUTS-2:0], in_pin};
        out_reg <= out ^ out_reg << 1;
    end

    assign out_pin = out_reg[OUTPUTS-1];

    (* keep_hierarchy *)
    {= top =} core (
{%- for (port, low) in self.placed() %}
        .{= port.name =}({% if port.is_input %}in_reg{% else %}out{% endif %}[{= low =} +: {= port.bits =}]),
{%- endfor %}
        .clk(clk),
        .rst(rst_reg[1])
    );

endmodule
