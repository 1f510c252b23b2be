// Puts each beat in lower case, above the bytes before it, so that a window can end at any
// of its bytes. A window may reach back into the packet before; a verifier sorts that out.
//
// Latency: 1 cycle.
module {= top =}_window_former #(
    // Bytes in a full beat, and bits in a count of them.
    parameter BYTES = 4,
    parameter COUNT_BITS = $clog2(BYTES + 1),
    // Bytes in the longest window, at least 2.
    parameter WINDOW = 4
) (
    input  wire                          clk,
    input  wire                          rst,
    input  wire                          in_valid,
    input  wire                          in_last,
    input  wire [COUNT_BITS-1:0]         in_count,
    input  wire [8*BYTES-1:0]            in_data,
    // With flows: the beat is of the flow's earlier bytes, where no window is to end.
    input  wire                          in_replayed,

    output reg                           out_valid,
    output reg                           out_last,
    // The verifiers are to hear of this beat, to know how far the input has come:
    // it is its packet's last, or one in 16.
    output reg                           out_marked,
    output reg  [COUNT_BITS-1:0]         out_count,
    // The packet's beats before this one.
    output reg  [32-COUNT_BITS:0]        out_beat,
    // The bytes at which a window ends.
    output reg  [BYTES-1:0]              out_present,
    output reg  [8*(BYTES+WINDOW-1)-1:0] out_bytes = 0
);

    reg  [32-COUNT_BITS:0] beat_reg;
    wire [8*BYTES-1:0]     folded;

    {= top =}_case_folder folders [BYTES-1:0] (.in(in_data), .out(folded));

    always @(posedge clk) begin
        out_valid <= in_valid;
        out_last <= in_last;
        out_marked <= in_last || &beat_reg[3:0];
        out_count <= in_count;
        out_beat <= beat_reg;
        out_present <= ~({BYTES{1'b1}} << in_count) & ~{BYTES{in_replayed}};
        if (in_valid) begin
            out_bytes <= {folded, out_bytes[8*BYTES +: 8*(WINDOW-1)]};
            beat_reg <= beat_reg + 1'b1;
        end
        if (rst || in_valid && in_last) beat_reg <= 0;
        if (rst) out_valid <= 1'b0;
    end

endmodule
