// Takes AXI4-Lite from a host's clock to the core's, one transfer at a time. The clocks may be
// unrelated, but both must run.
//
// Two levels cross: request, and done. All else is still while the other side reads it, and must
// only arrive within one period of that side's clock.
//
// No reset stops this handshake, so either side may be reset alone. While the core's is, every
// transfer is answered with SLVERR, and the host never hangs.
//
// Latency: the core's, and about 4 cycles of each clock.
module {= top =}_bus_crossing (
    input  wire host_clk,
    input  wire host_rst,
{%- for port in crate::spec::ports::BUS %}
    {= port.declared(port.bits) =},
{%- endfor %}
{% for port in crate::spec::ports::BUS %}
    {= port.reversed().declared(port.bits).replace("s_axil", "m_axil") =},
{%- endfor %}
    input  wire core_clk,
    input  wire core_rst
);

    localparam [1:0] SLVERR = 2'b10;

    // The transfer, from the host's side.
    reg        request_reg = 1'b0;
    reg        is_write_reg = 1'b0;
    reg [31:0] address_reg = 0;
    reg [31:0] write_data_reg = 0;
    reg [3:0]  strobes_reg = 0;

    // Its answer, from the core's side.
    reg        done_reg = 1'b0;
    reg [1:0]  response_reg = 0;
    reg [31:0] read_data_reg = 0;

    wire request, done;

    {= top =}_synchronizer to_core (.clk(core_clk), .in(request_reg), .out(request));
    {= top =}_synchronizer to_host (.clk(host_clk), .in(done_reg), .out(done));

    // The host's side. A transfer is taken, waits for its answer, and is answered.
    reg        taking_reg = 1'b0;
    reg        waiting_reg = 1'b0;
    reg        answering_reg = 1'b0;
    reg [1:0]  host_response_reg = 0;
    reg [31:0] host_data_reg = 0;

    wire is_idle = !(taking_reg || request_reg || done || answering_reg || host_rst);
    wire offers_write = s_axil_awvalid && s_axil_wvalid;
    // When both are offered, writes and reads take turns.
    wire picks_write = offers_write && !(s_axil_arvalid && is_write_reg);
    wire is_answered = is_write_reg ? s_axil_bready : s_axil_rready;

    assign s_axil_awready = taking_reg && is_write_reg;
    assign s_axil_wready = taking_reg && is_write_reg;
    assign s_axil_arready = taking_reg && !is_write_reg;
    assign s_axil_bvalid = answering_reg && is_write_reg;
    assign s_axil_bresp = host_response_reg;
    assign s_axil_rvalid = answering_reg && !is_write_reg;
    assign s_axil_rresp = host_response_reg;
    assign s_axil_rdata = host_data_reg;

    always @(posedge host_clk) begin
        taking_reg <= 1'b0;
        if (is_idle && (offers_write || s_axil_arvalid)) begin
            taking_reg <= 1'b1;
            is_write_reg <= picks_write;
            address_reg <= picks_write ? s_axil_awaddr : s_axil_araddr;
        end
        if (is_idle && picks_write) begin
            write_data_reg <= s_axil_wdata;
            strobes_reg <= s_axil_wstrb;
        end
        if (taking_reg) begin
            request_reg <= 1'b1;
            waiting_reg <= 1'b1;
        end
        if (answering_reg && is_answered) answering_reg <= 1'b0;
        if (request_reg && done) begin
            request_reg <= 1'b0;
            waiting_reg <= 1'b0;
            answering_reg <= waiting_reg;
            host_response_reg <= response_reg;
            host_data_reg <= read_data_reg;
        end
        if (host_rst) begin
            waiting_reg <= 1'b0;
            answering_reg <= 1'b0;
        end
    end

    // The core's side.
    reg started_reg = 1'b0;
    reg awvalid_reg = 1'b0;
    reg wvalid_reg = 1'b0;
    reg arvalid_reg = 1'b0;

    wire is_open = request && !done_reg;

    assign m_axil_awaddr = address_reg;
    assign m_axil_awvalid = awvalid_reg;
    assign m_axil_wdata = write_data_reg;
    assign m_axil_wstrb = strobes_reg;
    assign m_axil_wvalid = wvalid_reg;
    assign m_axil_bready = 1'b1;
    assign m_axil_araddr = address_reg;
    assign m_axil_arvalid = arvalid_reg;
    assign m_axil_rready = 1'b1;

    always @(posedge core_clk) begin
        started_reg <= request;
        if (m_axil_awready) awvalid_reg <= 1'b0;
        if (m_axil_wready) wvalid_reg <= 1'b0;
        if (m_axil_arready) arvalid_reg <= 1'b0;
        if (request && !started_reg) begin
            awvalid_reg <= is_write_reg;
            wvalid_reg <= is_write_reg;
            arvalid_reg <= !is_write_reg;
        end
        if (!request) done_reg <= 1'b0;
        if (is_open && (m_axil_bvalid || m_axil_rvalid)) begin
            done_reg <= 1'b1;
            response_reg <= is_write_reg ? m_axil_bresp : m_axil_rresp;
            read_data_reg <= m_axil_rdata;
        end
        if (is_open && core_rst) begin
            done_reg <= 1'b1;
            response_reg <= SLVERR;
            read_data_reg <= 0;
        end
        if (core_rst) begin
            awvalid_reg <= 1'b0;
            wvalid_reg <= 1'b0;
            arvalid_reg <= 1'b0;
        end
    end

endmodule
