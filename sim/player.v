// Plays bus scripts on the AXI4-Lite port. A line of its file is a code, an address, a
// mask, a value, and the script and the line that it came from, in hex. The codes are:
//
//   0 write   1 expect   2 wait   3 start an update once so many packets have begun
//   4 an update is done   5 let the traffic start
module {= top =}_player (
    input  wire        clk,
    input  wire        rst,
    input  wire [31:0] packets,
    output reg         go,
    output reg         done,
    output reg  [31:0] started,
    output reg  [31:0] finished,
    // A step was completed.
    output reg         moved,
    output reg         fault = 1'b0,

    output reg  [31:0] address = 0,
    output reg  [31:0] value = 0,
    output reg         awvalid = 1'b0,
    input  wire        awready,
    output reg         wvalid = 1'b0,
    input  wire        wready,
    input  wire [1:0]  bresp,
    input  wire        bvalid,
    output reg         arvalid = 1'b0,
    input  wire        arready,
    input  wire [31:0] rdata,
    input  wire        rvalid
);

    integer    file = 0;
    reg        busy;
    reg [31:0] code, at, mask, word, script, line;

    always @(posedge clk) begin
        moved <= 1'b0;
        if (awready) awvalid <= 1'b0;
        if (wready) wvalid <= 1'b0;
        if (arready) arvalid <= 1'b0;
        if (rst) begin
            if (file != 0) $fclose(file);
            file = $fopen("{= crate::bundle::TESTBENCH =}/steps.txt", "r");
            {go, done, started, finished, busy, awvalid, wvalid, arvalid} <= 0;
        end else if (!busy && !done) begin
            if ($fscanf(file, "%h %h %h %h %h %h\n", code, at, mask, word, script, line) == 6) begin
                {address, value, busy} <= {at, word, 1'b1};
                {awvalid, wvalid, arvalid} <= {code == 0, code == 0, code == 1 || code == 2};
            end else begin
                done <= 1'b1;
            end
        end else if (busy && code >= 3 && packets >= value) begin
            if (code == 3) started <= started + 1;
            if (code == 4) finished <= finished + 1;
            {go, busy} <= {go || code == 5, 1'b0};
        end else if (bvalid && bresp != 0 || rvalid && code == 1 && (rdata & mask) !== value) begin
            if (bvalid) $display("FAULT: script %0d:%0d: the core refused the write", script, line);
            else $display("FAULT: script %0d:%0d: read %h, not %h: the script is for another core or set", script, line, rdata & mask, value);
            fault <= 1'b1;
        end else if (bvalid || rvalid && (rdata & mask) === value) begin
            {busy, moved} <= 2'b01;
        end else if (rvalid) begin
            arvalid <= 1'b1;
        end
    end

endmodule
