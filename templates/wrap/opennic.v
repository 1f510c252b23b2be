// The core as a plugin of OpenNIC's 250 MHz box. It inspects and stamps what one port receives. The
// other ports, and all that the host sends, pass through. Port n belongs to physical function n.
// Its ports have the names of the box's own, and box_250mhz/ has its instance.
//
// tuser_size counts the stamp, since the DMA goes by that and not by tkeep.
//
// Latency: the filter's.
module {= top =}_opennic #(
    // The folder of the memory images.
    parameter MEM_PATH = ".",
    // The port that is inspected, and the count of all.
    parameter PORT = 0,
    parameter PORTS = 1
) (
{%- for port in crate::spec::ports::BUS if port.name != "s_axil_wstrb" %}
    {= port.declared(port.bits) =},
{%- endfor %}
{%- for stream in crate::spec::Wrap::OPENNIC_STREAMS %}
{% for (signal, bits) in crate::spec::Wrap::OPENNIC_SIGNALS %}
    {% if stream.starts_with("s_") == signal.ends_with("ready") %}output{% else %}input {% endif %} wire {= "{:15}"|format("[PORTS*{}-1:0]"|format(bits)) =} {= stream =}_{= signal =},
{%- endfor %}
{%- endfor %}

    // On the bus's clock: a low level starts a reset, and mod_rst_done is low until that is over.
    input  wire mod_rstn,
    output wire mod_rst_done,

    input  wire axil_aclk,
    input  wire axis_aclk
);

    localparam [15:0] STAMP_PLACE = {= crate::traffic::stamp::PLACE =}, STAMP_LENGTH = {= crate::traffic::stamp::LENGTH =};
    // In tuser_dst, bit n is physical function n, and this bit and the next are the MACs.
    localparam FIRST_MAC = 6;

    // A reset lasts until the frames' clock has seen it.
    reg  resetting_reg = 1'b1;
    wire rst, has_reset;

    {= top =}_synchronizer to_frames (.clk(axis_aclk), .in(resetting_reg), .out(rst));
    {= top =}_synchronizer to_bus (.clk(axil_aclk), .in(rst), .out(has_reset));

    always @(posedge axil_aclk) resetting_reg <= !mod_rstn || resetting_reg && !has_reset;

    assign mod_rst_done = !resetting_reg && !has_reset;

    wire [15:0] size;
    wire        is_stamped;
    wire        unused = &{1'b0, s_axis_qdma_h2c_tuser_dst, s_axis_adap_rx_250mhz_tuser_dst};

    assign m_axis_qdma_c2h_tuser_size[16*PORT +: 16] = is_stamped && size > STAMP_PLACE ? size + STAMP_LENGTH : size;

    // The box's reset, and not this module's, is that of its bus. So a transfer is answered in any case.
    {= top =}_slot #(.MEM_PATH(MEM_PATH)) slot (
        .host_clk(axil_aclk), .host_rst(1'b0), .clk(axis_aclk), .rst(rst),
{%- for port in crate::spec::ports::BUS %}
        .{= port.name =}({% if port.name == "s_axil_wstrb" %}4'hf{% else %}{= port.name =}{% endif %}),
{%- endfor %}
        .in_data(s_axis_adap_rx_250mhz_tdata[512*PORT +: 512]),
        .in_keep(s_axis_adap_rx_250mhz_tkeep[64*PORT +: 64]),
        .in_user({s_axis_adap_rx_250mhz_tuser_src[16*PORT +: 16], s_axis_adap_rx_250mhz_tuser_size[16*PORT +: 16]}),
        .in_last(s_axis_adap_rx_250mhz_tlast[PORT]),
        .in_valid(s_axis_adap_rx_250mhz_tvalid[PORT]),
        .in_ready(s_axis_adap_rx_250mhz_tready[PORT]),
        .out_data(m_axis_qdma_c2h_tdata[512*PORT +: 512]),
        .out_keep(m_axis_qdma_c2h_tkeep[64*PORT +: 64]),
        .out_user({m_axis_qdma_c2h_tuser_src[16*PORT +: 16], size}),
        .out_is_stamped(is_stamped),
        .out_last(m_axis_qdma_c2h_tlast[PORT]),
        .out_valid(m_axis_qdma_c2h_tvalid[PORT]),
        .out_ready(m_axis_qdma_c2h_tready[PORT])
    );
{% for (signal, _) in crate::spec::Wrap::OPENNIC_SIGNALS if !signal.ends_with("ready") && !signal.ends_with("dst") %}
    assign m_axis_adap_tx_250mhz_{= signal =} = s_axis_qdma_h2c_{= signal =};
{%- endfor %}
    assign s_axis_qdma_h2c_tready = m_axis_adap_tx_250mhz_tready;

    genvar port;
    generate
        for (port = 0; port < PORTS; port = port + 1) begin : g_port
            assign m_axis_adap_tx_250mhz_tuser_dst[16*port +: 16] = 16'd1 << (FIRST_MAC + port);
            assign m_axis_qdma_c2h_tuser_dst[16*port +: 16] = 16'd1 << port;

            if (port != PORT) begin : g_passed
{%- for (signal, bits) in crate::spec::Wrap::OPENNIC_SIGNALS if !signal.ends_with("ready") && !signal.ends_with("dst") %}
                assign m_axis_qdma_c2h_{= signal =}[{= bits =}*port +: {= bits =}] = s_axis_adap_rx_250mhz_{= signal =}[{= bits =}*port +: {= bits =}];
{%- endfor %}
                assign s_axis_adap_rx_250mhz_tready[port] = m_axis_qdma_c2h_tready[port];
            end
        end
    endgenerate

endmodule
