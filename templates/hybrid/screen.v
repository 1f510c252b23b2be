// The first level of the filter. It looks up the last few bytes at every byte of a beat,
// and deals the windows that end at those that pass out to the lanes of the second.
//
// Latency: {= self::screen_latency(job) =} cycles.
module {= top =}_screen #(
    // The folder of the memory images.
    parameter MEM_PATH = ".",
    // Bytes in a full beat, and bits in a count of them.
    parameter BYTES = {= job.width =},
    parameter COUNT_BITS = $clog2(BYTES + 1),
    // The lanes of the second level, and the bytes in their windows.
    parameter LANES = 4,
    parameter WINDOW = 4,
    // It holds 2 ** DEPTH_BITS beats.
    parameter DEPTH_BITS = 8
) (
    input  wire                          clk,
    input  wire                          rst,{= top.bus_port() =}

    // As the window former gives them.
    output wire                          has_space,
    input  wire                          in_valid,
    input  wire                          in_last,
    input  wire                          in_marked,
    input  wire [COUNT_BITS-1:0]         in_count,
    input  wire [32-COUNT_BITS:0]        in_beat,
    input  wire [BYTES-1:0]              in_present,
    input  wire [8*(BYTES+WINDOW-1)-1:0] in_bytes,

    // As a bank takes them. A round starts only while the banks have space.
    input  wire                          banks_have_space,
    output wire                          round_valid,
    output wire                          round_last,
    output wire                          round_marked,
    output wire [COUNT_BITS-1:0]         round_count,
    output wire [32-COUNT_BITS:0]        round_beat,
    output wire [LANES-1:0]              round_present,
    output wire [LANES*COUNT_BITS-1:0]   round_ends,
    output wire [LANES*8*WINDOW-1:0]     round_windows
);

    localparam OFFSET_BITS = COUNT_BITS - 1;
    localparam BEAT_BITS = 32 - OFFSET_BITS;
    localparam RUN_BITS = 8 * (BYTES + WINDOW - 1);
    localparam ENDING = {= screen.longest_window() =};

    wire [BYTES*8*ENDING-1:0] endings;

    genvar at, lane;
    generate
        for (at = 0; at < BYTES; at = at + 1) begin : g_byte
            assign endings[at*8*ENDING +: 8*ENDING] = in_bytes[8*(at+WINDOW)-1 -: 8*ENDING];
        end
    endgenerate
{%- for sieve in screen.sieves %}

    wire [BYTES-1:0]   passed{= loop.index0 =};
    wire [3*BYTES-1:0] unused_buckets{= loop.index0 =};

    {= top =}_{= sieve.name =} #(.MEM_PATH(MEM_PATH), .LANES(BYTES), .GIVEN(ENDING)) sieve{= loop.index0 =} (
        .clk(clk), {= top.bus() =}.windows(endings), .passed(passed{= loop.index0 =}), .buckets(unused_buckets{= loop.index0 =})
    );
{%- endfor %}

    wire             sieved, sieved_marked;
    wire [BYTES-1:0] present;
    reg              valid_reg, marked_reg;
    reg  [BYTES-1:0] flags_reg;

    {= top =}_delay #(.WIDTH(1 + BYTES), .CYCLES({= SIEVE_LATENCY =})) beside_sieves (
        .clk(clk), .rst(rst), .advance(1'b1), .in_valid(in_valid), .in_data({in_marked, in_present}),
        .out_valid(sieved), .out_data({sieved_marked, present})
    );

    always @(posedge clk) begin
        valid_reg <= sieved && !rst;
        marked_reg <= sieved_marked;
        flags_reg <= present & (passed0{% for index in 1..screen.sieves.len() %} | passed{= index =}{% endfor %});
    end

    wire                         dealt, is_final, last, marked;
    wire [COUNT_BITS-1:0]        count;
    wire [BEAT_BITS-1:0]         beat;
    wire [RUN_BITS-1:0]          bytes;
    wire [LANES-1:0]             busy;
    wire [LANES*OFFSET_BITS-1:0] offsets;
    wire [LANES*COUNT_BITS-1:0]  ends;

    {= top =}_compactor #(
        .ITEMS(BYTES), .INDEX_BITS(OFFSET_BITS), .LANES(LANES),
        .PAYLOAD_BITS(2 + COUNT_BITS + BEAT_BITS + RUN_BITS), .DEPTH_BITS(DEPTH_BITS)
    ) compactor (
        .clk(clk), .rst(rst),
        .has_space(has_space), .store(in_valid), .payload({in_last, in_marked, in_count, in_beat, in_bytes}),
        .in_valid(valid_reg), .in_forced(marked_reg), .in_flags(flags_reg),
        .may_start(banks_have_space), .out_valid(dealt), .out_final(is_final),
        .out_present(busy), .out_index(offsets), .out_payload({last, marked, count, beat, bytes})
    );

    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            wire [OFFSET_BITS-1:0] offset = offsets[lane*OFFSET_BITS +: OFFSET_BITS];

            assign ends[lane*COUNT_BITS +: COUNT_BITS] = {1'b0, offset} + 1'b1;

            {= top =}_shifter #(.BYTES(WINDOW), .OFFSET_BITS(OFFSET_BITS)) shifter (
                .clk(clk), .run(bytes), .offset(offset), .picked(round_windows[lane*8*WINDOW +: 8*WINDOW])
            );
        end
    endgenerate

    {= top =}_delay #(.WIDTH(2 + COUNT_BITS + BEAT_BITS + LANES + LANES*COUNT_BITS), .CYCLES(2)) beside_shifters (
        .clk(clk), .rst(rst), .advance(1'b1),
        .in_valid(dealt), .in_data({last, marked && is_final, count, beat, busy, ends}),
        .out_valid(round_valid), .out_data({round_last, round_marked, round_count, round_beat, round_present, round_ends})
    );

endmodule
