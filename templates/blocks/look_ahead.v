// Holds each beat until the two bytes after it are known, and then says what follows each
// of its bytes. A packet's last beat waits for nothing.
//
// Latency: 4 cycles for a packet's last beat.
module {= top =}_look_ahead #(
    // Bytes in a full beat, and bits in a count of them.
    parameter BYTES = 1,
    parameter COUNT_BITS = $clog2(BYTES + 1),
    // Bits that go with a beat.
    parameter PAYLOAD_BITS = 1
) (
    input  wire                    clk,
    input  wire                    rst,
    input  wire                    in_valid,
    input  wire                    in_last,
    // The packet was cut short after this beat, so what follows isn't known.
    input  wire                    in_cut,
    input  wire [COUNT_BITS-1:0]   in_count,
    input  wire [8*BYTES-1:0]      in_data,
    input  wire [PAYLOAD_BITS-1:0] in_payload,
    output reg                     out_valid,
    output reg                     out_last,
    output reg  [3*BYTES-1:0]      out_next,
    output reg  [PAYLOAD_BITS-1:0] out_payload
);

    // What follows a byte.
    localparam [2:0] PACKET_END = 0;
    localparam [2:0] FINAL_NEWLINE = 1;
    localparam [2:0] NEWLINE = 2;
    localparam [2:0] OTHER = 3;
    localparam [2:0] UNDERSCORE = 4;
    localparam [2:0] ALPHANUMERIC = 5;
    localparam [2:0] WIDE_ALPHANUMERIC = 6;
    localparam [2:0] UNKNOWN = 7;

    // A byte's own kind is one of those, or this.
    localparam [2:0] ZERO = 7;

    localparam [255:0] ALPHANUMERICS = 256'h07fffffe_07fffffe_03ff0000_00000000;

    function [2:0] kind(input [7:0] f_byte);
        case (f_byte)
            8'h00: kind = ZERO;
            8'h0a: kind = NEWLINE;
            8'h5f: kind = UNDERSCORE;
            default: kind = ALPHANUMERICS[f_byte] ? ALPHANUMERIC : OTHER;
        endcase
    endfunction

    // What follows, by the kinds of the next two bytes.
    function [2:0] following(input [2:0] f_first, input [2:0] f_second);
        case (f_first)
            ZERO: following = OTHER;
            NEWLINE: following = f_second == PACKET_END ? FINAL_NEWLINE : NEWLINE;
            ALPHANUMERIC: following = f_second == ZERO ? WIDE_ALPHANUMERIC : ALPHANUMERIC;
            default: following = f_first;
        endcase
    endfunction

    // The three beats at hand, from the newest to the oldest.
    reg                    new_valid_reg, middle_valid_reg, old_valid_reg;
    reg                    new_last_reg, middle_last_reg, old_last_reg;
    reg                    new_cut_reg, middle_cut_reg, old_cut_reg;
    reg [3*BYTES-1:0]      new_kinds_reg, middle_kinds_reg, old_kinds_reg;
    reg [PAYLOAD_BITS-1:0] new_payload_reg, middle_payload_reg, old_payload_reg;

    wire middle_moves = middle_valid_reg && (middle_last_reg || new_valid_reg);
    wire old_leaves = old_valid_reg && (old_last_reg || middle_moves);

    // Their kinds as far as the oldest one's packet goes.
    wire [3*BYTES-1:0] middle_kinds = middle_kinds_reg & {(3*BYTES){!old_last_reg}};
    wire [3*BYTES-1:0] new_kinds = new_kinds_reg & {(3*BYTES){!old_last_reg && !middle_last_reg}};
    wire [9*BYTES-1:0] kinds = {new_kinds, middle_kinds, old_kinds_reg};
    wire               is_cut = old_last_reg ? old_cut_reg : middle_last_reg && middle_cut_reg;
    wire               unused = &{1'b0, kinds};

    integer at;
    always @(posedge clk) begin
        new_valid_reg <= in_valid;
        new_last_reg <= in_last;
        new_cut_reg <= in_cut;
        new_payload_reg <= in_payload;
        for (at = 0; at < BYTES; at = at + 1) begin
            new_kinds_reg[3*at +: 3] <= in_count > at[COUNT_BITS-1:0] ? kind(in_data[8*at +: 8]) : PACKET_END;
        end

        middle_valid_reg <= new_valid_reg || middle_valid_reg && !middle_moves;
        if (new_valid_reg) begin
            middle_last_reg <= new_last_reg;
            middle_cut_reg <= new_cut_reg;
            middle_kinds_reg <= new_kinds_reg;
            middle_payload_reg <= new_payload_reg;
        end

        old_valid_reg <= middle_moves || old_valid_reg && !old_leaves;
        if (middle_moves) begin
            old_last_reg <= middle_last_reg;
            old_cut_reg <= middle_cut_reg;
            old_kinds_reg <= middle_kinds_reg;
            old_payload_reg <= middle_payload_reg;
        end

        out_valid <= old_leaves;
        out_last <= old_last_reg;
        out_payload <= old_payload_reg;
        for (at = 0; at < BYTES; at = at + 1) begin
            out_next[3*at +: 3] <= is_cut && kinds[3*(at+2) +: 3] == PACKET_END
                ? UNKNOWN : following(kinds[3*(at+1) +: 3], kinds[3*(at+2) +: 3]);
        end

        if (rst) begin
            new_valid_reg <= 1'b0;
            middle_valid_reg <= 1'b0;
            old_valid_reg <= 1'b0;
            out_valid <= 1'b0;
        end
    end

endmodule
