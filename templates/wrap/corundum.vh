// Include this in your copy of Corundum's mqnic_app_block, in place of its RAM on s_axil_app_ctrl_*
// and of its assignments between s_axis_sync_rx_* and m_axis_sync_rx_*.
{= top =}_corundum #(
    // The folder of the memory images, as the tool sees it, and the port that is inspected.
    .MEM_PATH("."),
    .PORT(0),
{%- for name in ["PORT_COUNT", "AXIL_APP_CTRL_ADDR_WIDTH", "AXIS_SYNC_DATA_WIDTH", "AXIS_SYNC_RX_USER_WIDTH"] %}
    .{= name =}({= name =}){% if !loop.last %},{% endif %}
{%- endfor %}
) {= top =}_instance (
{%- for port in crate::spec::ports::BUS %}
{%- let name = port.name.replace("s_axil", "s_axil_app_ctrl") %}
    .{= name =}({= name =}),
{%- endfor %}
{%- for stream in ["s_axis_sync_rx", "m_axis_sync_rx"] %}
{%- for signal in ["tdata", "tkeep", "tuser", "tlast", "tvalid", "tready"] %}
    .{= stream =}_{= signal =}({= stream =}_{= signal =}),
{%- endfor %}
{%- endfor %}
    .clk(clk),
    .rst(rst),
    .rx_clk(clk),
    .rx_rst(rst)
);
