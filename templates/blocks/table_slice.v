// Some bits of every word of a table, in as many RAMs as its lanes need{% if top.loadable %}, with the decoder
// of the bus and the bypass for a word that is read as it is written{% endif %}.
//
// Latency: the table's.
module {= top =}_table_slice #(
    // Which slice this is, and its image.
    parameter NUMBER = 0,
    parameter IMAGE_FILE = "",
    parameter HAS_IMAGE = 0,
    // As in the table.
    parameter WORDS = 2,
    parameter ADDRESS_BITS = 1,
    parameter TABLE_WIDTH = 1,
    parameter SLICE_BITS = 1,
    parameter LANES = 1,
{%- if top.loadable %}
    parameter [28:0] BASE = 0,
    parameter LIVE = 0,
    parameter RESTARTS = 0,
{%- if top.ram.has_patches %}
    parameter PATCHED = 0,
{%- endif %}
{%- else %}
    parameter PORTS = 2,
{%- endif %}
    parameter BLOCK = 0,
    parameter ASYNC = 0
) (
    input  wire                          clk,{= top.bus_port() =}
    input  wire [LANES-1:0]              read,
    input  wire [LANES*ADDRESS_BITS-1:0] address,
    // The last slice is padded with zeros.
    output wire [LANES*SLICE_BITS-1:0]   data
);

    localparam LOW = NUMBER * SLICE_BITS;
    localparam WIDTH = TABLE_WIDTH - LOW < SLICE_BITS ? TABLE_WIDTH - LOW : SLICE_BITS;

    wire [LANES*WIDTH-1:0] words;
{%- if top.loadable %}

    // A write sets one column of a word: as many whole slices as 32 bits hold.
    localparam COLUMN_BITS = TABLE_WIDTH <= 32 ? 32 : 32 / SLICE_BITS * SLICE_BITS;
    localparam [31:0] COLUMN = ({3'd0, BASE} >> ADDRESS_BITS) + LOW / COLUMN_BITS;

    // The bus holds its address and data for a cycle after the strobe.
    wire        bus_strobe;
    wire [28:0] bus_address;
    wire [31:0] bus_data;
    wire        unused_data = &bus_data;

    assign {bus_strobe, bus_address, bus_data} = bus;

    wire [ADDRESS_BITS-1:0] write_address = bus_address[ADDRESS_BITS-1:0];
    wire [WIDTH-1:0]        write_data = bus_data[LOW % COLUMN_BITS +: WIDTH];
    reg                     write_reg = 1'b0;
    reg                     restart_reg = 1'b0;

    always @(posedge clk) begin
        write_reg <= bus_strobe && bus_address[28:ADDRESS_BITS] == COLUMN[28-ADDRESS_BITS:0];
        restart_reg <= RESTARTS != 0 && write_reg;
    end
{%- endif %}

    genvar lane;
    generate
        if (ASYNC != 0) begin : g_async
            wire unused = &{1'b0, read{% if top.loadable %}, restart_reg{% endif %}};

            {= top =}_distributed_ram #(
                .WORDS(WORDS), .WIDTH(WIDTH), .ADDRESS_BITS(ADDRESS_BITS), .HAS_IMAGE(HAS_IMAGE), .IMAGE_FILE(IMAGE_FILE)
            ) copies [LANES-1:0] (
                .clk(clk),
{%- if top.loadable %}
                .write_enable(write_reg), .write_address(write_address), .write_data(write_data),
{%- else %}
                .write_enable(1'b0), .write_address({ADDRESS_BITS{1'b0}}), .write_data({WIDTH{1'b0}}),
{%- endif %}
                .read_address(address), .read_data(words)
            );
        end else begin : g_clocked
{%- if top.loadable %}
            for (lane = 0; lane < LANES; lane = lane + 1) begin : g_copy
                wire [ADDRESS_BITS-1:0] read_address = address[lane*ADDRESS_BITS +: ADDRESS_BITS];
                wire [WIDTH-1:0]        read_data;
{%- if top.ram.has_patches %}
                wire                    patches;
                wire [ADDRESS_BITS-1:0] patch_address;
                wire [WIDTH-1:0]        patch_data;

                {= top =}_patch_holder #(
                    .ADDRESS_BITS(ADDRESS_BITS), .WIDTH(WIDTH), .COLUMN(COLUMN), .COLUMNS((TABLE_WIDTH + COLUMN_BITS - 1) / COLUMN_BITS),
                    .FIRST_COLUMN({3'd0, BASE} >> ADDRESS_BITS)
                ) holder (
                    .clk(clk), .bus_strobe(bus_strobe), .bus_address(bus_address), .bus_data(write_data), .plain_write(write_reg),
                    .read(read[lane]), .write_enable(patches), .write_address(patch_address), .write_data(patch_data)
                );
{%- endif %}

                {= top =}_initialized_ram #(
                    .WORDS(WORDS), .WIDTH(WIDTH), .ADDRESS_BITS(ADDRESS_BITS), .HAS_IMAGE(HAS_IMAGE), .IMAGE_FILE(IMAGE_FILE),
                    .BLOCK(BLOCK)
                ) ram (
                    .clk(clk),
{%- if top.ram.has_patches %}
                    .write_enable(PATCHED != 0 ? patches : write_reg),
                    .write_address(PATCHED != 0 ? patch_address : write_address), .write_data(PATCHED != 0 ? patch_data : write_data),
{%- else %}
                    .write_enable(write_reg), .write_address(write_address), .write_data(write_data),
{%- endif %}
{%- if top.ram.resets_reads() %}
                    .read_enable(read[lane] || restart_reg), .read_reset(restart_reg),
{%- else %}
                    .read_enable(read[lane]),
{%- endif %}
                    .read_address(read_address), .read_data(read_data)
                );
{%- if top.ram.resets_reads() %}

                wire [WIDTH-1:0] stored = read_data;
{%- else %}

                // The RAM's register has no reset, so its data is masked until the next read.
                reg restarted_reg = 1'b0;

                always @(posedge clk) restarted_reg <= restart_reg || restarted_reg && !read[lane];

                wire [WIDTH-1:0] stored = read_data & ~{WIDTH{RESTARTS != 0 && restarted_reg}};
{%- endif %}

                reg             collided_reg = 1'b0;
                reg [WIDTH-1:0] written_reg;

                always @(posedge clk) begin
                    if (read[lane]) begin
                        collided_reg <= LIVE != 0 && write_reg && write_address == read_address;
                        written_reg <= write_data;
                    end
                end

                assign words[lane*WIDTH +: WIDTH] = collided_reg ? written_reg : stored;
            end
{%- else %}
            // Each group of PORTS lanes shares a copy.
            for (lane = 0; lane < LANES; lane = lane + PORTS) begin : g_copy
                localparam READERS = LANES - lane < PORTS ? LANES - lane : PORTS;

                {= top =}_rom #(
                    .WORDS(WORDS), .WIDTH(WIDTH), .ADDRESS_BITS(ADDRESS_BITS), .HAS_IMAGE(HAS_IMAGE), .IMAGE_FILE(IMAGE_FILE),
                    .PORTS(READERS), .BLOCK(BLOCK)
                ) rom (
                    .clk(clk),
                    .read_enable(read[lane +: READERS]),
                    .read_address(address[lane*ADDRESS_BITS +: READERS*ADDRESS_BITS]),
                    .read_data(words[lane*WIDTH +: READERS*WIDTH])
                );
            end
{%- endif %}
        end

        if (WIDTH == SLICE_BITS) begin : g_full
            assign data = words;
        end else begin : g_padded
            for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
                assign data[lane*SLICE_BITS +: SLICE_BITS] = { {(SLICE_BITS-WIDTH){1'b0}}, words[lane*WIDTH +: WIDTH]};
            end
        end
    endgenerate

{% include "blocks/image_check.vh" %}

endmodule
