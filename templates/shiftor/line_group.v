// Turns the match lines of a few patterns into their share of each byte's code,
// and says at which bytes one of them matches for the first time in its packet.
//
// Latency: 1 cycle.
module {= top =}_line_group #(
    // Bytes in a beat.
    parameter BYTES = 1,
    // As in the line encoder.
    parameter LINES = 1,
    parameter CODE_BITS = 1,
    parameter [CODE_BITS*LINES-1:0] TERMS = 0,
    // The lines whose matches are remembered. The others are always fresh.
    parameter [LINES-1:0] TRACKED = 0
) (
    input  wire                       clk,
    // This beat is valid; it is a packet's last.
    input  wire                       step,
    input  wire                       clear,
    // By pattern, then byte.
    input  wire [LINES*BYTES-1:0]     lines,
    output wire [BYTES*CODE_BITS-1:0] shares,
    output wire [BYTES-1:0]           fresh
);

    reg  [BYTES*LINES-1:0] by_byte, first_by_byte;
    reg  [LINES-1:0]       anywhere;
    // In a very wide beat, the bytes that follow a tracked pattern's first match in it.
    wire [LINES*BYTES-1:0] later;

    genvar tracked;
    generate
        for (tracked = 0; tracked < LINES; tracked = tracked + 1) begin : g_line
            if (BYTES >= {= crate::engine::shiftor::VERY_WIDE =} && TRACKED[tracked]) begin : g_first
                {= top =}_above_lowest #(.WIDTH(BYTES)) order (.bits(lines[tracked*BYTES +: BYTES]), .later(later[tracked*BYTES +: BYTES]));
            end else begin : g_all
                assign later[tracked*BYTES +: BYTES] = 0;
            end
        end
    endgenerate

    integer line, at;
    always @* begin
        for (line = 0; line < LINES; line = line + 1) begin
            anywhere[line] = |lines[line*BYTES +: BYTES];
            for (at = 0; at < BYTES; at = at + 1) begin
                first_by_byte[at*LINES + line] = lines[line*BYTES + at] && !later[line*BYTES + at];
                by_byte[at*LINES + line] = lines[line*BYTES + at];
            end
        end
    end

    reg [LINES-1:0] seen_reg;

    always @(posedge clk) begin
        if (step) seen_reg <= (seen_reg | anywhere) & TRACKED;
        if (clear) seen_reg <= {LINES{1'b0}};
    end

    genvar index;
    generate
        for (index = 0; index < BYTES; index = index + 1) begin : g_byte
            reg fresh_reg;

            always @(posedge clk) fresh_reg <= |(first_by_byte[index*LINES +: LINES] & ~(seen_reg & TRACKED));

            assign fresh[index] = fresh_reg;

            {= top =}_line_encoder #(.LINES(LINES), .CODE_BITS(CODE_BITS), .TERMS(TERMS)) encoder (
                .clk(clk), .lines(by_byte[index*LINES +: LINES]), .share(shares[index*CODE_BITS +: CODE_BITS])
            );
        end
    endgenerate

endmodule
