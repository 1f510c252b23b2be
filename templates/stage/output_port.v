// One channel's output port: turns hits into records.
//
// Latency: STAGES cycles.
module {= top =}_output_port #(
{% include "stage/record_parameters.vh" %},
    // Bits in each field. One that the core lacks is a single zero.
    parameter FLOW_BITS = 1,
    parameter GENERATION_BITS = 1,
    parameter USER_BITS = 1,
    // Registers before the port.
    parameter STAGES = 1
) (
{% include "stage/records_in.vh" %}
{%- if top.tracks %}
    input  wire                        in_opaque,
{%- endif %}

    // The fields of the packet that closes next.
    input  wire                       packet_valid,
    output wire                       packet_ready,
    input  wire [FLOW_BITS-1:0]       packet_flow,
    input  wire [GENERATION_BITS-1:0] packet_generation,
    input  wire                       packet_unparsed,
    // Its user bits, which come with its last beat.
    input  wire                       user_valid,
    input  wire [USER_BITS-1:0]       user,
    output wire                       packet_closed,

    output wire [RECORDS*64-1:0]      m_axis_tdata,
    output wire [RECORDS*8-1:0]       m_axis_tkeep,
    output wire                       m_axis_tvalid,
    input  wire                       m_axis_tready,
    output wire                       m_axis_tlast,
    output wire [USER_BITS-1:0]       m_axis_tuser,
    output wire [FLOW_BITS-1:0]       m_axis_tid
);

    // The bits of a record's low word.
    localparam LOST = 0;
    localparam UNPARSED = 1;
{%- if top.tracks %}
    localparam OPAQUE = 2;
{%- endif %}
    localparam GENERATION = 8;
    localparam CLOSING = 31;

    localparam CLOSING_BITS = USER_BITS + GENERATION_BITS + {% if top.tracks %}3{% else %}2{% endif %};

    wire advance;
    wire complete = packet_valid && (!in_last || user_valid);

    assign in_ready = advance && complete;
    assign packet_closed = in_valid && in_ready && in_last;
    assign packet_ready = packet_closed;

    // A closing record has no id, and a match has none of a closing record's fields.
    wire [CLOSING_BITS-1:0]    closing = {user, packet_generation, {% if top.tracks %}in_opaque, {% endif %}packet_unparsed, in_lost} & {CLOSING_BITS{in_last}};
    wire [RECORDS*ID_BITS-1:0] known_ids = in_id & ~{(RECORDS*ID_BITS){in_last}};

    wire [RECORDS*ID_BITS-1:0]  ids;
    wire [RECORDS*END_BITS-1:0] ends;
    wire [MORE_BITS-1:0]        more;
    wire [GENERATION_BITS-1:0]  generation;
    wire                        {% if top.tracks %}opaque, {% endif %}unparsed, lost;

    {= top =}_registers #(
        .WIDTH(FLOW_BITS + CLOSING_BITS + 1 + MORE_BITS + RECORDS*(END_BITS + ID_BITS)), .STAGES(STAGES)
    ) port (
        .clk(clk), .rst(rst),
        .in_valid(in_valid && complete), .in_ready(advance),
        .in_data({packet_flow, closing, in_last, in_more, in_end, known_ids}),
        .out_valid(m_axis_tvalid), .out_ready(m_axis_tready),
        .out_data({m_axis_tid, m_axis_tuser, generation, {% if top.tracks %}opaque, {% endif %}unparsed, lost, m_axis_tlast, more, ends, ids})
    );

    wire [MORE_BITS:0] present = {more, 1'b1};
    wire               unused = &present;
    wire [31:0]        flags = {31'd0, lost} << LOST
        | {31'd0, unparsed} << UNPARSED
{%- if top.tracks %}
        | {31'd0, opaque} << OPAQUE
{%- endif %}
        | { {(32-GENERATION_BITS){1'b0}}, generation} << GENERATION
        | {31'd0, m_axis_tlast} << CLOSING;

    genvar record;
    generate
        for (record = 0; record < RECORDS; record = record + 1) begin : g_record
            wire [31:0] id = { {(32-ID_BITS){1'b0}}, ids[record*ID_BITS +: ID_BITS]};
            wire [31:0] low_word = record == 0 ? id | flags : id;

            assign m_axis_tdata[record*64 +: 64] = {ends[record*END_BITS +: END_BITS], low_word};
            assign m_axis_tkeep[record*8 +: 8] = {8{present[record]}};
        end
    endgenerate

endmodule
