// Plays beats.txt through a filter, with gaps and stalls, and prints each byte that leaves,
// and after each frame its verdict. A line of the file is a beat's tlast, tkeep and tdata.
module filter_bench;

    parameter BYTES = 1;

    reg clk = 1'b0, rst = 1'b1;
    reg in_valid = 1'b0, in_last, out_ready = 1'b0;
    reg [BYTES-1:0]   in_keep;
    reg [8*BYTES-1:0] in_data;

    wire               in_ready, out_valid, out_last;
    wire [BYTES-1:0]   out_keep;
    wire [8*BYTES-1:0] out_data;
    wire [1:0]         verdict;

    patgen_top_filter filter (
        .clk(clk), .rst(rst),
        .s_axis_tvalid(in_valid), .s_axis_tready(in_ready), .s_axis_tdata(in_data), .s_axis_tkeep(in_keep), .s_axis_tlast(in_last),
        .m_axis_tvalid(), .m_axis_tready(1'b1), .m_axis_tdata(), .m_axis_tlast(),
        .frame_axis_tvalid(out_valid), .frame_axis_tready(out_ready), .frame_axis_tdata(out_data),
        .frame_axis_tkeep(out_keep), .frame_axis_tlast(out_last), .frame_axis_tdest(verdict)
    );

    integer           file, at, quiet = 0;
    reg               last;
    reg [BYTES-1:0]   keep;
    reg [8*BYTES-1:0] data;

    initial file = $fopen("../beats.txt", "r");

    always #5 clk = !clk;

    always @(posedge clk) begin
        rst <= 1'b0;
        out_ready <= $random % 4 != 0;
        if (!rst && (!in_valid || in_ready)) begin
            in_valid <= 1'b0;
            if ($random % 8 != 0) in_valid <= $fscanf(file, "%h %h %h\n", last, keep, data) == 3;
            in_last <= last;
            in_keep <= keep;
            in_data <= data;
        end
        if (!rst && out_valid && out_ready) begin
            for (at = 0; at < BYTES; at = at + 1) begin
                if (out_keep[at]) $write("%h", out_data[8*at +: 8]);
            end
            if (out_last) $display(" %0d", verdict);
        end
        quiet <= !rst && out_valid ? 0 : quiet + 1;
        if (quiet == 1000) $finish;
    end

endmodule
