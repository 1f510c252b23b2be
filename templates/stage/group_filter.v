// Passes the hits whose id is in a group that their packet selected, or in no group.
//
// Latency: 3 cycles.
module {= top =}_group_filter #(
{% include "stage/hit_parameters.vh" %},
    // Groups.
    parameter GROUP_BITS = 1,
    // For each id, a bit for each group that it is in; none if it is always reported.
    parameter IMAGE = ""{= top.table_parameter("") =}
) (
{% include "stage/hits_in.vh" %}
{= top.bus_port() =}
    // The fields of the packet that closes next.
    input  wire                  packet_valid,
    output wire                  packet_ready,
    input  wire [GROUP_BITS-1:0] packet_groups,

{% include "stage/hits_out.vh" %}
);

    localparam HIT_BITS = 2 + END_BITS + ID_BITS;

    wire advance;

    assign in_ready = advance && packet_valid;
    assign packet_ready = advance && in_valid && in_last;

    wire [GROUP_BITS-1:0] member_of;
    reg  [GROUP_BITS-1:0] member_of_reg;

    {= top =}_table #(
        .WORDS(1 << ID_BITS), .ADDRESS_BITS(ID_BITS), .WIDTH(GROUP_BITS), {= top.live() =}{= top.table_from("") =}.IMAGE(IMAGE)
    ) membership (
        .clk(clk), {= top.bus() =}.read(advance), .address(in_id), .data(member_of)
    );

    always @(posedge clk) begin
        if (advance) member_of_reg <= member_of;
    end

    wire                  valid, last, lost;
    wire [END_BITS-1:0]   hit_end;
    wire [ID_BITS-1:0]    id;
    wire [GROUP_BITS-1:0] selected;

    {= top =}_delay #(.WIDTH(GROUP_BITS + HIT_BITS), .CYCLES(2)) beside_table (
        .clk(clk), .rst(rst), .advance(advance),
        .in_valid(in_valid && packet_valid), .in_data({packet_groups, in_last, in_lost, in_end, in_id}),
        .out_valid(valid), .out_data({selected, last, lost, hit_end, id})
    );

    wire passes = last || member_of_reg == 0 || |(member_of_reg & selected);

    {= top =}_skid #(.WIDTH(HIT_BITS)) result (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(valid && passes), .in_ready(advance), .in_data({last, lost, hit_end, id}),
        .out_valid(out_valid), .out_ready(out_ready), .out_data({out_last, out_lost, out_end, out_id})
    );

endmodule
