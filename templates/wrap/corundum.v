{% let width = design.spec.bytes_per_cycle -%}
// The core in Corundum's application block. It inspects and stamps what one port receives, and passes
// the other ports through. Its ports and parameters have the names of that block's own, and
// {= top =}_corundum.vh is its instance.
//
// tuser is unchanged: the first beat has the timestamp, and the last the flag of a bad frame.
//
// Latency: the filter's.
module {= top =}_corundum #(
    // The folder of the memory images.
    parameter MEM_PATH = ".",
    // The port that is inspected.
    parameter PORT = 0,
    parameter PORT_COUNT = 1,
    parameter AXIL_APP_CTRL_ADDR_WIDTH = 24,
    parameter AXIS_SYNC_DATA_WIDTH = {= 8 * width =},
    parameter AXIS_SYNC_RX_USER_WIDTH = {= design.filter_user_bits() =}
) (
    // The clock and the reset of the bus.
    input  wire                                          clk,
    input  wire                                          rst,
    input  wire [AXIL_APP_CTRL_ADDR_WIDTH-1:0]           s_axil_app_ctrl_awaddr,
    input  wire                                          s_axil_app_ctrl_awvalid,
    output wire                                          s_axil_app_ctrl_awready,
    input  wire [31:0]                                   s_axil_app_ctrl_wdata,
    input  wire [3:0]                                    s_axil_app_ctrl_wstrb,
    input  wire                                          s_axil_app_ctrl_wvalid,
    output wire                                          s_axil_app_ctrl_wready,
    output wire [1:0]                                    s_axil_app_ctrl_bresp,
    output wire                                          s_axil_app_ctrl_bvalid,
    input  wire                                          s_axil_app_ctrl_bready,
    input  wire [AXIL_APP_CTRL_ADDR_WIDTH-1:0]           s_axil_app_ctrl_araddr,
    input  wire                                          s_axil_app_ctrl_arvalid,
    output wire                                          s_axil_app_ctrl_arready,
    output wire [31:0]                                   s_axil_app_ctrl_rdata,
    output wire [1:0]                                    s_axil_app_ctrl_rresp,
    output wire                                          s_axil_app_ctrl_rvalid,
    input  wire                                          s_axil_app_ctrl_rready,

    // Those of the frames. For the synchronous interface they are the same.
    input  wire                                          rx_clk,
    input  wire                                          rx_rst,
    input  wire [PORT_COUNT*AXIS_SYNC_DATA_WIDTH-1:0]    s_axis_sync_rx_tdata,
    input  wire [PORT_COUNT*AXIS_SYNC_DATA_WIDTH/8-1:0]  s_axis_sync_rx_tkeep,
    input  wire [PORT_COUNT*AXIS_SYNC_RX_USER_WIDTH-1:0] s_axis_sync_rx_tuser,
    input  wire [PORT_COUNT-1:0]                         s_axis_sync_rx_tlast,
    input  wire [PORT_COUNT-1:0]                         s_axis_sync_rx_tvalid,
    output wire [PORT_COUNT-1:0]                         s_axis_sync_rx_tready,

    output wire [PORT_COUNT*AXIS_SYNC_DATA_WIDTH-1:0]    m_axis_sync_rx_tdata,
    output wire [PORT_COUNT*AXIS_SYNC_DATA_WIDTH/8-1:0]  m_axis_sync_rx_tkeep,
    output wire [PORT_COUNT*AXIS_SYNC_RX_USER_WIDTH-1:0] m_axis_sync_rx_tuser,
    output wire [PORT_COUNT-1:0]                         m_axis_sync_rx_tlast,
    output wire [PORT_COUNT-1:0]                         m_axis_sync_rx_tvalid,
    input  wire [PORT_COUNT-1:0]                         m_axis_sync_rx_tready
);

    localparam DATA_BITS = AXIS_SYNC_DATA_WIDTH;
    localparam KEEP_BITS = AXIS_SYNC_DATA_WIDTH / 8;
    localparam USER_BITS = AXIS_SYNC_RX_USER_WIDTH;
    localparam MOST_USER_BITS = {= design.filter_user_bits() =};

    generate
        if (DATA_BITS != {= 8 * width =} || USER_BITS > MOST_USER_BITS || PORT >= PORT_COUNT) begin : g_refused
            initial begin
                $display("{= top =}_corundum needs {= 8 * width =} bits of data, at most {= design.filter_user_bits() =} of tuser, and a PORT below PORT_COUNT");
                $finish;
            end
        end
    endgenerate

    wire [MOST_USER_BITS+USER_BITS-1:0] in_user = { {MOST_USER_BITS{1'b0}}, s_axis_sync_rx_tuser[PORT*USER_BITS +: USER_BITS]};
    wire [MOST_USER_BITS-1:0]           out_user;
    wire                                unused_is_stamped;
    wire                                unused = &{1'b0, in_user, out_user, s_axil_app_ctrl_awaddr, s_axil_app_ctrl_araddr};

    assign m_axis_sync_rx_tuser[PORT*USER_BITS +: USER_BITS] = out_user[USER_BITS-1:0];

    {= top =}_slot #(.MEM_PATH(MEM_PATH)) slot (
        .host_clk(clk), .host_rst(rst), .clk(rx_clk), .rst(rx_rst),
        .s_axil_awaddr({20'd0, s_axil_app_ctrl_awaddr[11:0]}),
        .s_axil_araddr({20'd0, s_axil_app_ctrl_araddr[11:0]}),
{%- for port in crate::spec::ports::BUS if !port.name.ends_with("addr") %}
        .{= port.name =}({= port.name.replace("s_axil", "s_axil_app_ctrl") =}),
{%- endfor %}
        .in_data(s_axis_sync_rx_tdata[PORT*DATA_BITS +: DATA_BITS]),
        .in_keep(s_axis_sync_rx_tkeep[PORT*KEEP_BITS +: KEEP_BITS]),
        .in_user(in_user[MOST_USER_BITS-1:0]),
        .in_last(s_axis_sync_rx_tlast[PORT]),
        .in_valid(s_axis_sync_rx_tvalid[PORT]),
        .in_ready(s_axis_sync_rx_tready[PORT]),
        .out_data(m_axis_sync_rx_tdata[PORT*DATA_BITS +: DATA_BITS]),
        .out_keep(m_axis_sync_rx_tkeep[PORT*KEEP_BITS +: KEEP_BITS]),
        .out_user(out_user),
        .out_is_stamped(unused_is_stamped),
        .out_last(m_axis_sync_rx_tlast[PORT]),
        .out_valid(m_axis_sync_rx_tvalid[PORT]),
        .out_ready(m_axis_sync_rx_tready[PORT])
    );

    genvar port;
    generate
        for (port = 0; port < PORT_COUNT; port = port + 1) begin : g_port
            if (port != PORT) begin : g_passed
                assign m_axis_sync_rx_tdata[port*DATA_BITS +: DATA_BITS] = s_axis_sync_rx_tdata[port*DATA_BITS +: DATA_BITS];
                assign m_axis_sync_rx_tkeep[port*KEEP_BITS +: KEEP_BITS] = s_axis_sync_rx_tkeep[port*KEEP_BITS +: KEEP_BITS];
                assign m_axis_sync_rx_tuser[port*USER_BITS +: USER_BITS] = s_axis_sync_rx_tuser[port*USER_BITS +: USER_BITS];
                assign m_axis_sync_rx_tlast[port] = s_axis_sync_rx_tlast[port];
                assign m_axis_sync_rx_tvalid[port] = s_axis_sync_rx_tvalid[port];
                assign s_axis_sync_rx_tready[port] = m_axis_sync_rx_tready[port];
            end
        end
    endgenerate

endmodule
