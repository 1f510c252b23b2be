// Packs the hits of several streams into beats, up to RECORDS at a time, and closes
// a packet when all the streams have.
//
// Latency: 2 cycles.
module {= top =}_gatherer #(
{% include "stage/record_parameters.vh" %},
    // Streams of hits.
    parameter STREAMS = 1
) (
{% include "stage/streams_in.vh" %}

{% include "stage/records_out.vh" %}
);

    // Counts are in unary: bit n says that there are more than n.
    function [RECORDS-1:0] sum(input [RECORDS-1:0] f_one, input [RECORDS-1:0] f_other);
        integer f_at;
        begin
            sum = f_one | f_other;
            for (f_at = 0; f_at < RECORDS; f_at = f_at + 1) begin
                sum = sum | (f_other << f_at + 1) & {RECORDS{f_one[f_at]}};
            end
        end
    endfunction

    wire               advance;
    wire [STREAMS-1:0] offered = in_valid & ~in_last;
    wire               closes = &(in_valid & in_last);

    // For each stream, the count of those below it that offer a hit.
    reg [STREAMS*RECORDS-1:0] below;
    // Bit n: a stream has n or more such streams below it.
    reg [RECORDS:0]           at_least;
    // For each record, the stream that it comes from, one-hot.
    reg [RECORDS*STREAMS-1:0] sources;
    reg [STREAMS-1:0]         taken;

    integer stream, record, span;
    always @* begin
        // The counts are added up over spans that double, so that the logic is shallow.
        below = 0;
        for (stream = 1; stream < STREAMS; stream = stream + 1) below[stream*RECORDS] = offered[stream-1];
        for (span = 1; span < STREAMS; span = span * 2) begin
            for (stream = 0; stream < STREAMS; stream = stream + 1) begin
                if ((stream & span) != 0) begin
                    below[stream*RECORDS +: RECORDS] =
                        sum(below[stream*RECORDS +: RECORDS], below[((stream | span - 1) & ~span)*RECORDS +: RECORDS]);
                end
            end
        end
        for (stream = 0; stream < STREAMS; stream = stream + 1) begin
            at_least = {below[stream*RECORDS +: RECORDS], 1'b1};
            taken[stream] = offered[stream] && !at_least[RECORDS];
            for (record = 0; record < RECORDS; record = record + 1) begin
                sources[record*STREAMS + stream] = offered[stream] && at_least[record] && !at_least[record+1];
            end
        end
        // The first stream gives the packet's length.
        if (closes) sources[0] = 1'b1;
    end

    assign in_ready = {STREAMS{advance}} & (taken | {STREAMS{closes}});

    reg                        valid_reg, last_reg, lost_reg;
    reg [RECORDS*STREAMS-1:0]  sources_reg;
    reg [STREAMS*ID_BITS-1:0]  ids_reg;
    reg [STREAMS*END_BITS-1:0] ends_reg;

    always @(posedge clk) begin
        if (advance) begin
            valid_reg <= |offered || closes;
            last_reg <= closes;
            lost_reg <= closes && |in_lost;
            sources_reg <= sources;
            ids_reg <= in_id;
            ends_reg <= in_end;
        end
        if (rst) valid_reg <= 1'b0;
    end

    reg [RECORDS*ID_BITS-1:0]  ids;
    reg [RECORDS*END_BITS-1:0] ends;
    reg [MORE_BITS-1:0]        more;

    integer from, to;
    always @* begin
        ids = 0;
        ends = 0;
        more = 0;
        for (to = 0; to < RECORDS; to = to + 1) begin
            for (from = 0; from < STREAMS; from = from + 1) begin
                ids[to*ID_BITS +: ID_BITS] = ids[to*ID_BITS +: ID_BITS]
                    | ids_reg[from*ID_BITS +: ID_BITS] & {ID_BITS{sources_reg[to*STREAMS + from]}};
                ends[to*END_BITS +: END_BITS] = ends[to*END_BITS +: END_BITS]
                    | ends_reg[from*END_BITS +: END_BITS] & {END_BITS{sources_reg[to*STREAMS + from]}};
            end
        end
        for (to = 1; to < RECORDS; to = to + 1) more[to-1] = |sources_reg[to*STREAMS +: STREAMS];
    end

    {= top =}_skid #(.WIDTH(2 + MORE_BITS + RECORDS*(END_BITS + ID_BITS))) result (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(valid_reg), .in_ready(advance), .in_data({last_reg, lost_reg, more, ends, ids}),
        .out_valid(out_valid), .out_ready(out_ready), .out_data({out_last, out_lost, out_more, out_end, out_id})
    );

endmodule
