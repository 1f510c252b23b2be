// Lets a stream of beats pass, and queues a note of each packet's first one for a
// stage that follows the engine.
//
// Latency: none for the beats, and 4 cycles for a note.
module {= top =}_tap #(
{% include "shell/beat_parameters.vh" %},
    // Bits in a note. The queue holds 2 ** DEPTH_BITS.
    parameter NOTE_BITS = 1,
    parameter DEPTH_BITS = 4
) (
    input  wire                 clk,
    input  wire                 rst,
    input  wire                 in_valid,
    output wire                 in_ready,
    input  wire [BEAT_BITS-1:0] in_data,
    input  wire [NOTE_BITS-1:0] in_note,
    output wire                 out_valid,
    input  wire                 out_ready,
    output wire [BEAT_BITS-1:0] out_data,
    output wire                 note_valid,
    input  wire                 note_ready,
    output wire [NOTE_BITS-1:0] note
);

    wire                room;
    reg                 first_reg, push_reg;
    reg [NOTE_BITS-1:0] note_reg;

    assign {out_valid, in_ready, out_data} = {in_valid && room, out_ready && room, in_data};

    always @(posedge clk) begin
        if (in_valid && in_ready) first_reg <= in_data[8*BYTES + COUNT_BITS];
        push_reg <= in_valid && in_ready && first_reg;
        note_reg <= in_note;
        if (rst) {first_reg, push_reg} <= 2'b10;
    end

    {= top =}_fifo #(.WIDTH(NOTE_BITS), .DEPTH_BITS(DEPTH_BITS), .SLACK(2)) notes (
        .clk(clk), .rst(rst), .room(room), .push(push_reg), .in_data(note_reg),
        .out_valid(note_valid), .out_ready(note_ready), .out_data(note)
    );

endmodule
