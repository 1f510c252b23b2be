// Stands in for OpenNIC's 250 MHz box: the signals that it has, and the files that it includes.
`define STREAM(name, forward, back) \
    forward wire [NUM_CMAC_PORT-1:0]     name``_tvalid, name``_tlast, \
    forward wire [512*NUM_CMAC_PORT-1:0] name``_tdata, \
    forward wire [64*NUM_CMAC_PORT-1:0]  name``_tkeep, \
    forward wire [16*NUM_CMAC_PORT-1:0]  name``_tuser_size, name``_tuser_src, name``_tuser_dst, \
    back    wire [NUM_CMAC_PORT-1:0]     name``_tready

module box #(
    parameter USE_PHYS_FUNC = 1,
    parameter NUM_CMAC_PORT = 1
) (
    input  wire        s_axil_awvalid, s_axil_wvalid, s_axil_bready, s_axil_arvalid, s_axil_rready,
    output wire        s_axil_awready, s_axil_wready, s_axil_bvalid, s_axil_arready, s_axil_rvalid,
    input  wire [31:0] s_axil_awaddr, s_axil_wdata, s_axil_araddr,
    output wire [31:0] s_axil_rdata,
    output wire [1:0]  s_axil_bresp, s_axil_rresp,

    `STREAM(s_axis_qdma_h2c, input, output),
    `STREAM(m_axis_qdma_c2h, output, input),
    `STREAM(m_axis_adap_tx_250mhz, output, input),
    `STREAM(s_axis_adap_rx_250mhz, input, output),

    input  wire [15:0] mod_rstn,
    output wire [15:0] mod_rst_done,
    input  wire        axil_aclk, axis_aclk
);

`include "box_250mhz_address_map_inst.vh"
`include "user_plugin_250mhz_inst.vh"

endmodule
