{% let settings = core.settings -%}
// The core as an inline filter. Each frame is held until the core has closed it, and then
// passed on, unchanged and in order, with a verdict in frame_axis_tdest:
//
//   0  clean
//   1  matched
//   2  not fully inspected: lost, unparsed, or not held until its closing record
//
// A frame of over MOST_BYTES is not held.{% if core.may_lose() %} Nor is any while the buffer is nearly full, so
// that the input never waits while both outputs are ready.{% endif %} The core's other ports are its own.
//
// Latency: the core's, and 6 cycles.
module {= top =}_filter #(
    // The folder of the memory images.
    parameter MEM_PATH = ".",
    // The largest frame that is held.
    parameter MOST_BYTES = {= settings.filter.unwrap_or(0) =},
    // The buffer holds 2 ** DEPTH_BITS beats: such a frame, and those that come while it is scanned.
    parameter DEPTH_BITS = $clog2(2 * MOST_BYTES / {= settings.bytes_per_cycle =} + {= 4 * core.design.latency() + 64 =})
) (
    input  wire clk,
    input  wire rst,
{%- for port in core.ports %}
    {= port.declared(port.bits) =},
{%- endfor %}

    output wire [{= 8 * settings.bytes_per_cycle - 1 =}:0] frame_axis_tdata,
    output wire [{= settings.bytes_per_cycle - 1 =}:0] frame_axis_tkeep,
{%- if settings.user_bits > 0 %}
    output wire [{= settings.user_bits - 1 =}:0] frame_axis_tuser,
{%- endif %}
    output wire       frame_axis_tvalid,
    input  wire       frame_axis_tready,
    output wire       frame_axis_tlast,
    output wire [1:0] frame_axis_tdest
);

    localparam BYTES = {= settings.bytes_per_cycle =};
    localparam BEAT_BITS = 1 + 9*BYTES + {= settings.user_bits =};
    localparam [31:0] FULL_BEATS = MOST_BYTES / BYTES;
    localparam [31:0] CROWD = (1 << DEPTH_BITS) - 24;

    wire room, core_ready;
    wire taken = s_axis_tvalid && s_axis_tready;

    assign s_axis_tready = core_ready && room;

    {= top =} #(.MEM_PATH(MEM_PATH)) core (
{%- for port in core.ports %}
        .{= port.name =}({% if port.name == "s_axis_tvalid" %}s_axis_tvalid && room{% else if port.name == "s_axis_tready" %}core_ready{% else %}{= port.name =}{% endif %}),
{%- endfor %}
        .clk(clk), .rst(rst)
    );

    // Note of each frame, as soon as that is known, whether it is too large. Of the records, note each verdict.
    reg                 push_reg, noted_reg, noting_reg, large_reg, matched_reg, judged_reg;
    reg [BEAT_BITS-1:0] beat_reg;
    reg [16:0]          beats_reg;
    reg [1:0]           verdict_reg;

    wire beyond = beats_reg == FULL_BEATS[16:0] && (s_axis_tkeep[MOST_BYTES % BYTES] || !s_axis_tlast);
    wire record = m_axis_tvalid && m_axis_tready;

    always @(posedge clk) begin
        {push_reg, beat_reg} <= {taken, s_axis_tlast, {% if settings.user_bits > 0 %}s_axis_tuser, {% endif %}s_axis_tkeep, s_axis_tdata};
        {noting_reg, large_reg} <= {taken && !noted_reg && (beyond || s_axis_tlast), beyond};
        if (taken) {noted_reg, beats_reg} <= s_axis_tlast ? 18'd0 : {noted_reg || beyond, beats_reg + 1'b1};
        if (record) matched_reg <= !m_axis_tlast;
        judged_reg <= record && m_axis_tlast;
        verdict_reg <= matched_reg ? 2'd1 : {|m_axis_tdata[1:0], 1'b0};
        if (rst) {push_reg, noted_reg, noting_reg, beats_reg, matched_reg, judged_reg} <= 0;
    end

    wire                 beat_valid, note_valid, large_frame, verdict_valid, advance;
    wire [1:0]           verdict, unused_rooms;
    wire [BEAT_BITS-1:0] beat;
    reg                  first_reg, crowded_reg, owing_reg;
    reg [1:0]            dest_reg;
    reg [DEPTH_BITS:0]   held_reg;
    // Frames that have gone on without their verdict.
    reg [19:0]           owed_reg;

    wire judged = verdict_valid && !owing_reg;
    wire hurried = large_frame || crowded_reg;
    wire offered = beat_valid && (!first_reg || note_valid && (judged || hurried));
    wire starts = offered && advance && first_reg;
    wire borrow = starts && !judged;
    wire repay = verdict_valid && owing_reg;
    wire [1:0] dest = !first_reg ? dest_reg : judged && !large_frame ? verdict : 2'd2;

    always @(posedge clk) begin
        if (offered && advance) {first_reg, dest_reg} <= {beat[BEAT_BITS-1], dest};
        if (borrow != repay) {owed_reg, owing_reg} <= {borrow ? owed_reg + 1'b1 : owed_reg - 1'b1, borrow || owed_reg != 1};
        if (push_reg != (offered && advance)) held_reg <= push_reg ? held_reg + 1'b1 : held_reg - 1'b1;
        crowded_reg <= {= u8::from(core.may_lose()) =} && held_reg > CROWD[DEPTH_BITS:0];
        if (rst) {first_reg, owed_reg, owing_reg, held_reg} <= {1'b1, {(DEPTH_BITS+22){1'b0}}};
    end

    {= top =}_fifo #(.WIDTH(BEAT_BITS), .DEPTH_BITS(DEPTH_BITS), .SLACK(3)) buffer (
        .clk(clk), .rst(rst), .room(room), .push(push_reg), .in_data(beat_reg),
        .out_valid(beat_valid), .out_ready(offered && advance), .out_data(beat)
    );

    // Neither of these can fill before the buffer does.
    {= top =}_fifo #(.WIDTH(1), .DEPTH_BITS(DEPTH_BITS + 1)) notes (
        .clk(clk), .rst(rst), .room(unused_rooms[0]), .push(noting_reg), .in_data(large_reg),
        .out_valid(note_valid), .out_ready(starts), .out_data(large_frame)
    );

    {= top =}_fifo #(.WIDTH(2), .DEPTH_BITS(DEPTH_BITS + 1)) verdicts (
        .clk(clk), .rst(rst), .room(unused_rooms[1]), .push(judged_reg), .in_data(verdict_reg),
        .out_valid(verdict_valid), .out_ready(starts || owing_reg), .out_data(verdict)
    );

    {= top =}_skid #(.WIDTH(2 + BEAT_BITS)) port (
        .clk(clk), .rst(rst), .pause(1'b0), .in_valid(offered), .in_ready(advance), .in_data({dest, beat}),
        .out_valid(frame_axis_tvalid), .out_ready(frame_axis_tready),
        .out_data({frame_axis_tdest, frame_axis_tlast, {% if settings.user_bits > 0 %}frame_axis_tuser, {% endif %}frame_axis_tkeep, frame_axis_tdata})
    );

endmodule
