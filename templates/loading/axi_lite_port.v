// The handshakes of an AXI4-Lite port, with one write and one read under way at a time.
// A write that leaves out a byte is refused.
//
// Latency: a write is answered after 4 cycles, and a read after 3.
module {= top =}_axi_lite_port (
    input  wire        clk,
    input  wire        rst,
{%- for port in crate::spec::ports::BUS %}
    {= port.declared(port.bits) =},
{%- endfor %}

    // High for one cycle for each write that is made.
    output wire        write,
    output reg  [31:0] write_address,
    output reg  [31:0] write_data,

    // High for one cycle for each read, in which its data is taken. Its address comes a cycle earlier.
    output reg         read,
    output reg  [31:0] read_address,
    input  wire [31:0] read_data
);

    // A write is taken in its first stage and made in its second. The answer waits until it has had its effect.
    reg [3:0] write_stage_reg;
    reg       write_idle_reg, whole_reg, bvalid_reg;

    wire write_starts = write_idle_reg && s_axil_awvalid && s_axil_wvalid;

    assign s_axil_awready = write_stage_reg[0];
    assign s_axil_wready = write_stage_reg[0];
    assign s_axil_bvalid = bvalid_reg;
    // SLVERR or OKAY.
    assign s_axil_bresp = {bvalid_reg && !whole_reg, 1'b0};
    assign write = write_stage_reg[1] && whole_reg;

    always @(posedge clk) begin
        write_stage_reg <= {write_stage_reg[2:0], write_starts};
        write_idle_reg <= write_idle_reg && !write_starts || bvalid_reg && s_axil_bready;
        bvalid_reg <= write_stage_reg[3] || bvalid_reg && !s_axil_bready;
        if (write_stage_reg[0]) begin
            write_address <= s_axil_awaddr;
            write_data <= s_axil_wdata;
            whole_reg <= &s_axil_wstrb;
        end
        if (rst) begin
            write_stage_reg <= 0;
            write_idle_reg <= 1'b1;
            bvalid_reg <= 1'b0;
        end
    end

    reg        arready_reg, addressed_reg, rvalid_reg;
    reg [31:0] rdata_reg = 0;

    assign s_axil_arready = arready_reg;
    assign s_axil_rvalid = rvalid_reg;
    assign s_axil_rdata = rdata_reg;
    assign s_axil_rresp = 2'b00;

    always @(posedge clk) begin
        arready_reg <= arready_reg && !s_axil_arvalid || rvalid_reg && s_axil_rready;
        addressed_reg <= arready_reg && s_axil_arvalid;
        read_address <= s_axil_araddr;
        read <= addressed_reg;
        if (read) rdata_reg <= read_data;
        rvalid_reg <= read || rvalid_reg && !s_axil_rready;
        if (rst) begin
            arready_reg <= 1'b1;
            addressed_reg <= 1'b0;
            read <= 1'b0;
            rvalid_reg <= 1'b0;
        end
    end

endmodule
