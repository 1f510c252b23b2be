// Checks one stream of any engine against what the later stages rely on: the order of
// its hits, and one last for each packet, after that packet's end.
module {= top =}_engine_checker #(
    // 0 if only a packet's last must have an end that no hit before it has passed.
    parameter ASCENDING = 1,
    // The lanes whose packets it has.
    parameter LANES = 1
) (
    input  wire             clk,
    input  wire             rst,
    input  wire [LANES-1:0] packet_ends,
    input  wire             hit_valid,
    input  wire             hit_ready,
    input  wire [31:0]      hit_end,
    input  wire             hit_last,
    output wire             fault
);

    function integer ones(input [LANES-1:0] f_bits);
        integer f_at;
        begin
            ones = 0;
            for (f_at = 0; f_at < LANES; f_at = f_at + 1) ones = ones + (f_bits[f_at] ? 1 : 0);
        end
    endfunction

    wire unstable;

    {= top =}_stream_checker #(.WIDTH(33)) hit_checker (
        .clk(clk), .rst(rst), .valid(hit_valid), .ready(hit_ready), .data({hit_last, hit_end}), .fault(unstable)
    );

    wire taken = hit_valid && hit_ready;

    integer    unclosed;
    reg [31:0] latest;
    reg        disordered = 1'b0;

    always @(posedge clk) begin
        unclosed <= unclosed + ones(packet_ends) - (taken && hit_last ? 1 : 0);
        if (taken) latest <= hit_last ? 0 : hit_end > latest ? hit_end : latest;
        if (rst) begin
            unclosed <= 0;
            latest <= 0;
        end else if (taken && (hit_end < latest && (ASCENDING != 0 || hit_last) || hit_last && unclosed == 0)) begin
            $display("FAULT: the engine gave a hit out of order, on the stream that %m watches");
            disordered <= 1'b1;
        end
    end

    assign fault = unstable || disordered;

endmodule
