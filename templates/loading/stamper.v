// Gives every beat of a packet the stamp that its first one met, and says whether a
// packet that began before the last commit is still inside.
//
// Latency: none for the stamp. Draining rises 2 cycles after a commit.
module {= top =}_stamper #(
    // Bits in a stamp.
    parameter WIDTH = 1
) (
    input  wire             clk,
    input  wire             rst,
    // A beat comes in; it is a packet's last; a packet closes.
    input  wire             taken,
    input  wire             last,
    input  wire             closed,
    // High in the second cycle of a new stamp.
    input  wire             commit,
    input  wire [WIDTH-1:0] stamp,
    output wire [WIDTH-1:0] packet_stamp,
    output reg              draining
);

    reg             first_reg, began_reg, closed_reg, waiting_reg;
    reg [WIDTH-1:0] held_reg;
    // Packets that have begun, that have closed, and that had begun at the last commit.
    reg [17:0]      begun_reg, ended_reg, goal_reg;

    assign packet_stamp = first_reg ? stamp : held_reg;

    always @(posedge clk) begin
        if (taken) first_reg <= last;
        held_reg <= packet_stamp;
        began_reg <= taken && first_reg;
        closed_reg <= closed;
        if (began_reg) begun_reg <= begun_reg + 1'b1;
        if (closed_reg) ended_reg <= ended_reg + 1'b1;
        if (commit) goal_reg <= begun_reg;
        waiting_reg <= commit || waiting_reg && ended_reg != goal_reg;
        draining <= waiting_reg;
        if (rst) begin
            first_reg <= 1'b1;
            began_reg <= 1'b0;
            closed_reg <= 1'b0;
            waiting_reg <= 1'b0;
            begun_reg <= 0;
            ended_reg <= 0;
        end
    end

endmodule
