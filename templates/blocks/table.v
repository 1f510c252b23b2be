{% macro slice(number, suffix) %}
            {= top =}_table_slice #(
                .NUMBER({= number =}), .IMAGE_FILE({IMAGE, "{= suffix =}.mem"}), .HAS_IMAGE(HAS_IMAGE),
                .WORDS(WORDS), .ADDRESS_BITS(ADDRESS_BITS), .TABLE_WIDTH(WIDTH), .SLICE_BITS(SLICE_BITS),
                .LANES(LANES), {% if top.loadable %}.BASE(BASE), .LIVE(LIVE), .RESTARTS(RESTARTS){% if top.ram.has_patches %}, .PATCHED(PATCHED){% endif %}{% else %}.PORTS(PORTS){% endif %}, .BLOCK(IN_BLOCKS), .ASYNC(ASYNC)
            ) slice (
                .clk(clk), {= top.bus() =}.read(read), .address(address), .data(slices[{= number =}])
            );
{%- endmacro -%}
// A table that LANES lanes read at once.
//
// A table that is deeper than the target's widest RAM is cut into slices of a
// few bits, each as deep as the table, with an image of its own. Left to itself,
// synthesis would stack RAMs behind a multiplexer, which is slower than all else.
//
// Latency: 1 cycle, or none with ASYNC. A lane's data holds while its read is low.
module {= top =}_table #(
    // Words in the image.
    parameter WORDS = 2,
    // Address bits: just enough for WORDS.
    parameter ADDRESS_BITS = 1,
    // Bits in a word.
    parameter WIDTH = 1,
    // Independent readers.
    parameter LANES = 1,
    // Read ports that one RAM of the target has.
    parameter PORTS = 2,
    // 1 for block RAM however small the table is; to read without a clock.
    parameter BLOCK = 0,
    parameter ASYNC = 0,
    // 1 to let synthesis stack RAMs after all, where that saves many.
    parameter STACKED = 0,
    // The image's path, without ".mem".
    parameter IMAGE = ""{= top.table_parameter("") =}
{%- if top.loadable %},
    // 1 if a word may be read as it is written; if a write is to leave the data at zero.
    parameter LIVE = 0,
    parameter RESTARTS = 0
{%- endif %}
{%- if top.ram.has_patches %},
    // 1 if the bus can also patch a word: set all its columns at once, in a cycle in which read is low.
    parameter PATCHED = 0
{%- endif %}
) (
    input  wire                          clk,{= top.bus_port() =}
    input  wire [LANES-1:0]              read,
    input  wire [LANES*ADDRESS_BITS-1:0] address,
    output wire [LANES*WIDTH-1:0]        data
);

    localparam SLICE_BITS =
{%- for (from, to, bits) in top.ram.slicings %}
        STACKED == 0 && WORDS > {= from =} && WORDS <= {= to =} && WIDTH > {= bits =} ? {= bits =} :
{%- endfor %}
{%- if top.loadable %}
        WIDTH > 32 ? 32 :
{%- endif %}
        WIDTH;
    localparam SLICES = (WIDTH + SLICE_BITS - 1) / SLICE_BITS;
    // Synthesis would build the last, narrow slice of a large table from logic, which is slow.
    localparam IN_BLOCKS = BLOCK != 0 || WORDS > {= crate::target::SHALLOW_WORDS =} && WORDS * WIDTH > {= crate::target::MAX_BITS_IN_LOGIC =} ? 1 : 0;
{%- if top.starts_empty %}
    localparam HAS_IMAGE = 0;
{%- else %}
    // Yosys also elaborates a module with its default parameters, which name no file.
    localparam HAS_IMAGE = |IMAGE ? 1 : 0;
{%- endif %}

    wire [LANES*SLICE_BITS-1:0] slices [0:SLICES-1];
    wire                        unused = {% if top.loadable %}PORTS == 0 || {% endif %}STACKED == 0;

    // Each file's name is spelled out, since vendors' tools take no name that is worked out.
    genvar lane, number;
    generate
        if (SLICES == 1) begin : g_whole
{%- call slice(0, "") %}{% endcall %}
        end
{%- for number in 0..top.ram.most_slices %}

        if (SLICES > {= number.max(1) =}) begin : g_slice{= number =}
{%- call slice(number, "_{:03x}"|format(number)) %}{% endcall %}
        end
{%- endfor %}

        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            wire [SLICES*SLICE_BITS-1:0] word;
            wire                         unused_padding = &word;

            for (number = 0; number < SLICES; number = number + 1) begin : g_slice
                assign word[number*SLICE_BITS +: SLICE_BITS] = slices[number][lane*SLICE_BITS +: SLICE_BITS];
            end

            assign data[lane*WIDTH +: WIDTH] = word[WIDTH-1:0];
        end
    endgenerate

endmodule
