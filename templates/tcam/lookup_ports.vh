module {= top =}_{= unit.name() =}_lookup #(
    // The folder of the memory images.
    parameter MEM_PATH = ".",
    // 1 for a register there.
    parameter AFTER_LINES = 0,
    parameter IN_ENCODER = 0,
    parameter AFTER_ENCODER = 0,
    // The rest are fixed when the core is generated.
    parameter KEY_BITS = {= unit.key_bits() =},
    parameter ACTION_BITS = {= unit.actions.width =}
) (
    input  wire                   clk,{= top.bus_port() =}
    input  wire                   page,
    input  wire [KEY_BITS-1:0]    key,
    output wire [ACTION_BITS-1:0] action
);

    localparam GROUP = {= GROUP =};
    localparam ADDRESS_BITS = {= unit.actions.address_bits() =};
