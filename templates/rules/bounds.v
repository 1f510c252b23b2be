// The first and the last place at which an instruction's bytes may start.
//
// Latency: 3 cycles.
module {= top =}_rule_bounds #(
    // Bits in a place in a packet. A bound has two more, and a sign.
    parameter PLACE_BITS = 15,
    parameter BOUND_BITS = PLACE_BITS + 3
) (
    input  wire                  clk,
    // The instruction's places, which count from the base, and its bytes.
    input  wire [PLACE_BITS-1:0] base,
    input  wire [15:0]           first,
    input  wire [15:0]           last,
    input  wire [PLACE_BITS-1:0] size,
    // They start at the mark or later, and end from least_end to the packet's length.
    input  wire [PLACE_BITS-1:0] mark,
    input  wire [PLACE_BITS-1:0] least_end,
    input  wire [PLACE_BITS-1:0] length,
    // A search that goes on has its bounds already.
    input  wire                  goes_on,
    input  wire [PLACE_BITS-1:0] known_from,
    input  wire [PLACE_BITS-1:0] known_to,

    output reg signed [BOUND_BITS-1:0] from,
    output reg signed [BOUND_BITS-1:0] to
);

    function [BOUND_BITS-1:0] of_place(input [PLACE_BITS-1:0] f_place);
        of_place = {3'd0, f_place};
    endfunction

    function [BOUND_BITS-1:0] of_offset(input [15:0] f_offset);
        of_offset = { {(BOUND_BITS-16){f_offset[15]}}, f_offset};
    endfunction

    reg signed [BOUND_BITS-1:0] by_first1_reg, by_mark1_reg, by_end1_reg, by_last1_reg, by_length1_reg;
    reg signed [BOUND_BITS-1:0] from2_reg, by_end2_reg, to2_reg;
    reg                         goes_on1_reg, goes_on2_reg;
    reg [PLACE_BITS-1:0]        known_from1_reg, known_from2_reg, known_to1_reg, known_to2_reg;

    always @(posedge clk) begin
        by_first1_reg <= of_place(base) + of_offset(first);
        by_mark1_reg <= of_place(mark);
        by_end1_reg <= of_place(least_end) - of_place(size);
        by_last1_reg <= of_place(base) + of_offset(last);
        by_length1_reg <= of_place(length) - of_place(size);
        goes_on1_reg <= goes_on;
        known_from1_reg <= known_from;
        known_to1_reg <= known_to;

        from2_reg <= by_first1_reg > by_mark1_reg ? by_first1_reg : by_mark1_reg;
        by_end2_reg <= by_end1_reg;
        to2_reg <= by_last1_reg < by_length1_reg ? by_last1_reg : by_length1_reg;
        goes_on2_reg <= goes_on1_reg;
        known_from2_reg <= known_from1_reg;
        known_to2_reg <= known_to1_reg;

        from <= goes_on2_reg ? of_place(known_from2_reg) : from2_reg > by_end2_reg ? from2_reg : by_end2_reg;
        to <= goes_on2_reg ? of_place(known_to2_reg) : to2_reg;
    end

endmodule
