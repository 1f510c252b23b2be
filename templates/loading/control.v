// The AXI4-Lite port: the registers, and the bus that writes the tables.
//
{%- for register in crate::bus::REGISTERS %}
//   {= "{:02x}"|format(register.address) =} {= register.name =}
{%- endfor %}
//
// An address with bit 31 set is a table's word, which can only be written. With bit 30
// too, its bit 2 is flipped after every other commit. A write that leaves out a byte is
// refused. A reset clears the counters, and keeps all else.
//
// Latency: a write is answered after 4 cycles, and a read after 3.
module {= top =}_control #(
    // The folder of the memory images.
    parameter MEM_PATH = ".",
    // The rest are fixed when the core is generated.
    parameter CHANNELS = {= core.settings.channels =},
    parameter BYTES = {= core.settings.bytes_per_cycle =},
    parameter RECORDS = {= core.settings.records_per_cycle =},
    parameter EPOCH_BITS = {= core.shape.epoch_bits =}
) (
    input  wire clk,
    input  wire rst,
{%- for port in core.bus_ports() %}
    {= port.declared(port.bits) =},
{%- endfor %}

    // The stream ports, for the counters.
    input  wire [CHANNELS-1:0]            in_valid,
    input  wire [CHANNELS-1:0]            in_ready,
    input  wire [CHANNELS*BYTES-1:0]      in_keep,
    input  wire [CHANNELS-1:0]            in_last,
    input  wire [CHANNELS-1:0]            out_valid,
    input  wire [CHANNELS-1:0]            out_ready,
    input  wire [CHANNELS*RECORDS*64-1:0] out_data,
    input  wire [CHANNELS*RECORDS*8-1:0]  out_keep,
    input  wire [CHANNELS-1:0]            out_last,

    // {strobe, a word's address, data}
    output wire [61:0]                    bus,
    output reg                            commit,
    // {generation, commits so far}
    output wire [EPOCH_BITS+7:0]          stamp,
    input  wire [CHANNELS-1:0]            draining
);

    localparam [31:0] IDENTITY = 32'h{= "{:08x}"|format(core.identity()) =};
{%- for register in crate::bus::REGISTERS %}
    localparam [6:0] AT_{= register.name|upper =} = 7'h{= "{:02x}"|format(register.address) =};
{%- endfor %}

    // A write passes through these stages, one at a time.
    reg [3:0]            stage_reg;
    reg                  idle_reg, answer_reg, whole_reg, strobe_reg = 1'b0, own_reg, bump_reg, clear_reg;
    reg [31:0]           address_reg, data_reg;
    reg [60:0]           bus_reg;
    reg [EPOCH_BITS-1:0] epoch_reg = 0;
    reg [7:0]            generation_reg = 0;

    (* mem2reg *)
    reg [31:0] hash [0:1];
{% if top.starts_empty %}
    wire unused_path = |MEM_PATH;

    initial hash[0] = 0;
{%- else %}
    initial $readmemh({MEM_PATH, "/{= top =}_set_hash.mem"}, hash);
{%- endif %}

    wire starts = idle_reg && s_axil_awvalid && s_axil_wvalid;

    assign {s_axil_awready, s_axil_wready} = {2{stage_reg[0]}};
    assign {s_axil_bvalid, s_axil_bresp} = {answer_reg, answer_reg && !whole_reg, 1'b0};
    assign bus = {strobe_reg, bus_reg};
    assign stamp = {generation_reg, epoch_reg};

    always @(posedge clk) begin
        stage_reg <= {stage_reg[2:0], starts};
        idle_reg <= idle_reg && !starts || answer_reg && s_axil_bready;
        answer_reg <= stage_reg[3] || answer_reg && !s_axil_bready;
        if (stage_reg[0]) {address_reg, data_reg, whole_reg} <= {s_axil_awaddr, s_axil_wdata, &s_axil_wstrb};
        bus_reg <= {1'b0, address_reg[29:3], address_reg[2] ^ (address_reg[30] && epoch_reg[0]), data_reg};
        strobe_reg <= stage_reg[1] && whole_reg && address_reg[31];
        own_reg <= stage_reg[1] && whole_reg && address_reg[31:7] == 0;
        if (own_reg && !rst && address_reg[6:0] == AT_SET_HASH) hash[0] <= data_reg;
        if (own_reg && !rst && address_reg[6:0] == AT_GENERATION) generation_reg <= generation_reg + 1'b1;
        if (own_reg && !rst && address_reg[6:0] == AT_COMMIT) epoch_reg <= epoch_reg + 1'b1;
        bump_reg <= own_reg && address_reg[6:0] == AT_COMMIT;
        commit <= bump_reg;
        clear_reg <= rst || own_reg && address_reg[6:0] == AT_CLEAR;
        if (rst) begin
            {stage_reg, answer_reg, strobe_reg, own_reg, bump_reg, commit} <= 0;
            idle_reg <= 1'b1;
        end
    end

    reg  [CHANNELS*BYTES-1:0]   bytes;
    reg  [CHANNELS*RECORDS-1:0] records;
    reg  [CHANNELS-1:0]         drops;
    wire [CHANNELS-1:0]         entering = in_valid & in_ready;
    wire [CHANNELS-1:0]         leaving = out_valid & out_ready;
    wire [5*48-1:0]             counts;
    wire                        unused = &{1'b0, out_data, out_keep};

    integer at;
    always @* begin
        for (at = 0; at < CHANNELS*BYTES; at = at + 1) bytes[at] = entering[at / BYTES] && in_keep[at];
        for (at = 0; at < CHANNELS*RECORDS; at = at + 1) records[at] = leaving[at / RECORDS] && !out_last[at / RECORDS] && out_keep[8*at];
        for (at = 0; at < CHANNELS; at = at + 1) drops[at] = leaving[at] && out_last[at] && out_data[at*RECORDS*64];
    end

    {= top =}_counter #(.EVENTS(CHANNELS*BYTES)) byte_counter (.clk(clk), .clear(clear_reg), .events(bytes), .count(counts[0 +: 48]));
    {= top =}_counter #(.EVENTS(CHANNELS)) packet_counter (.clk(clk), .clear(clear_reg), .events(entering & in_last), .count(counts[48 +: 48]));
    {= top =}_counter #(.EVENTS(CHANNELS*RECORDS)) match_counter (.clk(clk), .clear(clear_reg), .events(records), .count(counts[96 +: 48]));
    {= top =}_counter #(.EVENTS(CHANNELS)) drop_counter (.clk(clk), .clear(clear_reg), .events(drops), .count(counts[144 +: 48]));
    {= top =}_counter #(.EVENTS(CHANNELS)) stall_counter (.clk(clk), .clear(clear_reg), .events(in_valid & ~in_ready), .count(counts[192 +: 48]));

    reg        listening_reg, asked_reg, looked_reg, reply_reg, busy_reg;
    reg [2:0]  settling_reg;
    reg [31:0] asking_reg, reply_data_reg = 0;
    reg [6:0]  place_reg;
    reg [15:0] high_reg;

    assign {s_axil_arready, s_axil_rvalid, s_axil_rdata, s_axil_rresp} = {listening_reg, reply_reg, reply_data_reg, 2'b00};

    always @(posedge clk) begin
        listening_reg <= listening_reg && !s_axil_arvalid || reply_reg && s_axil_rready;
        {asked_reg, looked_reg} <= {listening_reg && s_axil_arvalid, asked_reg};
        reply_reg <= looked_reg || reply_reg && !s_axil_rready;
        asking_reg <= s_axil_araddr;
        place_reg <= asking_reg[31:7] == 0 ? asking_reg[6:0] : 7'h7f;
        settling_reg <= {settling_reg[1:0], bump_reg};
        busy_reg <= |{draining, settling_reg, bump_reg};
        if (looked_reg) begin
            case (place_reg)
                AT_MAGIC:      reply_data_reg <= 32'h{= "{:08x}"|format(crate::bus::MAGIC) =};
                AT_IDENTITY:   reply_data_reg <= IDENTITY;
                AT_SET_HASH:   reply_data_reg <= hash[0];
                AT_GENERATION: reply_data_reg <= {24'd0, generation_reg};
                AT_COMMIT:     reply_data_reg <= {31'd0, busy_reg};
                AT_BYTES:      {high_reg, reply_data_reg} <= counts[0 +: 48];
                AT_PACKETS:    {high_reg, reply_data_reg} <= counts[48 +: 48];
                AT_MATCHES:    {high_reg, reply_data_reg} <= counts[96 +: 48];
                AT_DROPS:      {high_reg, reply_data_reg} <= counts[144 +: 48];
                AT_STALLS:     {high_reg, reply_data_reg} <= counts[192 +: 48];
                AT_BYTES + 7'd4, AT_PACKETS + 7'd4, AT_MATCHES + 7'd4, AT_DROPS + 7'd4, AT_STALLS + 7'd4:
                               reply_data_reg <= {16'd0, high_reg};
                default:       reply_data_reg <= 0;
            endcase
        end
        if (rst) begin
            {asked_reg, looked_reg, reply_reg, high_reg} <= 0;
            listening_reg <= 1'b1;
        end
    end

endmodule
