// Closes each packet that came to the admission, with its true length. When summaries
// pile up it closes packets early, as lost, and discards their hits when they come.
//
// A rule's record has the packet's length too, which the checker doesn't know of a
// packet that was cut short. So such a record waits for the summary, and takes it from there.
//
// Latency: 1 cycle.
module {= top =}_closer #(
{% include "stage/record_parameters.vh" %},
    // Whether the hits are rules.
    parameter RULES = 0
) (
{% include "stage/records_in.vh" %}

    // As in the admission.
    input  wire                summary_valid,
    output wire                summary_ready,
    input  wire [END_BITS-1:0] summary_length,
    input  wire                summary_lost,
    input  wire                summary_dropped,
    input  wire                summary_queued,
    input  wire                summaries_almost_full,

{% include "stage/records_out.vh" %}
);

    // Packets that were closed early and are still under way; whether there are any.
    reg [19:0] early_reg;
    reg        discarding_reg;

    wire advance;
    wire closes_at_once = summary_valid && (summary_dropped || summaries_almost_full);
    // A hit needs no summary while its packet still comes in, but may not overtake that of a dropped one.
    wire needs_summary = in_last || RULES != 0 || summary_queued;
    wire passes = in_valid && !discarding_reg && (summary_valid || !needs_summary);
    wire closes = closes_at_once || passes && in_last;
    wire closes_early = advance && closes_at_once && !summary_dropped;
    wire discards_last = discarding_reg && in_valid && in_last;

    assign in_ready = discarding_reg || advance && passes && !closes_at_once;
    assign summary_ready = advance && closes;

    always @(posedge clk) begin
        if (closes_early != discards_last) begin
            early_reg <= closes_early ? early_reg + 1'b1 : early_reg - 1'b1;
            discarding_reg <= closes_early || early_reg != 1;
        end
        if (rst) begin
            early_reg <= 0;
            discarding_reg <= 1'b0;
        end
    end

    reg [RECORDS*ID_BITS-1:0]  ids;
    reg [RECORDS*END_BITS-1:0] ends;
    reg [MORE_BITS-1:0]        more;
    reg                        lost;

    always @* begin
        ids = in_id;
        ends = RULES != 0 ? {RECORDS{summary_length}} : in_end;
        more = in_more;
        lost = in_lost;
        if (closes) begin
            ids = 0;
            ends = 0;
            ends[END_BITS-1:0] = summary_length;
            more = 0;
            lost = closes_at_once || summary_lost || in_lost;
        end
    end

    {= top =}_skid #(.WIDTH(2 + MORE_BITS + RECORDS*(END_BITS + ID_BITS))) result (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(closes_at_once || passes), .in_ready(advance), .in_data({closes, lost, more, ends, ids}),
        .out_valid(out_valid), .out_ready(out_ready), .out_data({out_last, out_lost, out_more, out_end, out_id})
    );

endmodule
