// The banks of one channel, behind the filter that gives them their windows.
//
// Latency: {= self::banks_latency(tables, job) =} cycles.
module {= top =}_banks #(
    // The folder of the memory images.
    parameter MEM_PATH = ".",
    // The rest are fixed when the core is generated. Bytes in a full beat, and bits in a count of them and in an id.
    parameter BYTES = {= job.width =},
    parameter COUNT_BITS = {= job.count_bits() =},
    parameter ID_BITS = {= job.id_bits =},
    // Each bank gives a stream of hits.
    parameter BANKS = {= tables.banks.len() =}
) (
    input  wire                     clk,
    input  wire                     rst,{= top.bus_port() =}

    // A few beats still fit after this falls.
    output reg                      has_space,
    input  wire                     in_valid,
    input  wire                     in_last,
    input  wire [COUNT_BITS-1:0]    in_count,
    input  wire [8*BYTES-1:0]       in_data,
    // With flows: the beat is of the flow's earlier bytes; how many of those it never had.
    input  wire                     in_replayed,
    input  wire [15:0]              in_missing,

    output wire [BANKS-1:0]         hit_valid,
    input  wire [BANKS-1:0]         hit_ready,
    output wire [BANKS*ID_BITS-1:0] hit_id,
    output wire [BANKS*32-1:0]      hit_end,
    output wire [BANKS-1:0]         hit_last
);

    // The banks' lanes, and the bytes in their windows.
    localparam LANES = {= tables.lanes(job) =};
    localparam WINDOW = {= tables.longest_window() =};

    reg                  valid_reg, last_reg, empty_reg, replayed_reg;
    reg [COUNT_BITS-1:0] count_reg;
    reg [8*BYTES-1:0]    data_reg;
    reg [15:0]           missing_reg;

    always @(posedge clk) begin
        valid_reg <= in_valid && !rst;
        last_reg <= in_last;
        empty_reg <= in_count == 0;
        replayed_reg <= in_replayed;
        count_reg <= in_count;
        data_reg <= in_data;
        missing_reg <= in_missing;
    end

    wire                          valid, last, marked;
    wire [COUNT_BITS-1:0]         count;
    wire [32-COUNT_BITS:0]        beat;
    wire [BYTES-1:0]              present;
    wire [8*(BYTES+WINDOW-1)-1:0] bytes;

    {= top =}_window_former #(.BYTES(BYTES), .WINDOW(WINDOW)) former (
        .clk(clk), .rst(rst),
        .in_valid(valid_reg), .in_last(last_reg), .in_count(count_reg), .in_data(data_reg), .in_replayed(replayed_reg),
        .out_valid(valid), .out_last(last), .out_marked(marked), .out_count(count), .out_beat(beat),
        .out_present(present), .out_bytes(bytes)
    );

    wire [BANKS-1:0] rings_have_space, queues_have_space;
    wire             filter_has_space;
    reg              banks_have_space_reg;

    always @(posedge clk) begin
        banks_have_space_reg <= rst || &queues_have_space;
        has_space <= rst || &rings_have_space && filter_has_space;
    end

    wire                        round_valid, round_last, round_marked;
    wire [COUNT_BITS-1:0]       round_count;
    wire [32-COUNT_BITS:0]      round_beat;
    wire [LANES-1:0]            round_present;
    wire [LANES*COUNT_BITS-1:0] round_ends;
    wire [LANES*8*WINDOW-1:0]   round_windows;
{%- if tables.screen.is_some() %}

    {= top =}_screen #(.MEM_PATH(MEM_PATH), .LANES(LANES), .WINDOW(WINDOW), .DEPTH_BITS({= self::backlog_bits(job) =})) screen (
        .clk(clk), {= top.bus() =}.rst(rst), .has_space(filter_has_space),
        .in_valid(valid), .in_last(last), .in_marked(marked), .in_count(count), .in_beat(beat),
        .in_present(present), .in_bytes(bytes),
        .banks_have_space(banks_have_space_reg),
        .round_valid(round_valid), .round_last(round_last), .round_marked(round_marked),
        .round_count(round_count), .round_beat(round_beat),
        .round_present(round_present), .round_ends(round_ends), .round_windows(round_windows)
    );
{%- else %}

    // Each beat is one round, with a lane for each byte.
    assign filter_has_space = banks_have_space_reg;
    assign round_valid = valid;
    assign round_last = last;
    assign round_marked = marked;
    assign round_count = count;
    assign round_beat = beat;
    assign round_present = present;

    genvar lane;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            localparam [31:0] END = lane + 1;

            assign round_ends[lane*COUNT_BITS +: COUNT_BITS] = END[COUNT_BITS-1:0];
            assign round_windows[lane*8*WINDOW +: 8*WINDOW] = bytes[8*lane +: 8*WINDOW];
        end
    endgenerate
{%- endif %}
{%- for bank in tables.banks %}
{%- let at = loop.index0 %}

    {= top =}_{= bank.name =} #(.MEM_PATH(MEM_PATH)) {= bank.name =} (
        .clk(clk), {= top.bus() =}.rst(rst), .ring_has_space(rings_have_space[{= at =}]), .queue_has_space(queues_have_space[{= at =}]),
        .in_valid(valid_reg), .in_last(last_reg), .in_empty(empty_reg), .in_missing(missing_reg), .in_data(data_reg),
        .round_valid(round_valid), .round_last(round_last), .round_marked(round_marked),
        .round_count(round_count), .round_beat(round_beat),
        .round_present(round_present), .round_ends(round_ends), .round_windows(round_windows),
        .hit_valid(hit_valid[{= at =}]), .hit_ready(hit_ready[{= at =}]),
        .hit_id(hit_id[{= at =}*ID_BITS +: ID_BITS]), .hit_end(hit_end[{= at =}*32 +: 32]), .hit_last(hit_last[{= at =}])
    );
{%- endfor %}

endmodule
