// Holds an entry's protocols, port, length and guard against a packet.
//
// Latency: 2 cycles in which advance is high.
module {= top =}_rule_entry_test #(
    // Bits in a rule's id, in a program's address and in an entry.
    parameter ID_BITS = {= widths.id =},
    parameter PROGRAM_BITS = {= widths.program =},
    parameter ENTRY_BITS = {= Entry::layout(widths.clone()).bits() =},
    // Bits in a place in a packet, and in a frame's headers.
    parameter PLACE_BITS = 15,
    parameter FRAME_BITS = 58
) (
    input  wire                    clk,
    input  wire                    advance,

    input  wire [ENTRY_BITS-1:0]   entry,
    input  wire [FRAME_BITS-1:0]   frame,
    input  wire [PLACE_BITS-1:0]   length,
    input  wire [{= 8 * GUARDED_BYTES - 1 =}:0]            first_bytes,

    output reg                     fits,
    output reg  [ID_BITS-1:0]      id,
    output reg                     has_program,
    output reg  [PROGRAM_BITS-1:0] program_address
);

{% include "rules/frame_layout.vh" %}

    {= Entry::layout(widths.clone()).places("ENTRY_") =}

    wire [1:0]            protocol = frame[PROTOCOL +: 2];
    wire [3:0]            protocols = {entry[ENTRY_PROTOCOLS +: 3], 1'b1};
    wire [15:0]           port = entry[ENTRY_TESTS_SOURCE] ? frame[SOURCE_PORT +: 16] : frame[DESTINATION_PORT +: 16];
    wire [PLACE_BITS-1:0] bound = entry[ENTRY_LENGTH +: PLACE_BITS];
    wire                  unused = &{1'b0, frame[CONTROL +: 16], frame[IP_PROTOCOL +: 8]};

    reg                    has_protocol_reg, has_no_ports_reg, from_least_reg, to_most_reg, has_length_reg;
    reg [7:0]              guarded_reg, mask_reg, value_reg;
    reg [ID_BITS-1:0]      id_reg;
    reg [PROGRAM_BITS-1:0] program_reg;

    wire has_port = has_no_ports_reg || from_least_reg && to_most_reg;

    always @(posedge clk) begin
        if (advance) begin
            has_protocol_reg <= protocols[protocol];
            has_no_ports_reg <= protocol == UNPARSED || protocol == ICMP;
            from_least_reg <= port >= entry[ENTRY_LEAST_PORT +: 16];
            to_most_reg <= port <= entry[ENTRY_MOST_PORT +: 16];
            has_length_reg <= entry[ENTRY_IS_MOST] ? length <= bound : length >= bound;
            guarded_reg <= first_bytes[{entry[ENTRY_GUARD_PLACE +: {= GUARDED_BYTES.ilog2() =}], 3'd0} +: 8];
            mask_reg <= entry[ENTRY_GUARD_MASK +: 8];
            value_reg <= entry[ENTRY_GUARD_VALUE +: 8];
            id_reg <= entry[ENTRY_ID +: ID_BITS];
            program_reg <= entry[ENTRY_PROGRAM +: PROGRAM_BITS];

            fits <= has_protocol_reg && has_port && has_length_reg && (guarded_reg & mask_reg) == value_reg;
            id <= id_reg;
            has_program <= program_reg != 0;
            program_address <= program_reg;
        end
    end

endmodule
