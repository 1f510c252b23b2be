{% let spec = &design.spec -%}
{% let user_bits = design.filter_user_bits() -%}
// The core as an inline filter. Each frame is held until the core has closed it, and then
// passed on, {% if spec.stamp %}stamped{% else %}unchanged{% endif %} and in order, with a verdict in frame_axis_tdest:
//
//   0  clean
//   1  matched
//   2  not fully inspected: lost, unparsed, {% if top.tracks %}opaque, {% endif %}or not held until its closing record
//
// A frame of over MOST_BYTES is not held.{% if spec.may_lose() %} Nor is any while the buffer is nearly full, so
// that the input never waits while both outputs are ready.{% endif %} The core's other ports are its own.
//
// Latency: the core's, and {% if spec.stamp %}8{% else %}6{% endif %} cycles.
module {= top =}_filter #(
    // The folder of the memory images.
    parameter MEM_PATH = ".",
    // The largest frame that is held.
    parameter MOST_BYTES = {= spec.filter.unwrap_or(0) =},
    // The buffer holds 2 ** DEPTH_BITS beats: such a frame, and those that come while it is scanned.
    parameter DEPTH_BITS = $clog2(2 * MOST_BYTES / {= spec.bytes_per_cycle =} + {= design.beats_while_scanned() =})
) (
    input  wire clk,
    input  wire rst,
{%- for port in ports %}
    {= port.declared(port.bits) =},
{%- endfor %}
{%- if spec.wrap.is_some() %}
    // It goes with its beat through the buffer, and not through the core.
    input  wire [{= user_bits - 1 =}:0] s_axis_tuser,
{%- endif %}

{% if spec.wrap.is_some() %}    // Holds over a frame. One of over {= crate::traffic::stamp::PLACE =} bytes then has a stamp.
    output wire       frame_is_stamped,
{% endif %}    output wire [{= 8 * spec.bytes_per_cycle - 1 =}:0] frame_axis_tdata,
    output wire [{= spec.bytes_per_cycle - 1 =}:0] frame_axis_tkeep,
{%- if user_bits > 0 %}
    output wire [{= user_bits - 1 =}:0] frame_axis_tuser,
{%- endif %}
    output wire       frame_axis_tvalid,
    input  wire       frame_axis_tready,
    output wire       frame_axis_tlast,
    output wire [1:0] frame_axis_tdest
);

    localparam BYTES = {= spec.bytes_per_cycle =};
    localparam BEAT_BITS = 1 + 9*BYTES + {= user_bits =};
    localparam [31:0] FULL_BEATS = MOST_BYTES / BYTES;
    localparam [31:0] ALMOST_FULL = (1 << DEPTH_BITS) - 24;
    localparam MAY_HURRY = {= u8::from(spec.may_lose()) =};
    localparam [1:0] CLEAN = 0, MATCHED = 1, NOT_INSPECTED = 2;

    wire has_space, core_ready;
    wire taken = s_axis_tvalid && s_axis_tready;

    assign s_axis_tready = core_ready && has_space;

    {= top =} #(.MEM_PATH(MEM_PATH)) core (
{%- for port in ports %}
        .{= port.name =}({% if port.name == "s_axis_tvalid" %}s_axis_tvalid && has_space{% else if port.name == "s_axis_tready" %}core_ready{% else %}{= port.name =}{% endif %}),
{%- endfor %}
        .clk(clk), .rst(rst)
    );

    // Each beat goes into the buffer. Whether a frame is too large is queued as soon as that is known.
    reg                 push_beat_reg, push_size_reg, size_known_reg, too_large_reg;
    reg [BEAT_BITS-1:0] beat_reg;
    reg [16:0]          beats_reg;

    wire is_past_most = beats_reg == FULL_BEATS[16:0] && (s_axis_tkeep[MOST_BYTES % BYTES] || !s_axis_tlast);

    always @(posedge clk) begin
        push_beat_reg <= taken;
        beat_reg <= {s_axis_tlast, {% if user_bits > 0 %}s_axis_tuser, {% endif %}s_axis_tkeep, s_axis_tdata};
        push_size_reg <= taken && !size_known_reg && (is_past_most || s_axis_tlast);
        too_large_reg <= is_past_most;
        if (taken) begin
            size_known_reg <= !s_axis_tlast && (size_known_reg || is_past_most);
            beats_reg <= s_axis_tlast ? 17'd0 : beats_reg + 1'b1;
        end
        if (rst) begin
            push_beat_reg <= 1'b0;
            push_size_reg <= 1'b0;
            size_known_reg <= 1'b0;
            beats_reg <= 0;
        end
    end

    // Each frame's records give its verdict.
    reg       matched_reg, push_verdict_reg;
    reg [1:0] verdict_reg;
{%- if spec.stamp %}
    reg [7:0] generation_reg;
{%- endif %}

    wire record_leaves = m_axis_tvalid && m_axis_tready;
    wire is_flagged = |m_axis_tdata[1:0];
{%- if top.tracks %}
    wire is_opaque = m_axis_tdata[2];
{%- endif %}

    always @(posedge clk) begin
        if (record_leaves) matched_reg <= !m_axis_tlast;
        push_verdict_reg <= record_leaves && m_axis_tlast;
{%- if spec.stamp %}
        generation_reg <= m_axis_tdata[15:8];
{%- endif %}
        verdict_reg <= {% if top.tracks %}is_opaque ? NOT_INSPECTED : {% endif %}matched_reg ? MATCHED : is_flagged ? NOT_INSPECTED : CLEAN;
        if (rst) begin
            matched_reg <= 1'b0;
            push_verdict_reg <= 1'b0;
        end
    end

    wire                 beat_valid, size_valid, too_large, verdict_valid, advance;
    wire [1:0]           verdict, unused_space;
    wire [BEAT_BITS-1:0] beat;
    reg                  first_reg, almost_full_reg;
    reg [1:0]            dest_reg;
    reg [DEPTH_BITS:0]   held_reg;
    // Frames that have left ahead of their verdict; whether there are any.
    reg [19:0]           early_reg;
    reg                  discarding_reg;

    wire       has_verdict = verdict_valid && !discarding_reg;
    wire       may_start = size_valid && (has_verdict || too_large || almost_full_reg);
    wire       offered = beat_valid && (!first_reg || may_start);
    wire       leaves = offered && advance;
    wire       starts = leaves && first_reg;
    wire       starts_early = starts && !has_verdict;
    wire       discards_verdict = verdict_valid && discarding_reg;
    wire [1:0] dest = !first_reg ? dest_reg : has_verdict && !too_large ? verdict : NOT_INSPECTED;

    always @(posedge clk) begin
        if (leaves) begin
            first_reg <= beat[BEAT_BITS-1];
            dest_reg <= dest;
        end
        if (starts_early != discards_verdict) begin
            early_reg <= starts_early ? early_reg + 1'b1 : early_reg - 1'b1;
            discarding_reg <= starts_early || early_reg != 1;
        end
        if (push_beat_reg != leaves) held_reg <= push_beat_reg ? held_reg + 1'b1 : held_reg - 1'b1;
        almost_full_reg <= MAY_HURRY != 0 && held_reg > ALMOST_FULL[DEPTH_BITS:0];
        if (rst) begin
            first_reg <= 1'b1;
            early_reg <= 0;
            discarding_reg <= 1'b0;
            held_reg <= 0;
        end
    end

    {= top =}_fifo #(.WIDTH(BEAT_BITS), .DEPTH_BITS(DEPTH_BITS), .SLACK(3)) buffer (
        .clk(clk), .rst(rst),
        .has_space(has_space), .push(push_beat_reg), .in_data(beat_reg),
        .out_valid(beat_valid), .out_ready(leaves), .out_data(beat)
    );

    // Neither of these can fill before the buffer does.
    {= top =}_fifo #(.WIDTH(1), .DEPTH_BITS(DEPTH_BITS + 1)) sizes (
        .clk(clk), .rst(rst),
        .has_space(unused_space[0]), .push(push_size_reg), .in_data(too_large_reg),
        .out_valid(size_valid), .out_ready(starts), .out_data(too_large)
    );

