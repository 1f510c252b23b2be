// Under --overflow drop, stands before whatever may be slower than its input. When
// its buffer is full it cuts a packet short or keeps it out altogether, and it
// notes every packet for the settlement.
//
// Latency: 4 cycles.
module {= top =}_admission #(
{% include "shell/beat_parameters.vh" %},
    // The buffer holds 2 ** DEPTH_BITS beats, and the queue as many notes.
    parameter DEPTH_BITS = 8
) (
    input  wire                 clk,
    input  wire                 rst,
    input  wire                 in_valid,
    output wire                 in_ready,
    input  wire [BEAT_BITS-1:0] in_data,
    // This packet is to be flagged lost; to be kept out. With this beat it is not whole.
    input  wire                 doubt,
    input  wire                 refuse,
    output wire                 broken,
    output wire                 out_valid,
    input  wire                 out_ready,
    output wire [BEAT_BITS-1:0] out_data,
    // {kept out, lost, length}. While crowded, one must be taken in each cycle.
    output wire                 note_valid,
    input  wire                 note_ready,
    output wire [33:0]          note,
    output wire                 crowded,
    // A note is queued, though it may not have reached the queue's output.
    output wire                 noted
);

    localparam LAST = 8*BYTES + COUNT_BITS;

    reg                 first_reg, dropping_reg, push_reg, noting_reg, out_reg, lost_reg, crowded_reg, noted_reg;
    reg [31:0]          length_reg;
    reg [BEAT_BITS-1:0] beat_reg;
    reg [DEPTH_BITS:0]  notes_reg;

    wire room;
    wire take = in_valid && in_ready;
    wire last = in_data[LAST];
    wire admit = first_reg ? room && !refuse : !dropping_reg;

    assign broken = !admit || !room && !last;

    always @(posedge clk) begin
        push_reg <= take && admit;
        beat_reg <= {in_data[BEAT_BITS-1:LAST+1], last || !room, in_data[LAST-1:0]};
        noting_reg <= take && last;
        if (take) begin
            {first_reg, dropping_reg, lost_reg} <= {last, broken, broken || doubt};
            if (first_reg) out_reg <= !admit;
            length_reg <= (first_reg ? 0 : length_reg) + { {(32-COUNT_BITS){1'b0}}, in_data[8*BYTES +: COUNT_BITS]};
        end
        if (noting_reg != (note_valid && note_ready)) notes_reg <= noting_reg ? notes_reg + 1'b1 : notes_reg - 1'b1;
        crowded_reg <= notes_reg[DEPTH_BITS] || &notes_reg[DEPTH_BITS-1:6];
        noted_reg <= |notes_reg;
        if (rst) begin
            first_reg <= 1'b1;
            {push_reg, noting_reg, notes_reg, crowded_reg, noted_reg} <= 0;
        end
    end

    assign {crowded, noted} = {crowded_reg, noted_reg};

    {= top =}_fifo #(.WIDTH(BEAT_BITS), .DEPTH_BITS(DEPTH_BITS), .SLACK(4)) buffer (
        .clk(clk), .rst(rst), .room(room), .push(push_reg), .in_data(beat_reg),
        .out_valid(out_valid), .out_ready(out_ready), .out_data(out_data)
    );

    {= top =}_fifo #(.WIDTH(34), .DEPTH_BITS(DEPTH_BITS), .SLACK(2)) notes (
        .clk(clk), .rst(rst), .room(in_ready), .push(noting_reg), .in_data({out_reg, lost_reg, length_reg}),
        .out_valid(note_valid), .out_ready(note_ready), .out_data(note)
    );

endmodule
