// The skid buffer loses nothing, and takes a word whenever it has space and wasn't paused.
module proof (
    input wire       clk,
    input wire       rst,
    input wire       pause,
    input wire       in_valid,
    input wire [1:0] in_data,
    input wire       out_ready,
    input wire       watch
);
    wire       started, in_ready, out_valid, watching;
    wire [1:0] out_data, watched;
    wire [9:0] count, ahead;
    wire       push = in_valid && in_ready;

    start start (.*);
    patgen_top_skid #(.WIDTH(2)) dut (.*);
    scoreboard #(.LATENCY(1)) scoreboard (.*);

    (* hierconn *) wire       \dut.spare_full ;
    (* hierconn *) wire [1:0] \dut.spare_reg ;

    reg was_paused;

    always @(posedge clk) was_paused <= pause && !rst;

    always @* if (started) begin
        assert(in_ready == (count < 2 && !was_paused));
        assert(out_valid == (count != 0));

        // For the induction.
        assert(count == out_valid + \dut.spare_full );
        if (watching && ahead == 1) assert(\dut.spare_reg == watched);
    end
endmodule
