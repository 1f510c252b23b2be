// A stream as it was DELAY bytes ago.
{%- if top.flows > 0 %} Its state is kept outside, for each flow.
{%- else %} It has no reset, so that it can be a RAM or a shift register
// in LUTs: its reader ignores what is older than the packet.
{%- endif %}
//
// Latency: none from the state.
module {= top =}_delay_line #(
    // Bytes in a full beat.
    parameter BYTES = 1,
    // At least a beat.
    parameter DELAY = 1
{%- if top.flows == 0 %},
    // The beats of that which are in a RAM: none, or at least 3.
    parameter RAM_BEATS = 0
{%- endif %}
) (
{%- if top.flows > 0 %}
    input  wire [$clog2(BYTES+1)-1:0] count,
    input  wire [DELAY-1:0] state,
    output wire [DELAY-1:0] state_next,
{%- else %}
    input  wire             clk,
    input  wire             step,
{%- endif %}
    input  wire [BYTES-1:0] in,
    output wire [BYTES-1:0] out
);
{% if top.flows > 0 %}
    wire [BYTES+DELAY-1:0] moved = {in, state} >> count;
    wire                   unused = &{1'b0, moved};

    assign state_next = moved[DELAY-1:0];
    assign out = state[BYTES-1:0];
{%- else %}
    localparam DEPTH = DELAY - RAM_BEATS*BYTES;

    reg  [DEPTH-1:0]       past_reg;
    wire [BYTES+DEPTH-1:0] moved = {in, past_reg} >> BYTES;
    wire                   unused = &{1'b0, moved};

    always @(posedge clk) begin
        if (step) past_reg <= moved[DEPTH-1:0];
    end

    generate
        if (RAM_BEATS == 0) begin : g_registers
            assign out = past_reg[BYTES-1:0];
        end else begin : g_ram
            // Two of the beats are in the RAM's registers.
            localparam [31:0] DISTANCE = RAM_BEATS - 2;
            localparam ADDRESS_BITS = $clog2(DISTANCE + 1);

            reg [ADDRESS_BITS-1:0] write_address_reg = DISTANCE[ADDRESS_BITS-1:0];
            reg [ADDRESS_BITS-1:0] read_address_reg = 0;

            always @(posedge clk) begin
                if (step) begin
                    write_address_reg <= read_address_reg + DISTANCE[ADDRESS_BITS-1:0] + 1'b1;
                    read_address_reg <= read_address_reg + 1'b1;
                end
            end

            {= top =}_ram #(.WIDTH(BYTES), .ADDRESS_BITS(ADDRESS_BITS), .OUTPUT_REGISTER(1)) ram (
                .clk(clk),
                .write_enable(step), .write_address(write_address_reg), .write_data(past_reg[BYTES-1:0]),
                .read_enable(step), .read_address(read_address_reg), .read_data(out)
            );
        end
    endgenerate
{%- endif %}

endmodule
