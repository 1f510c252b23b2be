{% let registers = crate::bus::Registers::of_control(top) -%}
// The AXI4-Lite port: the registers, and the bus that writes the tables.
//
{%- for register in registers.all() %}
//   {= "{:02x}"|format(register.address) =} {= register.name =}
{%- endfor %}
//
// An address with bit 31 set is a table's word, which can only be written. With bit 30
// too, its bit 2 is flipped after every other commit, so that it names the page that no
// new packet reads. A reset clears the counters, and keeps all else.
//
{%- if top.has_window %}
// Only the low 12 bits of an address count. One from 0x800 on stands for table_base plus
// its low 11 bits.
//
{%- endif %}
// Latency: a write is answered after 4 cycles, and a read after 3.
module {= top =}_control #(
    // The folder of the memory images.
    parameter MEM_PATH = ".",
    // Channels, and the bytes and records in a beat of each.
    parameter CHANNELS = 1,
    parameter BYTES = 1,
    parameter RECORDS = 1,
    // Bits in the count of commits.
    parameter EPOCH_BITS = 1,
    // What the register of that name reads.
    parameter [31:0] IDENTITY = 0
) (
    input  wire clk,
    input  wire rst,
{%- for port in crate::spec::ports::BUS %}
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
{%- if top.tracks %}
    input  wire [CHANNELS*4-1:0]          tracker_events,
{%- endif %}

    // {strobe, a word's address, data}
    output wire {= top.bus_range() =}                    bus,
    output reg                            commit,
    // Updates so far, and commits.
    output wire [7:0]                     generation,
    output wire [EPOCH_BITS-1:0]          epoch,
    input  wire [CHANNELS-1:0]            draining
);
{% for register in registers.all() %}
    localparam [6:0] AT_{= register.name|upper =} = 7'h{= "{:02x}"|format(register.address) =};
{%- endfor %}
    localparam [6:0] HIGH_WORD = 4, NOWHERE = 7'h7f;

    wire        write, read;
    wire [31:0] write_address, write_data, read_address;
    reg  [31:0] read_data;
{%- if top.has_window %}
    wire [31:0] given_write_address, given_read_address;
    wire        unused_base = &{given_write_address[31:12], given_read_address[31:12]};
    reg [31:11] table_base_reg = 0;

    assign write_address = {table_base_reg & {21{given_write_address[11]}}, given_write_address[10:0]};
    assign read_address = {20'd0, given_read_address[11:0]};
{%- endif %}

    {= top =}_axi_lite_port port (
        .clk(clk), .rst(rst),
{%- for port in crate::spec::ports::BUS %}
        .{= port.name =}({= port.name =}),
{%- endfor %}
        .write(write), .write_address({% if top.has_window %}given_{% endif %}write_address), .write_data(write_data),
        .read(read), .read_address({% if top.has_window %}given_{% endif %}read_address), .read_data(read_data)
    );

    // Writes.
    reg                  bus_strobe_reg = 1'b0;
    reg [28:0]           bus_address_reg;
    reg [31:0]           bus_data_reg;
    reg                  register_write_reg, committed_reg, clear_reg;
    reg [EPOCH_BITS-1:0] epoch_reg = 0;
    reg [7:0]            generation_reg = 0;

    // A register whose first value comes from an image, since the Verilog is the same for every set.
    (* mem2reg *)
    reg [31:0] set_hash [0:1];
{% if top.starts_empty %}
    wire unused_path = |MEM_PATH;

    initial set_hash[0] = 0;
{%- else %}
    localparam SET_HASH_FILE = {MEM_PATH, "/{= top =}_set_hash.mem"};

    initial $readmemh(SET_HASH_FILE, set_hash);
{%- endif %}

    wire       is_table = write_address[31];
    wire       is_paged = write_address[30];
    wire [6:0] written = write_address[6:0];

    assign bus = {bus_strobe_reg, bus_address_reg, bus_data_reg};
    assign generation = generation_reg;
    assign epoch = epoch_reg;

    always @(posedge clk) begin
        bus_strobe_reg <= write && is_table;
        bus_address_reg <= {1'b0, write_address[29:3], write_address[2] ^ (is_paged && epoch_reg[0])};
        bus_data_reg <= write_data;
        register_write_reg <= write && write_address[31:7] == 0{% if top.has_window %} && !given_write_address[11]{% endif %};
        if (register_write_reg && !rst) begin
            if (written == AT_SET_HASH) set_hash[0] <= write_data;
            if (written == AT_GENERATION) generation_reg <= generation_reg + 1'b1;
            if (written == AT_COMMIT) epoch_reg <= epoch_reg + 1'b1;
{%- if top.has_window %}
            if (written == AT_TABLE_BASE) table_base_reg <= write_data[31:11];
{%- endif %}
        end
        committed_reg <= register_write_reg && written == AT_COMMIT;
        commit <= committed_reg;
        clear_reg <= rst || register_write_reg && written == AT_CLEAR;
        if (rst) begin
            bus_strobe_reg <= 1'b0;
            register_write_reg <= 1'b0;
            committed_reg <= 1'b0;
            commit <= 1'b0;
        end
    end

    // Counters.
    wire [CHANNELS-1:0]         entering = in_valid & in_ready;
    wire [CHANNELS-1:0]         leaving = out_valid & out_ready;
    wire [CHANNELS-1:0]         packets_events = entering & in_last;
    wire [CHANNELS-1:0]         stalls_events = in_valid & ~in_ready;
    reg  [CHANNELS*BYTES-1:0]   bytes_events;
    reg  [CHANNELS*RECORDS-1:0] matches_events;
    reg  [CHANNELS-1:0]         drops_events;
    wire                        unused = &{1'b0, out_data, out_keep};

    integer at;
    always @* begin
        for (at = 0; at < CHANNELS*BYTES; at = at + 1) begin
            bytes_events[at] = entering[at / BYTES] && in_keep[at];
        end
        for (at = 0; at < CHANNELS*RECORDS; at = at + 1) begin
            matches_events[at] = leaving[at / RECORDS] && !out_last[at / RECORDS] && out_keep[8*at];
        end
        for (at = 0; at < CHANNELS; at = at + 1) begin
            drops_events[at] = leaving[at] && out_last[at] && out_data[at*RECORDS*64];
        end
    end
{%- if top.tracks %}

    reg [CHANNELS-1:0] connections_events, evictions_events, strays_events, gaps_events, opaque_events;

    integer channel;
    always @* begin
        for (channel = 0; channel < CHANNELS; channel = channel + 1) begin
            connections_events[channel] = tracker_events[4*channel];
            evictions_events[channel] = tracker_events[4*channel + 1];
            strays_events[channel] = tracker_events[4*channel + 2];
            gaps_events[channel] = tracker_events[4*channel + 3];
            opaque_events[channel] = leaving[channel] && out_last[channel] && out_data[channel*RECORDS*64 + 2];
        end
    end
{%- endif %}
{%- let counters = registers.counters() %}
{%- for (name, events) in counters.iter() %}

    wire [47:0] {= name =}_count;

    {= top =}_counter #(.EVENTS({= events =})) {= name =}_counter (
        .clk(clk), .clear(clear_reg), .events({= name =}_events), .count({= name =}_count)
    );
{%- endfor %}

    // Reads. That of a counter's low word holds its high word.
    reg [6:0]  selected_reg;
    reg [15:0] high_reg, high_next;
    // The cycles from a commit until the channels say that they are draining.
    reg [2:0]  committing_reg;
    reg        busy_reg;

    always @* begin
        high_next = high_reg;
        case (selected_reg)
            AT_MAGIC: read_data = 32'h{= "{:08x}"|format(crate::bus::MAGIC) =};
            AT_IDENTITY: read_data = IDENTITY;
            AT_SET_HASH: read_data = set_hash[0];
            AT_GENERATION: read_data = {24'd0, generation_reg};
            AT_COMMIT: read_data = {31'd0, busy_reg};
{%- if top.has_window %}
            AT_TABLE_BASE: read_data = {table_base_reg, 11'd0};
{%- endif %}
{%- for (name, _) in counters.iter() %}
            AT_{= name|upper =}: {high_next, read_data} = {= name =}_count;
            AT_{= name|upper =} + HIGH_WORD: read_data = {16'd0, high_reg};
{%- endfor %}
            default: read_data = 0;
        endcase
    end

    always @(posedge clk) begin
        selected_reg <= read_address[31:7] == 0 ? read_address[6:0] : NOWHERE;
        committing_reg <= {committing_reg[1:0], committed_reg};
        busy_reg <= |{draining, committing_reg, committed_reg};
        if (read) high_reg <= high_next;
        if (rst) high_reg <= 0;
    end

endmodule
