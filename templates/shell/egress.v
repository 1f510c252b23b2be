// One channel's output port: turns matches into records.
//
// Latency: STAGES cycles.
module {= top =}_egress #(
{% include "shell/record_parameters.vh" %},
    // Bits that come back with each closing record, and with every record.
    parameter USER_BITS = 1,
    parameter MARK_BITS = 1,
    // Registers before the port.
    parameter STAGES = 1
) (
    input  wire                  clk,
    input  wire                  rst,

    input  wire                  in_valid,
    output wire                  in_ready,
    input  wire [BEAT_BITS-1:0]  in_data,

    // What is known of the packet that closes next: from its first beat, and from its last.
    input  wire                  head_valid,
    input  wire [MARK_BITS-1:0]  mark,
    input  wire [7:0]            generation,
    input  wire                  unparsed,
    input  wire                  user_valid,
    input  wire [USER_BITS-1:0]  user,
    output wire                  closed,

    output wire [RECORDS*64-1:0] m_axis_tdata,
    output wire [RECORDS*8-1:0]  m_axis_tkeep,
    output wire                  m_axis_tvalid,
    input  wire                  m_axis_tready,
    output wire                  m_axis_tlast,
    output wire [USER_BITS-1:0]  m_axis_tuser,
    output wire [MARK_BITS-1:0]  m_mark
);

    wire room;
    wire last = in_data[BEAT_BITS-1];
    wire complete = head_valid && (!last || user_valid);

    assign in_ready = room && complete;
    assign closed = in_valid && in_ready && last;

    // A closing record's id is unknown, and must not reach the port.
    reg [BEAT_BITS-1:0] known;

    always @* begin
        known = in_data;
        known[ID_BITS-1:0] = last ? 0 : in_data[ID_BITS-1:0];
        known[BEAT_BITS-2] = last && in_data[BEAT_BITS-2];
    end

    wire [BEAT_BITS-1:0] beat;
    wire [8:0]           flags;

    {= top =}_stages #(.WIDTH(MARK_BITS + USER_BITS + 9 + BEAT_BITS), .STAGES(STAGES)) port (
        .clk(clk), .rst(rst), .in_valid(in_valid && complete), .in_ready(room),
        .in_data({mark, {user, generation, unparsed} & {(USER_BITS+9){last}}, known}),
        .out_valid(m_axis_tvalid), .out_ready(m_axis_tready), .out_data({m_mark, m_axis_tuser, flags, beat})
    );

    assign m_axis_tlast = beat[BEAT_BITS-1];

    genvar index;
    generate
        for (index = 0; index < RECORDS; index = index + 1) begin : g_record
            wire [31:0] id = { {(32-ID_BITS){1'b0}}, beat[index*MATCH_BITS +: ID_BITS]};

            assign m_axis_tdata[index*64 + 32 +: 32] = beat[index*MATCH_BITS + ID_BITS +: 32];
            if (index == 0) begin : g_lowest
                assign m_axis_tdata[31:0] = id | {m_axis_tlast, 15'd0, flags[8:1], 6'd0, flags[0], beat[BEAT_BITS-2]};
                assign m_axis_tkeep[7:0] = 8'hff;
            end else begin : g_more
                assign m_axis_tdata[index*64 +: 32] = id;
                assign m_axis_tkeep[index*8 +: 8] = {8{beat[RECORDS*MATCH_BITS + index - 1]}};
            end
        end
    endgenerate

endmodule
