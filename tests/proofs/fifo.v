// The FIFO loses nothing of a writer that stops within SLACK words of has_space falling.
module proof #(
    parameter DEPTH_BITS = 4,
    parameter SLACK = 3
) (
    input wire       clk,
    input wire       rst,
    input wire       push,
    input wire [1:0] in_data,
    input wire       out_ready,
    input wire       wants_to_watch
);
    localparam DEPTH = 1 << DEPTH_BITS;

    (* hierconn *) wire [DEPTH_BITS:0]   \dut.write_pointer_reg ;
    (* hierconn *) wire [DEPTH_BITS:0]   \dut.read_pointer_reg ;
    (* hierconn *) wire                  \dut.stored_reg ;
    (* hierconn *) wire                  \dut.fetched_reg ;
    (* hierconn *) wire [DEPTH_BITS-1:0] \dut.ram.kept_address ;
    (* hierconn *) wire                  \dut.ram.writes_kept ;
    (* hierconn *) wire [1:0]            \dut.ram.kept_word ;
    (* hierconn *) wire [1:0]            \dut.ram.read_reg ;

    wire                started, has_space, out_valid, watching;
    wire [1:0]          out_data, watched;
    wire [9:0]          count, ahead;
    wire                watch = wants_to_watch && \dut.ram.writes_kept ;
    wire [DEPTH_BITS:0] pointers_apart = \dut.write_pointer_reg - \dut.read_pointer_reg ;
    wire [9:0]          in_ram = pointers_apart;

    start start (.*);
    patgen_top_fifo #(.WIDTH(2), .DEPTH_BITS(DEPTH_BITS), .SLACK(SLACK)) dut (.*);
    scoreboard #(.LATENCY(3)) scoreboard (.*);
    ram_invariants #(.ADDRESS_BITS(DEPTH_BITS)) invariants (
        .fetched(\dut.fetched_reg ), .read_address(\dut.read_pointer_reg [DEPTH_BITS-1:0]),
        .kept_address(\dut.ram.kept_address ), .kept_word(\dut.ram.kept_word ), .read_reg(\dut.ram.read_reg ), .*
    );

    // The words pushed since has_space fell, and the cycles for which nothing has been inside.
    reg [4:0] late;
    reg [1:0] empty;

    always @(posedge clk) begin
        late <= has_space || rst ? 0 : late + push;
        empty <= {empty[0], count == 0};
    end

    always @* if (push && !has_space) assume(late < SLACK);

    always @* if (started) begin
        assert(in_ram <= DEPTH - SLACK + late && late <= SLACK);
        if (&empty) assert(has_space);

        // For the induction.
        assert(\dut.stored_reg == (in_ram != 0));
    end
endmodule
