// Keeps the last bytes of every flow, and plays them again before each of its packets,
// so that the banks need no state of their own. Each flow has a ring of bytes, spread over
// one RAM for each byte of a beat, so that a beat can start anywhere in it.
//
// Latency: PREFIX + 6 cycles.
module {= top =}_replayer #(
    // Bytes in a full beat, and bits in a count of them and in a flow's number.
    parameter BYTES = 4,
    parameter COUNT_BITS = $clog2(BYTES + 1),
    parameter FLOW_BITS = 1,
    // Beats that are played before a packet.
    parameter PREFIX = 1
) (
    input  wire                  clk,
    input  wire                  rst,
    input  wire                  in_valid,
    output wire                  in_ready,
    input  wire [8*BYTES-1:0]    in_data,
    input  wire [COUNT_BITS-1:0] in_count,
    input  wire                  in_last,
    input  wire [FLOW_BITS-1:0]  in_flow,
    input  wire                  in_restart,

    output wire                  out_valid,
    input  wire                  out_ready,
    output wire [8*BYTES-1:0]    out_data,
    output wire [COUNT_BITS-1:0] out_count,
    output wire                  out_last,
    output wire [FLOW_BITS-1:0]  out_flow,
    output wire                  out_restart,
    // The beat is played again; how many of the prefix's bytes its flow never had.
    output wire                  out_replayed,
    output wire [15:0]           out_missing
);

    localparam OFFSET_BITS = COUNT_BITS - 1;
    localparam ROW_BITS = PREFIX < 2 ? 1 : $clog2(PREFIX);
    localparam POINTER_BITS = ROW_BITS + OFFSET_BITS;
    localparam [31:0] KEPT = PREFIX * BYTES;
    localparam [31:0] STRIDE = BYTES;

    // One of these is high: waiting for a packet, reading its flow, playing, passing, saving.
    reg                    idle_reg, opening_reg, playing_reg, passing_reg, saving_reg;
    reg [FLOW_BITS-1:0]    flow_reg;
    reg [ROW_BITS:0]       beats_left_reg;
    // What each flow remembers: its next byte in its ring, and the bytes that it lacks of a full prefix.
    reg [POINTER_BITS-1:0] pointer_reg;
    reg [15:0]             missing_reg;

    wire [POINTER_BITS-1:0] saved_pointer;
    wire [15:0]             saved_missing;

    {= top =}_ram #(.WIDTH(POINTER_BITS + 16), .ADDRESS_BITS(FLOW_BITS)) flows (
        .clk(clk),
        .write_enable(saving_reg), .write_address(flow_reg), .write_data({pointer_reg, missing_reg}),
        .read_enable(1'b1), .read_address(in_flow), .read_data({saved_pointer, saved_missing})
    );

    wire        has_space;
    wire [31:0] added = { {(32-COUNT_BITS){1'b0}}, in_count};
    wire [15:0] missing_at_start = in_restart ? KEPT[15:0] : saved_missing;
    wire        plays = playing_reg && has_space;
    wire        plays_last = plays && beats_left_reg == 1;
    wire        passes = in_valid && in_ready;
    wire        passes_last = passes && in_last;

    assign in_ready = passing_reg && has_space;

    always @(posedge clk) begin
        idle_reg <= idle_reg && !in_valid || saving_reg;
        opening_reg <= idle_reg && in_valid;
        playing_reg <= opening_reg || playing_reg && !plays_last;
        passing_reg <= plays_last || passing_reg && !passes_last;
        saving_reg <= passes_last;
        if (opening_reg) begin
            flow_reg <= in_flow;
            beats_left_reg <= PREFIX[ROW_BITS:0];
            pointer_reg <= in_restart ? 0 : saved_pointer - KEPT[POINTER_BITS-1:0];
            missing_reg <= missing_at_start;
        end
        if (plays) begin
            pointer_reg <= pointer_reg + STRIDE[POINTER_BITS-1:0];
            beats_left_reg <= beats_left_reg - 1'b1;
        end
        if (passes) begin
            pointer_reg <= pointer_reg + added[POINTER_BITS-1:0];
            missing_reg <= missing_reg > added[15:0] ? missing_reg - added[15:0] : 0;
        end
        if (rst) begin
            idle_reg <= 1'b1;
            opening_reg <= 1'b0;
            playing_reg <= 1'b0;
            passing_reg <= 1'b0;
            saving_reg <= 1'b0;
        end
    end

    wire [OFFSET_BITS-1:0] offset = pointer_reg[OFFSET_BITS-1:0];
    wire [16*BYTES-1:0]    rotated_in = {2{in_data}} << {offset, 3'd0};
    wire [8*BYTES-1:0]     columns;

    genvar column;
    generate
        for (column = 0; column < BYTES; column = column + 1) begin : g_column
            localparam [31:0] COLUMN = column;

            // The byte of the beat that falls into this RAM, and where in the ring that is.
            wire [OFFSET_BITS-1:0]        index = COLUMN[OFFSET_BITS-1:0] - offset;
            wire [POINTER_BITS-1:0]       pointer = pointer_reg + { {ROW_BITS{1'b0}}, index};
            wire [FLOW_BITS+ROW_BITS-1:0] address = {flow_reg, pointer[POINTER_BITS-1:OFFSET_BITS]};
            wire                          unused = &{1'b0, pointer};

            {= top =}_ram #(.WIDTH(8), .ADDRESS_BITS(FLOW_BITS + ROW_BITS)) ring (
                .clk(clk),
                .write_enable(passes && {1'b0, index} < in_count), .write_address(address),
                .write_data(rotated_in[8*(BYTES+column) +: 8]),
                .read_enable(1'b1), .read_address(address), .read_data(columns[8*column +: 8])
            );
        end
    endgenerate

    // Beside the read: the beat that passes, or which of the played bytes the flow has had.
    reg                   push_reg, replayed_reg, last_reg, restart_reg;
    reg [OFFSET_BITS-1:0] offset_reg;
    reg [8*BYTES-1:0]     data_reg;
    reg [COUNT_BITS-1:0]  count_reg;
    reg [FLOW_BITS-1:0]   beat_flow_reg;
    reg [15:0]            beat_missing_reg, zeros_left_reg;
    reg [BYTES-1:0]       had_reg;

    always @(posedge clk) begin
        push_reg <= (plays || passes) && !rst;
        replayed_reg <= playing_reg;
        offset_reg <= offset;
        data_reg <= in_data;
        count_reg <= in_count;
        last_reg <= in_last;
        beat_flow_reg <= in_flow;
        restart_reg <= in_restart;
        beat_missing_reg <= missing_reg;
        if (opening_reg) zeros_left_reg <= missing_at_start;
        if (plays) zeros_left_reg <= zeros_left_reg > STRIDE[15:0] ? zeros_left_reg - STRIDE[15:0] : 0;
        had_reg <= {BYTES{1'b1}} << zeros_left_reg;
    end

    // What the flow never had is played as zeros.
    wire [16*BYTES-1:0] rotated_out = {2{columns}} >> {offset_reg, 3'd0};
    wire                unused_bits = &{1'b0, rotated_in, rotated_out, added};
    reg  [8*BYTES-1:0]  earlier;

    integer at;
    always @* begin
        for (at = 0; at < BYTES; at = at + 1) earlier[8*at +: 8] = rotated_out[8*at +: 8] & {8{had_reg[at]}};
    end

    wire [8*BYTES-1:0]    data = replayed_reg ? earlier : data_reg;
    wire [COUNT_BITS-1:0] count = replayed_reg ? STRIDE[COUNT_BITS-1:0] : count_reg;
    wire                  last = !replayed_reg && last_reg;

    {= top =}_fifo #(.WIDTH(1 + 16 + 1 + FLOW_BITS + 1 + COUNT_BITS + 8*BYTES), .DEPTH_BITS(4), .SLACK(3)) result (
        .clk(clk), .rst(rst),
        .has_space(has_space), .push(push_reg),
        .in_data({replayed_reg, beat_missing_reg, restart_reg, beat_flow_reg, last, count, data}),
        .out_valid(out_valid), .out_ready(out_ready),
        .out_data({out_replayed, out_missing, out_restart, out_flow, out_last, out_count, out_data})
    );

endmodule
