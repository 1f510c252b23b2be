// A part in logic that gives only each pattern's first match in a packet. A beat's new
// matches are dealt out evenly to the streams, in the order of their lines.
//
// It takes every valid beat: a few still fit after in_ready falls.
//
// Latency: {= part.latency() =} cycles.
{% include "blocks/engine_ports.vh" %}

    localparam PORTS = {= job.target.ram_ports =};
    localparam EACH = STREAMS / LANES;
    localparam OFFSET_BITS = COUNT_BITS - 1;
    localparam BEAT_BITS = 32 - OFFSET_BITS;
    // Patterns, and bits in the number of one.
    localparam LINES = {= part.lines() =};
    localparam INDEX_BITS = {= part.ids.address_bits() =};

    wire [LANES*LINES*BYTES-1:0] lines;
{%- if top.loadable %}
    wire                         unused = &in_page;
{%- endif %}

    {= top.own =}_match_lines #(.MEM_PATH(MEM_PATH)) match_lines (
        .clk(clk), {= top.pass_flows() =}{% if top.flows > 0 %}.in_count(in_count), {% endif %}
        .step(in_valid), .clear(in_valid & in_last | {LANES{rst}}), .data(in_data), .lines(lines)
    );

    wire [STREAMS*INDEX_BITS-1:0] indices;
    wire [STREAMS*ID_BITS-1:0]    ids;

    {= top =}_table #(
        .WORDS({= part.ids.depth() =}), .ADDRESS_BITS(INDEX_BITS), .WIDTH(ID_BITS), .LANES(STREAMS), .PORTS(PORTS),
        {= top.live() =}{= top.table("", part.ids) =}
    ) id_table (
        .clk(clk), {= top.bus() =}.read({STREAMS{1'b1}}), .address(indices), .data(ids)
    );

    genvar lane, line, stream, place;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            // Two cycles after the match lines come those that are high in the beat, and where they first are.
            wire                         valid, last;
            wire [COUNT_BITS-1:0]        count;
            wire [LINES-1:0]             high, in_packet;
            // By bit, then line.
            wire [OFFSET_BITS*LINES-1:0] offsets;

            {= top =}_delay #(.WIDTH(1 + COUNT_BITS), .CYCLES({= part.tables.line_latency() =} + 2)) beside_lines (
                .clk(clk), .rst(rst), .advance(1'b1),
                .in_valid(in_valid[lane]), .in_data({in_last[lane], in_count[lane*COUNT_BITS +: COUNT_BITS]}),
                .out_valid(valid), .out_data({last, count})
            );

            for (line = 0; line < LINES; line = line + 1) begin : g_line
                wire                   any;
                wire [OFFSET_BITS-1:0] offset;
                reg                    any_reg;
                reg  [OFFSET_BITS-1:0] offset_reg;

                {= top =}_priority_encoder #(.INPUTS(BYTES), .GROUP(8), .INDEX_BITS(OFFSET_BITS), .REGISTERED(1)) earliest (
                    .clk(clk), .bits(lines[(lane*LINES + line)*BYTES +: BYTES]), .any(any), .index(offset)
                );

                always @(posedge clk) begin
                    any_reg <= any;
                    offset_reg <= offset;
                end

                assign high[line] = any_reg;
                assign in_packet[line] = {1'b0, offset_reg} < count;

                for (place = 0; place < OFFSET_BITS; place = place + 1) begin : g_place
                    assign offsets[place*LINES + line] = offset_reg[place];
                end
            end

            // The lines that the packet has had, and those that are new.
            reg [LINES-1:0]     seen_reg, new_reg;
            reg [BEAT_BITS-1:0] beat_reg;
            reg                 valid_reg, last_reg;

            always @(posedge clk) begin
                valid_reg <= valid && !rst;
                last_reg <= last;
                new_reg <= high & in_packet & ~seen_reg;
                if (valid) begin
                    seen_reg <= seen_reg | high;
                    beat_reg <= beat_reg + 1'b1;
                end
                if (rst || valid && last) begin
                    seen_reg <= 0;
                    beat_reg <= 0;
                end
            end

            wire [EACH-1:0]              streams_have_space, present;
            wire                         dealt, is_final, dealt_last;
            wire [COUNT_BITS-1:0]        dealt_count;
            wire [BEAT_BITS-1:0]         dealt_beat;
            wire [OFFSET_BITS*LINES-1:0] dealt_offsets;
            reg                          may_start_reg;

            always @(posedge clk) may_start_reg <= &streams_have_space;

            {= top =}_compactor #(
                .ITEMS(LINES), .INDEX_BITS(INDEX_BITS), .LANES(EACH), .FORCED_APART(1),
                .PAYLOAD_BITS(1 + COUNT_BITS + BEAT_BITS + OFFSET_BITS*LINES), .DEPTH_BITS({= self::backlog_bits(job) =})
            ) compactor (
                .clk(clk), .rst(rst),
                .has_space(in_ready[lane]), .store(valid), .payload({last, count, beat_reg, offsets}),
                .in_valid(valid_reg), .in_forced(last_reg), .in_flags(new_reg),
                .may_start(may_start_reg), .out_valid(dealt), .out_final(is_final),
                .out_present(present), .out_index(indices[lane*EACH*INDEX_BITS +: EACH*INDEX_BITS]),
                .out_payload({dealt_last, dealt_count, dealt_beat, dealt_offsets})
            );

            // Stage 1 looks up each stream's id and offset, and stage 2 has its hit.
            reg                  closes1_reg, closes2_reg;
            reg [COUNT_BITS-1:0] count1_reg;
            reg [BEAT_BITS-1:0]  beat1_reg;

            always @(posedge clk) begin
                closes1_reg <= dealt && is_final && dealt_last && !rst;
                count1_reg <= dealt_count;
                beat1_reg <= dealt_beat;
                closes2_reg <= closes1_reg;
            end

            for (stream = 0; stream < EACH; stream = stream + 1) begin : g_stream
                localparam AT = lane * EACH + stream;

                wire [INDEX_BITS-1:0]  index = indices[AT*INDEX_BITS +: INDEX_BITS];
                wire [OFFSET_BITS-1:0] offset;

                for (place = 0; place < OFFSET_BITS; place = place + 1) begin : g_place
                    wire [(1<<INDEX_BITS)+LINES-1:0] padded = { {(1<<INDEX_BITS){1'b0}}, dealt_offsets[place*LINES +: LINES]};
                    wire [(1<<INDEX_BITS)-1:0]       by_line = padded[(1<<INDEX_BITS)-1:0];
                    wire                             unused_padding = &padded;

                    assign offset[place] = by_line[index];
                end

                reg                   hit1_reg, push2_reg;
                reg [OFFSET_BITS-1:0] offset1_reg;
                reg [ID_BITS-1:0]     id2_reg;
                reg [31:0]            end2_reg;

                // A hit's end is one past its offset.
                wire [31:0] before1 = closes1_reg ? {beat1_reg, count1_reg[OFFSET_BITS-1:0]} : {beat1_reg, offset1_reg};
                wire [31:0] added1 = closes1_reg ? { {(32-COUNT_BITS){1'b0}}, count1_reg[OFFSET_BITS], {OFFSET_BITS{1'b0}}} : 32'd1;

                always @(posedge clk) begin
                    hit1_reg <= dealt && present[stream] && !rst;
                    offset1_reg <= offset;
                    push2_reg <= (hit1_reg || closes1_reg) && !rst;
                    id2_reg <= ids[AT*ID_BITS +: ID_BITS];
                    end2_reg <= before1 + added1;
                end

                {= top =}_fifo #(.WIDTH(1 + 32 + ID_BITS), .DEPTH_BITS(5), .SLACK(8)) hits (
                    .clk(clk), .rst(rst),
                    .has_space(streams_have_space[stream]), .push(push2_reg), .in_data({closes2_reg, end2_reg, id2_reg}),
                    .out_valid(hit_valid[AT]), .out_ready(hit_ready[AT]),
                    .out_data({hit_last[AT], hit_end[AT*32 +: 32], hit_id[AT*ID_BITS +: ID_BITS]})
                );

                assign hit_lost[AT] = 1'b0;
            end
        end
    endgenerate

endmodule
