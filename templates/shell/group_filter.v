// Passes the hits whose id is in a group that their packet selected, or in no group.
//
// Latency: 3 cycles.
module {= top =}_group_filter #(
{% include "shell/hit_parameters.vh" %},
    // Groups.
    parameter GROUPS = 1,
    // For each id, a bit for each group that it is in; none if it is always reported.
    parameter IMAGE = ""{= top.table_parameter("") =}
) (
    input  wire                clk,
    input  wire                rst,{= top.bus_port() =}
    input  wire                in_valid,
    output wire                in_ready,
    input  wire [HIT_BITS-1:0] in_data,
    // The groups of the packet that closes next.
    input  wire                note_valid,
    output wire                note_ready,
    input  wire [GROUPS-1:0]   note,
    output wire                out_valid,
    input  wire                out_ready,
    output wire [HIT_BITS-1:0] out_data
);

    wire                advance, valid;
    wire [GROUPS-1:0]   members, selected;
    wire [HIT_BITS-1:0] hit;
    reg  [GROUPS-1:0]   members_reg;

    assign in_ready = advance && note_valid;
    assign note_ready = advance && in_valid && in_data[HIT_BITS-1];

    {= top =}_rom #({= top.live() =}{= top.table_from("") =}.WORDS(1 << ID_BITS), .ADDRESS_BITS(ID_BITS), .WIDTH(GROUPS), .IMAGE(IMAGE)) membership (
        .clk(clk), {= top.bus() =}.read(advance), .address(in_data[ID_BITS-1:0]), .data(members)
    );

    always @(posedge clk) begin
        if (advance) members_reg <= members;
    end

    {= top =}_delay #(.WIDTH(GROUPS + HIT_BITS), .CYCLES(2)) beside_table (
        .clk(clk), .rst(rst), .advance(advance),
        .in_valid(in_valid && note_valid), .in_data({note, in_data}), .out_valid(valid), .out_data({selected, hit})
    );

    {= top =}_skid #(.WIDTH(HIT_BITS)) result (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(valid && (hit[HIT_BITS-1] || members_reg == 0 || |(members_reg & selected))),
        .in_ready(advance), .in_data(hit),
        .out_valid(out_valid), .out_ready(out_ready), .out_data(out_data)
    );

endmodule
