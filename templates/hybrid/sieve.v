// Looks windows of {= sieve.window() =} bytes up in its bit tables, and passes those that all of them have.
//
// Latency: {= SIEVE_LATENCY =} cycles.
module {= top =}_{= sieve.name =} #(
    // The folder of the memory images.
    parameter MEM_PATH = ".",
    // Lanes, and the bytes that each is given: its window is the last of them.
    parameter LANES = 1,
    parameter GIVEN = {= sieve.window() =},
    // Bits in a bucket's number.
    parameter BUCKET_BITS = 3
) (
    input  wire                         clk,{= top.bus_port() =}
    input  wire [LANES*8*GIVEN-1:0]     windows,
    output wire [LANES-1:0]             passed,
    output reg  [LANES*BUCKET_BITS-1:0] buckets
);

    localparam PORTS = {= job.target.ram_ports =};
    localparam WINDOW = {= sieve.window() =};
    localparam TABLES = {= sieve.tables.len() =};
    localparam TABLE_BITS = {= sieve.hashes.table_bits =};

    wire [LANES*TABLE_BITS-1:0]  addresses [0:TABLES-1];
    wire [LANES*BUCKET_BITS-1:0] hashed_buckets;
    wire                         unused = &windows;

    genvar lane, number;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            wire [TABLES*TABLE_BITS-1:0] own;

            {= top =}_hasher #(
                .WINDOW(WINDOW), .TWIST({= sieve.hashes.twist =}), .TABLES(TABLES), .TABLE_BITS(TABLE_BITS), .BUCKET_BITS(BUCKET_BITS),
                .TURNS({= self.turns() =})
            ) hasher (
                .clk(clk), .window(windows[(lane+1)*8*GIVEN-1 -: 8*WINDOW]),
                .addresses(own), .bucket(hashed_buckets[lane*BUCKET_BITS +: BUCKET_BITS])
            );

            for (number = 0; number < TABLES; number = number + 1) begin : g_table
                assign addresses[number][lane*TABLE_BITS +: TABLE_BITS] = own[number*TABLE_BITS +: TABLE_BITS];
            end
        end
    endgenerate

    wire [TABLES*LANES-1:0] bits;
{%- for table in sieve.tables %}

    {= top =}_table #(
        .WORDS(1 << TABLE_BITS), .ADDRESS_BITS(TABLE_BITS), .LANES(LANES), .PORTS(PORTS), {= top.table("", table) =}
    ) table{= loop.index0 =} (
        .clk(clk), {= top.bus() =}.read({LANES{1'b1}}), .address(addresses[{= loop.index0 =}]), .data(bits[{= loop.index0 =}*LANES +: LANES])
    );
{%- endfor %}

    // The buckets wait while the tables are read, and while their bits are registered.
    reg [TABLES*LANES-1:0]      bits_reg;
    reg [LANES*BUCKET_BITS-1:0] waiting_reg;

    always @(posedge clk) begin
        bits_reg <= bits;
        waiting_reg <= hashed_buckets;
        buckets <= waiting_reg;
    end

    assign passed = bits_reg[0 +: LANES]{% for table in 1..sieve.tables.len() %} & bits_reg[{= table =}*LANES +: LANES]{% endfor %};

endmodule
