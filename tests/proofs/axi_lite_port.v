// The AXI4-Lite port keeps to the protocol, and makes and answers each transfer once.
module proof (
    input wire        clk,
    input wire        rst,
    input wire [31:0] s_axil_awaddr,
    input wire        s_axil_awvalid,
    input wire [31:0] s_axil_wdata,
    input wire [3:0]  s_axil_wstrb,
    input wire        s_axil_wvalid,
    input wire        s_axil_bready,
    input wire [31:0] s_axil_araddr,
    input wire        s_axil_arvalid,
    input wire        s_axil_rready,
    input wire [31:0] read_data
);
    wire        started, write, read;
    wire        s_axil_awready, s_axil_wready, s_axil_bvalid, s_axil_arready, s_axil_rvalid;
    wire [1:0]  s_axil_bresp, s_axil_rresp;
    wire [31:0] s_axil_rdata, write_address, write_data, read_address;

    start start (.*);
    patgen_top_axi_lite_port dut (.*);

    (* hierconn *) wire [3:0] \dut.write_stage_reg ;
    (* hierconn *) wire       \dut.write_idle_reg ;
    (* hierconn *) wire       \dut.whole_reg ;
    (* hierconn *) wire       \dut.addressed_reg ;

    wire takes_address = s_axil_awvalid && s_axil_awready;
    wire takes_data = s_axil_wvalid && s_axil_wready;
    wire takes_read = s_axil_arvalid && s_axil_arready;

    // Cycles since the write or the read under way was taken, up to its answer; 0 if there is none.
    reg [2:0]  write_age, read_age;
    reg        address_waits, data_waits, write_waits, whole;
    reg [31:0] address, data, asked, answer;

    always @(posedge clk) begin
        address_waits <= s_axil_awvalid && !s_axil_awready && !rst;
        data_waits <= s_axil_wvalid && !s_axil_wready && !rst;
        write_waits <= s_axil_awvalid && s_axil_wvalid && !takes_address && write_age == 0 && !rst;
        if (takes_address) begin
            address <= s_axil_awaddr;
            data <= s_axil_wdata;
            whole <= &s_axil_wstrb;
        end
        if (takes_address || write_age != 0 && !s_axil_bvalid) write_age <= write_age + 1;
        if (rst || s_axil_bvalid && s_axil_bready) write_age <= 0;

        if (takes_read) asked <= s_axil_araddr;
        if (read) answer <= read_data;
        if (takes_read || read_age != 0 && !s_axil_rvalid) read_age <= read_age + 1;
        if (rst || s_axil_rvalid && s_axil_rready) read_age <= 0;
    end

    // The master withdraws no offer.
    always @* if (started) begin
        if (address_waits) assume(s_axil_awvalid);
        if (data_waits) assume(s_axil_wvalid);
    end

    always @* if (started) begin
        // A write is taken whole and soon, and only when the one before has been answered.
        assert(takes_address == takes_data);
        assert(takes_address == write_waits);
        if (takes_address) assert(write_age == 0);
        // It is made once, unless it leaves out a byte; the answer stands until it is taken.
        assert(write == (write_age == 1 && whole));
        if (write_age != 0) assert(write_address == address && write_data == data);
        assert(write_age <= 4 && s_axil_bvalid == (write_age == 4));
        if (s_axil_bvalid) assert(s_axil_bresp == (whole ? 2'b00 : 2'b10));

        // The same of a read.
        assert(s_axil_arready == (read_age == 0));
        if (read_age == 1) assert(read_address == asked);
        assert(read == (read_age == 2));
        assert(read_age <= 3 && s_axil_rvalid == (read_age == 3));
        if (s_axil_rvalid) assert(s_axil_rdata == answer && s_axil_rresp == 2'b00);

        // For the induction.
        assert(\dut.write_stage_reg == {write_age == 3, write_age == 2, write_age == 1, write_waits});
        assert(\dut.write_idle_reg == (write_age == 0 && !write_waits));
        if (write_age != 0) assert(\dut.whole_reg == whole);
        assert(\dut.addressed_reg == (read_age == 1));
    end
endmodule
