// The queue loses nothing while it holds fewer words than its depth, as the credit gate sees to.
module proof (
    input wire       clk,
    input wire       rst,
    input wire       push,
    input wire [1:0] in_data,
    input wire       out_ready,
    input wire       wants_to_watch
);
    localparam DEPTH_BITS = 8;

    (* hierconn *) wire [DEPTH_BITS-1:0] \dut.write_address ;
    (* hierconn *) wire [DEPTH_BITS-1:0] \dut.read_address ;
    (* hierconn *) wire [DEPTH_BITS-1:0] \dut.control.ahead_reg ;
    (* hierconn *) wire                  \dut.control.stored_reg ;
    (* hierconn *) wire                  \dut.control.fetched_reg ;
    (* hierconn *) wire [DEPTH_BITS-1:0] \dut.ram.kept_address ;
    (* hierconn *) wire                  \dut.ram.writes_kept ;
    (* hierconn *) wire [1:0]            \dut.ram.kept_word ;
    (* hierconn *) wire [1:0]            \dut.ram.read_reg ;

    wire                  started, out_valid, watching;
    wire [1:0]            out_data, watched;
    wire [9:0]            count, ahead;
    wire                  watch = wants_to_watch && \dut.ram.writes_kept ;
    wire [DEPTH_BITS-1:0] pointers_apart = \dut.write_address - \dut.read_address ;
    wire [DEPTH_BITS-1:0] next_read_address = \dut.read_address + 1'b1;
    wire [9:0]            in_ram = pointers_apart;

    start start (.*);
    patgen_top_queue #(.WIDTH(2)) dut (.*);
    scoreboard #(.LATENCY(4)) scoreboard (.*);
    ram_invariants #(.ADDRESS_BITS(DEPTH_BITS)) invariants (
        .fetched(\dut.control.fetched_reg ), .read_address(\dut.read_address ),
        .kept_address(\dut.ram.kept_address ), .kept_word(\dut.ram.kept_word ), .read_reg(\dut.ram.read_reg ), .*
    );

    always @* if (push) assume(count < (1 << DEPTH_BITS) - 1);

    // For the induction.
    always @* if (started) begin
        assert(\dut.control.ahead_reg == next_read_address);
        if (\dut.control.stored_reg ) assert(in_ram != 0);
    end
endmodule
