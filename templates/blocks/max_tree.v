// Finds the highest of many words, for each of several streams.
//
// Latency: LEVELS cycles.
module {= top =}_max_tree #(
    // Words in, for each stream.
    parameter INPUTS = 1,
    // Streams.
    parameter STREAMS = 1,
    // Bits in a word.
    parameter WIDTH = 1,
    // Levels. 2 ** LEVELS is at least INPUTS.
    parameter LEVELS = 1
) (
    input  wire                            clk,
    // By input, then stream.
    input  wire [INPUTS*STREAMS*WIDTH-1:0] in,
    output wire [STREAMS*WIDTH-1:0]        out
);

    localparam LEAVES = 1 << LEVELS;

    genvar stream, node;
    generate
        for (stream = 0; stream < STREAMS; stream = stream + 1) begin : g_stream
            // Node n has the children 2n and 2n + 1.
            wire [WIDTH-1:0] words [1:2*LEAVES-1];

            for (node = 1; node < 2*LEAVES; node = node + 1) begin : g_node
                if (node < LEAVES) begin : g_compare
                    reg [WIDTH-1:0] higher_reg;

                    always @(posedge clk) higher_reg <= words[2*node] > words[2*node+1] ? words[2*node] : words[2*node+1];

                    assign words[node] = higher_reg;
                end else if (node - LEAVES < INPUTS) begin : g_input
                    assign words[node] = in[((node - LEAVES)*STREAMS + stream)*WIDTH +: WIDTH];
                end else begin : g_spare
                    assign words[node] = {WIDTH{1'b0}};
                end
            end

            assign out[stream*WIDTH +: WIDTH] = words[1];
        end
    endgenerate

endmodule
