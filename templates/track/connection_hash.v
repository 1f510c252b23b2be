// Gives both directions of a connection one hash, a CRC of its two ends with the lower first.
//
// Latency: 3 cycles.
module {= top =}_connection_hash #(
    // Bits of the hash, at most 64.
    parameter BITS = 1
) (
    input  wire            clk,
    // The source's, above the destination's.
    input  wire [63:0]     addresses,
    input  wire [31:0]     ports,
    output reg  [BITS-1:0] hash,
    // The source is the higher end.
    output reg             direction
);

    localparam KEY_BITS = {= crate::traffic::directory::KEY_BITS =};
    // For each bit of the hash, the key's bits whose parity it is.
    localparam [64*KEY_BITS-1:0] MASKS = {
{%- let masks = crate::traffic::directory::masks() %}
{%- for mask in masks.iter().rev() %}
        96'h{= "{:024x}"|format(mask) =}{% if !loop.last %},{% endif %}
{%- endfor %}
    };

    reg [47:0]         source_reg, destination_reg;
    reg                has_higher_address_reg, has_same_address_reg, has_higher_port_reg;
    reg [KEY_BITS-1:0] key_reg;
    reg                direction_reg;

    wire is_higher = has_higher_address_reg || has_same_address_reg && has_higher_port_reg;

    wire [BITS-1:0] parities;

    genvar at;
    generate
        for (at = 0; at < BITS; at = at + 1) begin : g_parity
            localparam [KEY_BITS-1:0] MASK = MASKS[at*KEY_BITS +: KEY_BITS];

            assign parities[at] = ^(key_reg & MASK);
        end
    endgenerate

    always @(posedge clk) begin
        source_reg <= {addresses[63:32], ports[31:16]};
        destination_reg <= {addresses[31:0], ports[15:0]};
        has_higher_address_reg <= addresses[63:32] > addresses[31:0];
        has_same_address_reg <= addresses[63:32] == addresses[31:0];
        has_higher_port_reg <= ports[31:16] > ports[15:0];

        key_reg <= is_higher ? {destination_reg, source_reg} : {source_reg, destination_reg};
        direction_reg <= is_higher;

        hash <= parities;
        direction <= direction_reg;
    end

endmodule
