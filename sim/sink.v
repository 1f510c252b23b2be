// Writes one channel's records to a file. A line is whether the record is a packet's
// last, the record, tuser and tid, in hex.
//
// With MOST_EXPECTED above 0 it checks them too, against a file that has for
// each packet a line of its count of matches, its closing record and its tuser,
// and then a line for each match, in ascending order: the record, and whether
// it is its pattern's first in the packet.
module {= top =}_sink #(
    parameter CHANNEL = 0,
    parameter USER_BITS = 1,
    parameter FLOW_BITS = 1,
    parameter RECORDS = 1,
    parameter MAY_LOSE = 0,
    parameter FIRST_ONLY = 0,
    // Whether the matches are rules, of which a lost packet may give any.
    parameter RULES = 0,
    // At least the most matches of one packet.
    parameter MOST_EXPECTED = 0
) (
    input  wire                 clk,
    input  wire                 rst,
    input  wire [31:0]          stalls,
    input  wire [31:0]          seed,
    output reg                  fault = 1'b0,
    input  wire [RECORDS*64-1:0] beat,
    input  wire [RECORDS*8-1:0] tkeep,
    input  wire [FLOW_BITS-1:0] tid,
    input  wire [USER_BITS-1:0] tuser,
    input  wire                 tvalid,
    output wire                 tready,
    input  wire                 tlast
);

    wire stalled;

    {= top =}_chance #(.STREAM(2 * CHANNEL + 1)) chance (
        .clk(clk), .rst(rst), .percent(stalls), .seed(seed), .happens(stalled)
    );

    assign tready = !stalled;

    reg [8*64-1:0]      name;
    integer             records = 0;
    integer             expected = 0;
    reg [63:0]          wanted [0:MOST_EXPECTED];
    reg                 is_first [0:MOST_EXPECTED];
    reg                 arrived [0:MOST_EXPECTED];
    reg [63:0]          closing, record, tdata, candidate;
    reg [USER_BITS-1:0] user;
    reg                 first, lost, last, has_candidate;
    integer             packet, count, fields, low, high, slot;

    task read_packet;
        begin
            if ($fscanf(expected, "%h %h %h\n", count, closing, user) != 3) {count, closing} = 0;
            has_candidate = 1'b0;
            for (low = 0; low < count; low = low + 1) begin
                fields = $fscanf(expected, "%h %h\n", record, first);
                {wanted[low], is_first[low], arrived[low]} = {record, first, 1'b0};
            end
        end
    endtask

    task complain(input [8*10-1:0] what, input [63:0] which);
        begin
            $display("FAULT: packet %0d of channel %0d: %0s record %h", packet, CHANNEL, what, which);
            fault <= 1'b1;
        end
    endtask

    task check_match;
        begin
            low = 0;
            high = count;
            while (low < high) begin
                if (wanted[(low + high) / 2] < tdata) low = (low + high) / 2 + 1;
                else high = (low + high) / 2;
            end
            if (low < count && wanted[low] == tdata && !arrived[low]) arrived[low] = 1'b1;
            else if (RULES && tdata[63:32] <= closing[63:32]) {has_candidate, candidate} = {1'b1, tdata};
            else complain("unexpected", tdata);
        end
    endtask

    task check_closing;
        begin
            lost = closing[0] || MAY_LOSE && tdata[0];
            // With the rules of a lost packet, a sentinel may be missed or come on top.
            if (RULES && lost) closing[2] = tdata[2];
            if (tdata != {closing[63:1], lost} || tuser != user) complain("wrong", tdata);
            if (has_candidate && !lost) complain("unexpected", candidate);
            for (low = 0; low < count && !lost; low = low + 1) begin
                if (arrived[low] != (is_first[low] || !FIRST_ONLY)) begin
                    complain(arrived[low] ? "repeated" : "missing", wanted[low]);
                end
            end
            packet = packet + 1;
            read_packet;
        end
    endtask

    always @(posedge clk) begin
        if (rst) begin
            if (records != 0) $fclose(records);
            $sformat(name, "{= crate::bundle::TESTBENCH =}/records_%0d.txt", CHANNEL);
            records = $fopen(name, "w");
            if (MOST_EXPECTED > 0) begin
                if (expected != 0) $fclose(expected);
                $sformat(name, "{= crate::bundle::TESTBENCH =}/expected_%0d.txt", CHANNEL);
                expected = $fopen(name, "r");
                packet = 0;
                read_packet;
            end
        end else if (tvalid && tready) begin
            for (slot = 0; slot < RECORDS; slot = slot + 1) begin
                tdata = beat[slot*64 +: 64];
                last = tlast && tkeep >> 8*slot + 8 == 0;
                if (tkeep[slot*8]) begin
                    $fwrite(records, "%h %h %h %h\n", last, tdata, tuser, tid);
                    if (MOST_EXPECTED > 0 && last) check_closing;
                    else if (MOST_EXPECTED > 0) check_match;
                end
            end
        end
    end

endmodule
