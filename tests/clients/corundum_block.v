// Stands in for Corundum's application block: those of its parameters and signals that the wrapper takes.
`default_nettype none

module block #(
    parameter PORT_COUNT = 2,
    parameter AXIL_APP_CTRL_ADDR_WIDTH = 16,
    parameter AXIS_SYNC_DATA_WIDTH = 64,
    parameter AXIS_SYNC_RX_USER_WIDTH = 49
) (
    input  wire clk, rst,

    input  wire [AXIL_APP_CTRL_ADDR_WIDTH-1:0] s_axil_app_ctrl_awaddr, s_axil_app_ctrl_araddr,
    input  wire [31:0] s_axil_app_ctrl_wdata,
    input  wire [3:0]  s_axil_app_ctrl_wstrb,
    output wire [31:0] s_axil_app_ctrl_rdata,
    output wire [1:0]  s_axil_app_ctrl_bresp, s_axil_app_ctrl_rresp,
    input  wire s_axil_app_ctrl_awvalid, s_axil_app_ctrl_wvalid, s_axil_app_ctrl_arvalid,
    output wire s_axil_app_ctrl_awready, s_axil_app_ctrl_wready, s_axil_app_ctrl_arready,
    output wire s_axil_app_ctrl_bvalid, s_axil_app_ctrl_rvalid,
    input  wire s_axil_app_ctrl_bready, s_axil_app_ctrl_rready,

    input  wire [PORT_COUNT*AXIS_SYNC_DATA_WIDTH-1:0]    s_axis_sync_rx_tdata,
    output wire [PORT_COUNT*AXIS_SYNC_DATA_WIDTH-1:0]    m_axis_sync_rx_tdata,
    input  wire [PORT_COUNT*AXIS_SYNC_DATA_WIDTH/8-1:0]  s_axis_sync_rx_tkeep,
    output wire [PORT_COUNT*AXIS_SYNC_DATA_WIDTH/8-1:0]  m_axis_sync_rx_tkeep,
    input  wire [PORT_COUNT*AXIS_SYNC_RX_USER_WIDTH-1:0] s_axis_sync_rx_tuser,
    output wire [PORT_COUNT*AXIS_SYNC_RX_USER_WIDTH-1:0] m_axis_sync_rx_tuser,
    input  wire [PORT_COUNT-1:0] s_axis_sync_rx_tvalid, s_axis_sync_rx_tlast, m_axis_sync_rx_tready,
    output wire [PORT_COUNT-1:0] m_axis_sync_rx_tvalid, m_axis_sync_rx_tlast, s_axis_sync_rx_tready
);

`include "patgen_top_corundum.vh"

endmodule
