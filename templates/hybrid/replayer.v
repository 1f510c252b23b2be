// Keeps the last bytes of every flow, and plays them again before each of its packets,
// so that the banks need no state of their own. Each flow has a ring of bytes, spread over
// one RAM for each byte of a beat, so that a beat can start anywhere in it.
//
// Latency: PREFIX + 6 cycles.
module {= top =}_replayer #(
{% include "shell/beat_parameters.vh" %},
    // Beats that are played before a packet. The side is {restart, flow}.
    parameter PREFIX = 1
) (
    input  wire                  clk,
    input  wire                  rst,
    input  wire                  in_valid,
    output wire                  in_ready,
    input  wire [BEAT_BITS-1:0]  in_data,
    // Above the beat: whether it is played again, and how many of those bytes its flow never had.
    output wire                  out_valid,
    input  wire                  out_ready,
    output wire [BEAT_BITS+16:0] out_data
);

    localparam FLOW_BITS = SIDE_BITS - 1;
    localparam LAST = 8*BYTES + COUNT_BITS;
    localparam OFFSET_BITS = COUNT_BITS - 1;
    localparam ROW_BITS = PREFIX < 2 ? 1 : $clog2(PREFIX);
    localparam PLACE_BITS = ROW_BITS + OFFSET_BITS;
    localparam [31:0] KEPT = PREFIX * BYTES;
    localparam [31:0] STRIDE = BYTES;

    // Each flow's next place in its ring, and the bytes that it lacks of a full prefix.
    (* no_rw_check *)
    reg [PLACE_BITS+15:0] flows [0:(1 << FLOW_BITS)-1];
    reg [PLACE_BITS+15:0] saved_reg;

    // One of these is high: waiting for a packet, reading its flow, playing, passing, saving.
    reg                  idle_reg, opening_reg, playing_reg, passing_reg, saving_reg;
    reg [PLACE_BITS-1:0] place_reg;
    reg [ROW_BITS:0]     left_reg;
    reg [15:0]           missing_reg;
    reg [FLOW_BITS-1:0]  flow_reg;

    wire                  room;
    wire [COUNT_BITS-1:0] count = in_data[8*BYTES +: COUNT_BITS];
    wire [31:0]           added = { {(32-COUNT_BITS){1'b0}}, count};
    wire                  restart = in_data[BEAT_BITS-1];
    wire                  plays = playing_reg && room;
    wire                  passes = in_valid && in_ready;

    assign in_ready = passing_reg && room;

    always @(posedge clk) saved_reg <= flows[in_data[LAST+1 +: FLOW_BITS]];

    always @(posedge clk) begin
        if (saving_reg) flows[flow_reg] <= {place_reg, missing_reg};
    end

    always @(posedge clk) begin
        {idle_reg, opening_reg} <= {idle_reg && !in_valid || saving_reg, idle_reg && in_valid};
        playing_reg <= opening_reg || playing_reg && !(plays && left_reg == 1);
        passing_reg <= plays && left_reg == 1 || passing_reg && !(passes && in_data[LAST]);
        saving_reg <= passes && in_data[LAST];
        if (opening_reg) begin
            {flow_reg, left_reg} <= {in_data[LAST+1 +: FLOW_BITS], PREFIX[ROW_BITS:0]};
            place_reg <= restart ? 0 : saved_reg[16 +: PLACE_BITS] - KEPT[PLACE_BITS-1:0];
            missing_reg <= restart ? KEPT[15:0] : saved_reg[15:0];
        end
        if (plays) {place_reg, left_reg} <= {place_reg + STRIDE[PLACE_BITS-1:0], left_reg - 1'b1};
        if (passes) begin
            place_reg <= place_reg + added[PLACE_BITS-1:0];
            missing_reg <= missing_reg > added[15:0] ? missing_reg - added[15:0] : 0;
        end
        if (rst) {idle_reg, opening_reg, playing_reg, passing_reg, saving_reg} <= 5'b10000;
    end

    wire [OFFSET_BITS-1:0] offset = place_reg[OFFSET_BITS-1:0];
    wire [16*BYTES-1:0]    spread = {2{in_data[8*BYTES-1:0]}} << {offset, 3'd0};
    wire [8*BYTES-1:0]     read;
    reg                    push_reg, played_reg;
    reg  [OFFSET_BITS-1:0] offset_reg;
    reg  [BEAT_BITS+15:0]  beat_reg;

    genvar column;
    generate
        for (column = 0; column < BYTES; column = column + 1) begin : g_column
            localparam [31:0] COLUMN = column;

            // The byte of the beat that falls into this RAM, and its place.
            wire [OFFSET_BITS-1:0] index = COLUMN[OFFSET_BITS-1:0] - offset;
            wire [PLACE_BITS-1:0]  place = place_reg + { {ROW_BITS{1'b0}}, index};
            wire                   unused = &{1'b0, place};

            (* no_rw_check *)
            reg [7:0] bytes [0:(1 << (FLOW_BITS + ROW_BITS))-1];
            reg [7:0] byte_reg;

            always @(posedge clk) begin
                if (passes && {1'b0, index} < count) bytes[{flow_reg, place[PLACE_BITS-1:OFFSET_BITS]}] <= spread[8*(BYTES+column) +: 8];
            end

            always @(posedge clk) byte_reg <= bytes[{flow_reg, place[PLACE_BITS-1:OFFSET_BITS]}];

            assign read[8*column +: 8] = byte_reg;
        end
    endgenerate

    // What the flow never had is played as zeros.
    wire [16*BYTES-1:0] gathered = {read, read} >> {offset_reg, 3'd0};
    wire                unused_bits = &{1'b0, spread, gathered, added};
    reg  [15:0]         blank_reg;
    reg  [BYTES-1:0]    had_reg;
    reg  [8*BYTES-1:0]  earlier;

    integer at;
    always @* begin
        for (at = 0; at < BYTES; at = at + 1) earlier[8*at +: 8] = gathered[8*at +: 8] & {8{had_reg[at]}};
    end

    always @(posedge clk) begin
        {push_reg, played_reg, offset_reg, beat_reg} <= {(plays || passes) && !rst, playing_reg, offset, missing_reg, in_data};
        if (opening_reg) blank_reg <= restart ? KEPT[15:0] : saved_reg[15:0];
        if (plays) blank_reg <= blank_reg > STRIDE[15:0] ? blank_reg - STRIDE[15:0] : 0;
        had_reg <= {BYTES{1'b1}} << blank_reg;
    end

    {= top =}_fifo #(.WIDTH(BEAT_BITS + 17), .DEPTH_BITS(4), .SLACK(3)) result (
        .clk(clk), .rst(rst), .room(room), .push(push_reg),
        .in_data({played_reg, beat_reg[BEAT_BITS+15:LAST+1], played_reg ? {1'b0, STRIDE[COUNT_BITS-1:0], earlier} : beat_reg[LAST:0]}),
        .out_valid(out_valid), .out_ready(out_ready), .out_data(out_data)
    );

endmodule
