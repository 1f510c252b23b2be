// Plays one channel's file of beats. A line is tlast, tkeep, tdata, tuser, what else
// travels with the packet, and the first cycle in which the beat may be offered, in hex.
module {= top =}_source #(
    parameter CHANNEL = 0,
    parameter BYTES = 1,
    parameter USER_BITS = 1,
    parameter FIELD_BITS = 1
) (
    input  wire                 clk,
    input  wire                 rst,
    input  wire                 go,
    input  wire [31:0]          gaps,
    input  wire [31:0]          seed,
    output reg                  done,
    output reg  [BYTES*8-1:0]   tdata,
    output reg  [BYTES-1:0]     tkeep,
    output reg  [USER_BITS-1:0] tuser,
    output reg  [FIELD_BITS-1:0] fields,
    output reg                  tvalid = 1'b0,
    input  wire                 tready,
    output reg                  tlast
);

    wire idle;

    {= top =}_chance #(.STREAM(2 * CHANNEL)) chance (
        .clk(clk), .rst(rst), .percent(gaps), .seed(seed), .happens(idle)
    );

    reg [8*64-1:0]      name;
    integer             file = 0;
    integer             values_read;
    reg [BYTES*8-1:0]   data;
    reg [BYTES-1:0]     keep;
    reg [USER_BITS-1:0] user;
    reg [FIELD_BITS-1:0] next_fields;
    reg                 last, waiting;
    reg [63:0]          due, now;

    always @(posedge clk) begin
        now <= rst || !go ? 0 : now + 1;
        if (rst) begin
            if (file != 0) $fclose(file);
            $sformat(name, "{= crate::bundle::TESTBENCH =}/beats_%0d.txt", CHANNEL);
            file = $fopen(name, "r");
            if (file == 0) begin
                $display("FAIL: can't open %0s: run in the core's folder", name);
                $finish;
            end
            waiting = 1'b0;
            done <= 1'b0;
            tvalid <= 1'b0;
        end else if (!tvalid || tready) begin
            if (!done && !waiting) begin
                values_read = $fscanf(file, "%h %h %h %h %h %h\n", last, keep, data, user, next_fields, due);
                waiting = values_read == 6;
                done <= !waiting;
            end
            tvalid <= waiting && go && !idle && now >= due;
            if (waiting && go && !idle && now >= due) begin
                {tlast, tkeep, tdata, tuser} <= {last, keep, data, user};
                fields <= next_fields;
                waiting = 1'b0;
            end else begin
`ifdef NETLIST
                {tlast, tkeep, tdata, tuser, fields} <= ~{tlast, tkeep, tdata, tuser, fields};
`else
                {tlast, tkeep, tdata, tuser, fields} <= {(1 + BYTES*9 + USER_BITS + FIELD_BITS){1'bx}};
`endif
            end
        end
    end

`ifdef NETLIST
    // A netlist's lookup tables pass on X where the logic they stand for would not.
    initial {tlast, tkeep, tdata, tuser, fields} = 0;
`endif

endmodule
