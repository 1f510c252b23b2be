// Reads the headers of Ethernet frames as their beats pass, and gives one verdict for
// each frame, with its first beat that lies past all the headers or else with its last.
//
// A verdict is {protocol, source port, destination port, limit, start}: the payload lies
// from start to limit or the frame's end. Protocol 0 is a frame that is scanned whole.
//
// Latency: 26 cycles.
module {= top =}_parser #(
    // Bytes in a full beat, and bits in a count of them.
    parameter BYTES = 1,
    parameter COUNT_BITS = 1
) (
    input  wire                  clk,
    input  wire                  rst,
    input  wire                  valid,
    input  wire                  last,
    input  wire [COUNT_BITS-1:0] count,
    input  wire [8*BYTES-1:0]    bytes,
    output reg                   decided,
    output reg  [60:0]           verdict
);

    localparam STAGES = 6;
    localparam BEAT_BITS = 19 + 8*BYTES;

    wire [STAGES:0]                 valids;
    wire [(STAGES+1)*BEAT_BITS-1:0] beats;
    wire [(STAGES+1)*69-1:0]        facts;

    reg                 valid_reg;
    reg [8:0]           before_reg;
    reg [BEAT_BITS-1:0] beat_reg;

    // Past the longest headers the count stops, at a place that no header has.
    wire [8:0] with_beat = before_reg > {= crate::traffic::frame::MAX_HEADERS + 63 =} ? before_reg : before_reg + { {(9-COUNT_BITS){1'b0}}, count};

    always @(posedge clk) begin
        valid_reg <= valid && !rst;
        beat_reg <= {last, with_beat, before_reg, bytes};
        if (valid) before_reg <= with_beat;
        if (rst || valid && last) before_reg <= 0;
    end

    assign {valids[0], beats[BEAT_BITS-1:0], facts[68:0]} = {valid_reg, beat_reg, 1'b1, 68'd0};

    genvar stage;
    generate
        for (stage = 0; stage < STAGES; stage = stage + 1) begin : g_stage
            {= top =}_header_stage #(.BYTES(BYTES), .KIND(stage < 2 ? stage : stage < STAGES - 1 ? 2 : 3)) header (
                .clk(clk), .rst(rst),
                .in_valid(valids[stage]), .in_beat(beats[stage*BEAT_BITS +: BEAT_BITS]), .in_facts(facts[stage*69 +: 69]),
                .out_valid(valids[stage+1]), .out_beat(beats[(stage+1)*BEAT_BITS +: BEAT_BITS]), .out_facts(facts[(stage+1)*69 +: 69])
            );
        end
    endgenerate

    wire        known, bad, ends;
    wire [7:0]  protocol;
    wire [8:0]  start, reached;
    wire [17:0] limit;
    wire [31:0] ports;
    wire        unused = &{1'b0, protocol, beats};
    reg         open_reg;

    assign {known, bad, protocol, start, limit, ports} = facts[STAGES*69 +: 69];
    assign {ends, reached} = beats[(STAGES+1)*BEAT_BITS-1 -: 10];

    wire whole = known && start <= reached;
    wire sound = whole && !bad && {9'd0, start} <= limit;
    wire enough = whole || ends || reached[8];

    always @(posedge clk) begin
        decided <= valids[STAGES] && open_reg && enough;
        if (valids[STAGES]) open_reg <= ends || open_reg && !enough;
        verdict <= sound ? {protocol[1:0], ports, limit, start} : {34'd0, 18'h20000, 9'd0};
        if (rst) {decided, open_reg} <= 2'b01;
    end

endmodule