{% if spec.stamp %}    wire [7:0] generation;

{% endif %}    {= top =}_fifo #(.WIDTH({% if spec.stamp %}8 + {% endif %}2), .DEPTH_BITS(DEPTH_BITS + 1)) verdicts (
        .clk(clk), .rst(rst),
{%- if spec.stamp %}
        .has_space(unused_space[1]), .push(push_verdict_reg), .in_data({generation_reg, verdict_reg}),
        .out_valid(verdict_valid), .out_ready(starts || discarding_reg), .out_data({generation, verdict})
{%- else %}
        .has_space(unused_space[1]), .push(push_verdict_reg), .in_data(verdict_reg),
        .out_valid(verdict_valid), .out_ready(starts || discarding_reg), .out_data(verdict)
{%- endif %}
    );
{% if spec.stamp %}
    // A stamp may cost a beat, so a frame gets none while the buffer is nearly full. Nor does one without a verdict.
    reg  [8:0] stamp_reg;
    wire [8:0] stamp = first_reg ? {has_verdict && !too_large && !almost_full_reg, generation} : stamp_reg;

    always @(posedge clk) begin
        if (leaves) stamp_reg <= stamp;
    end

    {= top =}_stamp_inserter #(.BYTES(BYTES), .FIELD_BITS({% if spec.wrap.is_some() %}1 + {% endif %}2 + {= user_bits =})) port (
        .clk(clk), .rst(rst),
        .in_valid(offered), .in_ready(advance),
        .in_data(beat[8*BYTES-1:0]), .in_keep(beat[8*BYTES +: BYTES]), .in_last(beat[BEAT_BITS-1]),
        .in_fields({% if user_bits > 0 %}{ {%- if spec.wrap.is_some() %}stamp[8], {% endif %}dest, beat[9*BYTES +: {= user_bits =}]}{% else %}dest{% endif %}),
        .in_is_stamped(stamp[8]), .in_generation(stamp[7:0]), .in_verdict(dest),
        .out_valid(frame_axis_tvalid), .out_ready(frame_axis_tready),
        .out_data(frame_axis_tdata), .out_keep(frame_axis_tkeep), .out_last(frame_axis_tlast),
        .out_fields({% if user_bits > 0 %}{ {%- if spec.wrap.is_some() %}frame_is_stamped, {% endif %}frame_axis_tdest, frame_axis_tuser}{% else %}frame_axis_tdest{% endif %})
    );
{%- else %}
    {= top =}_skid #(.WIDTH(2 + BEAT_BITS)) port (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(offered), .in_ready(advance), .in_data({dest, beat}),
        .out_valid(frame_axis_tvalid), .out_ready(frame_axis_tready),
        .out_data({frame_axis_tdest, frame_axis_tlast, {% if user_bits > 0 %}frame_axis_tuser, {% endif %}frame_axis_tkeep, frame_axis_tdata})
    );
{%- endif %}

endmodule
