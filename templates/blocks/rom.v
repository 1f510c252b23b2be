// A table that LANES lanes read at once. A RAM has PORTS read ports, so each
// group of that many lanes gets a copy.
//
// A table that is deeper than the target's widest RAM is cut into slices of a
// few bits, each as deep as the table, with an image of its own. Left to itself,
// synthesis would stack RAMs behind a multiplexer, which is slower than all else.
//
// Latency: {% if variant == "_async" %}none.{% else %}1 cycle. A lane's data holds while its read is low.{% endif %}
module {= top =}{= variant =}_rom #(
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
    // The image's path, without ".mem". Slice n has "_", n in 3 hex digits, and ".mem".
    parameter IMAGE = ""{= top.table_parameter("") =}
{%- if top.loadable %},
    // 1 if a word may be read as it is written; if a write is to leave the data at zero.
    parameter LIVE = 0,
    parameter RESTARTS = 0
{%- endif %}
) (
    input  wire                          clk,{= top.bus_port() =}
    input  wire [LANES-1:0]              read,
    input  wire [LANES*ADDRESS_BITS-1:0] address,
    output wire [LANES*WIDTH-1:0]        data
);

    localparam SLICE_BITS =
{%- for (from, to, bits) in target.slicings() %}
        WORDS > {= from =} && WORDS <= {= to =} && WIDTH > {= bits =} ? {= bits =} :
{%- endfor %}
{%- if top.loadable %}
        WIDTH > 32 ? 32 :
{%- endif %}
        WIDTH;
    localparam DIGITS = "fedcba9876543210";
{%- if top.loadable %}

    // A write sets one column of a word. The bus is {strobe, address, data}, and holds its
    // address and data for a cycle after the strobe.
    localparam COLUMN_BITS = WIDTH <= 32 ? 32 : 32 / SLICE_BITS * SLICE_BITS;

    wire [ADDRESS_BITS-1:0] written = bus[32 +: ADDRESS_BITS];
    wire                    unused_bus = &{1'b0, bus};
{%- endif %}

    genvar low, first, lane;
    generate
        for (low = 0; low < WIDTH; low = low + SLICE_BITS) begin : g_slice
            localparam BITS = WIDTH - low < SLICE_BITS ? WIDTH - low : SLICE_BITS;
            localparam N = low / SLICE_BITS;
            localparam NAME = {"_", DIGITS[N/256*8 +: 8], DIGITS[N/16%16*8 +: 8], DIGITS[N%16*8 +: 8], ".mem"};
            localparam FILE = {IMAGE, NAME[(SLICE_BITS == WIDTH ? 32 : 64)-1:0]};
{%- if top.loadable %}
            localparam [31:0] COLUMN = ({3'd0, TABLE} >> ADDRESS_BITS) + low / COLUMN_BITS;

            wire [BITS-1:0] fresh = bus[low % COLUMN_BITS +: BITS];
            reg             write_reg = 1'b0, wrote_reg = 1'b0;

            always @(posedge clk) begin
                write_reg <= bus[61] && bus[60:32+ADDRESS_BITS] == COLUMN[28-ADDRESS_BITS:0];
                wrote_reg <= write_reg;
            end
{%- endif %}

            for (first = 0; first < LANES; first = first + PORTS) begin : g_copy
                (* no_rw_check{% if variant == "_block" %}, rom_style = "block"{% endif %} *)
                reg [BITS-1:0] words [0:WORDS-1];
{% if top.starts_empty %}
                wire unused_image = |FILE;
{%- else %}
                // Yosys also elaborates a module with its default parameters.
                if (|IMAGE) begin : g_load
                    initial $readmemh(FILE, words, 0, WORDS - 1);
                end
{%- endif %}
{%- if top.loadable %}

                always @(posedge clk) begin
                    if (write_reg) words[written] <= fresh;
                end
{%- endif %}

                for (lane = first; lane < LANES && lane < first + PORTS; lane = lane + 1) begin : g_port
{%- if variant == "_async" %}
                    wire unused = &{1'b0, clk, read[lane]{% if top.loadable %}, wrote_reg, LIVE == RESTARTS{% endif %}};

                    assign data[lane*WIDTH + low +: BITS] = words[address[lane*ADDRESS_BITS +: ADDRESS_BITS]];
{%- else %}
                    reg [BITS-1:0] data_reg = {BITS{1'b0}};

                    always @(posedge clk) begin
                        if (read[lane]) data_reg <= words[address[lane*ADDRESS_BITS +: ADDRESS_BITS]];
{%- if top.loadable %}
                        if (RESTARTS != 0 && wrote_reg) data_reg <= {BITS{1'b0}};
{%- endif %}
                    end
{% if top.loadable %}
                    reg            collided_reg = 1'b0;
                    reg [BITS-1:0] fresh_reg;

                    always @(posedge clk) begin
                        if (read[lane]) begin
                            collided_reg <= LIVE != 0 && write_reg && written == address[lane*ADDRESS_BITS +: ADDRESS_BITS];
                            fresh_reg <= fresh;
                        end
                    end

                    assign data[lane*WIDTH + low +: BITS] = collided_reg ? fresh_reg : data_reg;
{%- else %}
                    assign data[lane*WIDTH + low +: BITS] = data_reg;
{%- endif %}
{%- endif %}
                end
            end
{%- if !top.starts_empty %}

`ifndef SYNTHESIS
`ifndef ALTERA_RESERVED_QIS
            // Simulators only warn about a missing image, and then find nothing.
            integer file;
            initial begin
                file = $fopen(FILE, "r");
                if (file == 0) begin
                    $display("ERROR: the memory image %0s is missing: set MEM_PATH", FILE);
                    $finish;
                end else begin
                    $fclose(file);
                end
            end
`endif
`endif
{%- endif %}
        end
    endgenerate

endmodule
