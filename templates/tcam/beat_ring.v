// Holds four beats for the windows that move over them, and lets the oldest go when all
// have passed it. A beat's number counts to 8, so that a full ring differs from an empty one.
//
// Latency: 1 cycle to the windows, and 1 from their passing.
module {= top =}_beat_ring #(
    // Bytes in a full beat, bits in a count of them, and bits that go with a beat.
    parameter BYTES = 1,
    parameter COUNT_BITS = 1,
    parameter FIELD_BITS = 1,
    // 1 to fill a slot in the cycle in which it is left, as a lookup in every cycle needs.
    parameter HURRIED = 1
) (
    input  wire                  clk,
    input  wire                  rst,
    input  wire                  in_valid,
    output wire                  in_ready,
    input  wire                  in_last,
    input  wire [COUNT_BITS-1:0] in_count,
    input  wire [8*BYTES-1:0]    in_data,
    input  wire [FIELD_BITS-1:0] in_fields,

    // By number: the beat is there. By slot: it is being written, and what it has.
    output reg  [7:0]              filled,
    output wire [3:0]              writing,
    output reg  [3:0]              lasts,
    output reg  [4*BYTES-1:0]      present,
    output reg  [4*8*BYTES-1:0]    bytes,
    output reg  [4*FIELD_BITS-1:0] fields,
    output reg  [2:0]              oldest,
    input  wire                    passed,

    output reg                     out_valid,
    output reg                     out_last,
    output reg  [COUNT_BITS-1:0]   out_count
);

    reg [2:0]              next_reg;
    reg [4*COUNT_BITS-1:0] counts_reg;

    assign in_ready = HURRIED != 0 && passed || !filled[next_reg ^ 3'd4];
    assign writing = {3'd0, in_valid} << next_reg[1:0];

    initial begin
        lasts = 0;
        present = 0;
        bytes = 0;
        fields = 0;
    end

    integer slot;
    always @(posedge clk) begin
        for (slot = 0; slot < 4; slot = slot + 1) begin
            if (writing[slot]) begin
                lasts[slot] <= in_last;
                counts_reg[slot*COUNT_BITS +: COUNT_BITS] <= in_count;
                present[slot*BYTES +: BYTES] <= ~({BYTES{1'b1}} << in_count);
                fields[slot*FIELD_BITS +: FIELD_BITS] <= in_fields;
                bytes[slot*8*BYTES +: 8*BYTES] <= in_data;
            end
            if (oldest[1:0] == slot[1:0]) out_count <= counts_reg[slot*COUNT_BITS +: COUNT_BITS];
        end
        filled <= filled & ~({7'd0, passed} << oldest) | {7'd0, in_valid} << next_reg;
        if (in_valid) next_reg <= next_reg + 1'b1;
        if (passed) oldest <= oldest + 1'b1;
        out_valid <= passed;
        out_last <= lasts[oldest[1:0]];
        if (rst) begin
            filled <= 0;
            next_reg <= 0;
            oldest <= 0;
            out_valid <= 1'b0;
        end
    end

endmodule
