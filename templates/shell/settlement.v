// Closes each packet that the admission noted, with its true length. When notes
// crowd it closes packets at once, as lost, and discards their hits when they come.
//
// A rule's record has the packet's length too, which the rule's own stage doesn't know
// of a packet that was cut short. So such a record waits for the note, and takes it from there.
//
// Latency: 1 cycle.
module {= top =}_settlement #(
{% include "shell/record_parameters.vh" %},
    // Whether the matches are rules.
    parameter RULES = 0
) (
    input  wire                 clk,
    input  wire                 rst,
    input  wire                 in_valid,
    output wire                 in_ready,
    input  wire [BEAT_BITS-1:0] in_data,
    input  wire                 note_valid,
    output wire                 note_ready,
    input  wire [33:0]          note,
    input  wire                 crowded,
    input  wire                 noted,
    output wire                 out_valid,
    input  wire                 out_ready,
    output wire [BEAT_BITS-1:0] out_data
);

    // Packets that are closed, but still under way.
    reg [19:0] owed_reg;
    reg        owing_reg;

    wire room;
    wire last = in_data[BEAT_BITS-1];
    wire kept_out = note[33];
    wire at_once = note_valid && (kept_out || crowded);
    // A hit needs no note while its packet still comes in, but may not overtake that of one kept out.
    wire passes = in_valid && !owing_reg && (!last && RULES == 0 && !noted || note_valid);
    wire closes = at_once || passes && last;
    wire borrow = room && at_once && !kept_out;
    wire repay = owing_reg && in_valid && last;

    assign in_ready = owing_reg || room && passes && !at_once;
    assign note_ready = room && closes;

    always @(posedge clk) begin
        if (borrow != repay) begin
            owed_reg <= borrow ? owed_reg + 1'b1 : owed_reg - 1'b1;
            owing_reg <= borrow || owed_reg != 1;
        end
        if (rst) {owed_reg, owing_reg} <= 0;
    end

    reg [BEAT_BITS-1:0] passing, closing;

    integer record;
    always @* begin
        passing = in_data;
        for (record = 0; record < RECORDS; record = record + 1) begin
            if (RULES != 0) passing[record*MATCH_BITS + ID_BITS +: 32] = note[31:0];
        end
        closing = 0;
        closing[ID_BITS +: 32] = note[31:0];
        closing[BEAT_BITS-2 +: 2] = {1'b1, at_once || note[32] || in_data[BEAT_BITS-2]};
    end

    {= top =}_skid #(.WIDTH(BEAT_BITS)) result (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(at_once || passes), .in_ready(room), .in_data(closes ? closing : passing),
        .out_valid(out_valid), .out_ready(out_ready), .out_data(out_data)
    );

endmodule
