// Packs the hits of several streams into beats, up to RECORDS at a time, and closes
// a packet when all the streams have.
//
// Latency: 2 cycles.
module {= top =}_gatherer #(
{% include "shell/record_parameters.vh" %},
    // Streams of hits, each {last, lost, end, id}.
    parameter STREAMS = 1
) (
    input  wire                              clk,
    input  wire                              rst,
    input  wire [STREAMS-1:0]                in_valid,
    output wire [STREAMS-1:0]                in_ready,
    input  wire [STREAMS*(2+MATCH_BITS)-1:0] in_data,
    output wire                              out_valid,
    input  wire                              out_ready,
    output wire [BEAT_BITS-1:0]              out_data
);

    localparam HIT_BITS = 2 + MATCH_BITS;

    wire advance;

    // For each record, the stream that it comes from.
    reg [RECORDS*STREAMS-1:0] sources, sources_reg;
    reg [STREAMS-1:0]         closed, lost, taken;
    reg [STREAMS-1:0]         offered;
    // For each stream, bit n: more than n of the streams before it have a hit. They are added up
    // over spans that double, so that the logic is shallow.
    reg [STREAMS*RECORDS-1:0] earlier;
    reg [RECORDS:0]           least;

    function [RECORDS-1:0] sum(input [RECORDS-1:0] f_one, input [RECORDS-1:0] f_other);
        integer f_at;
        begin
            sum = f_one | f_other;
            for (f_at = 0; f_at < RECORDS; f_at = f_at + 1) sum = sum | f_other << f_at + 1 & {RECORDS{f_one[f_at]}};
        end
    endfunction

    integer stream, record, span;
    always @* begin
        earlier = 0;
        for (stream = 0; stream < STREAMS; stream = stream + 1) begin
            closed[stream] = in_valid[stream] && in_data[(stream+1)*HIT_BITS-1];
            offered[stream] = in_valid[stream] && !in_data[(stream+1)*HIT_BITS-1];
            lost[stream] = in_data[(stream+1)*HIT_BITS-2];
        end
        for (stream = 1; stream < STREAMS; stream = stream + 1) earlier[stream*RECORDS] = offered[stream-1];
        for (span = 1; span < STREAMS; span = span * 2) begin
            for (stream = 0; stream < STREAMS; stream = stream + 1) begin
                if ((stream & span) != 0) begin
                    earlier[stream*RECORDS +: RECORDS] =
                        sum(earlier[stream*RECORDS +: RECORDS], earlier[((stream | span - 1) & ~span)*RECORDS +: RECORDS]);
                end
            end
        end
        for (stream = 0; stream < STREAMS; stream = stream + 1) begin
            least = {earlier[stream*RECORDS +: RECORDS], 1'b1};
            taken[stream] = offered[stream] && !least[RECORDS];
            for (record = 0; record < RECORDS; record = record + 1) begin
                sources[record*STREAMS + stream] = offered[stream] && least[record] && !least[record+1];
            end
        end
        if (&closed) sources[0] = 1'b1;
    end

    assign in_ready = {STREAMS{advance}} & (taken | {STREAMS{&closed}});

    reg                          valid_reg, last_reg, lost_reg;
    reg [STREAMS*MATCH_BITS-1:0] matches_reg;

    integer held;
    always @(posedge clk) begin
        if (advance) begin
            {valid_reg, last_reg, lost_reg} <= {|offered || &closed, &closed, &closed && |lost};
            sources_reg <= sources;
            for (held = 0; held < STREAMS; held = held + 1) begin
                matches_reg[held*MATCH_BITS +: MATCH_BITS] <= in_data[held*HIT_BITS +: MATCH_BITS];
            end
        end
        if (rst) valid_reg <= 1'b0;
    end

    reg [BEAT_BITS-1:0] beat;

    integer from, to;
    always @* begin
        beat = 0;
        for (to = 0; to < RECORDS; to = to + 1) begin
            for (from = 0; from < STREAMS; from = from + 1) begin
                beat[to*MATCH_BITS +: MATCH_BITS] = beat[to*MATCH_BITS +: MATCH_BITS]
                    | matches_reg[from*MATCH_BITS +: MATCH_BITS] & {MATCH_BITS{sources_reg[to*STREAMS + from]}};
            end
            if (to > 0) beat[RECORDS*MATCH_BITS + to - 1] = |sources_reg[to*STREAMS +: STREAMS];
        end
        beat[BEAT_BITS-2 +: 2] = {last_reg, lost_reg};
    end

    {= top =}_skid #(.WIDTH(BEAT_BITS)) result (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(valid_reg), .in_ready(advance), .in_data(beat),
        .out_valid(out_valid), .out_ready(out_ready), .out_data(out_data)
    );

endmodule
