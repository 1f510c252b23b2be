// Passes only each match line's first match in a packet.
//
// Latency: 1 cycle.
module {= top =}_first_lines #(
    // Bytes in a beat, and patterns.
    parameter BYTES = 1,
    parameter LINES = 1
) (
    input  wire                   clk,
    // As an island takes it: three cycles before the lines of a packet's last beat.
    input  wire                   early_clear,
    // By byte, then pattern. They are low between beats.
    input  wire [BYTES*LINES-1:0] lines,
    output reg  [BYTES*LINES-1:0] firsts
);

    reg  [1:0] clears_reg;
    wire       clear;

    always @(posedge clk) clears_reg <= {clears_reg[0], early_clear};

    {= top =}_relay own_clear (.clk(clk), .in(clears_reg[1]), .out(clear));

    reg [LINES-1:0]       seen_reg, seen;
    reg [BYTES*LINES-1:0] fresh;

    integer at;
    always @* begin
        seen = seen_reg;
        for (at = 0; at < BYTES; at = at + 1) begin
            fresh[at*LINES +: LINES] = lines[at*LINES +: LINES] & ~seen;
            seen = seen | lines[at*LINES +: LINES];
        end
    end

    always @(posedge clk) begin
        firsts <= fresh;
        seen_reg <= seen;
        if (clear) seen_reg <= 0;
    end

endmodule
