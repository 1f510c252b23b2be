// An engine for testing the other stages. It takes beats and gives hits in random
// bursts, sometimes in the very next cycle, and holds thousands of them.
{% include "blocks/engine_ports.vh" %}

    localparam DEPTH = 8192;

    reg [8:0] ids [0:255];
    initial $readmemh({ {= table.path_literal(top) =}, ".mem"}, ids);

    genvar lane;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            reg [32+ID_BITS:0] hits [0:DEPTH-1];
            reg [32+ID_BITS:0] hit;
            reg                valid, ready, taking, giving;
            reg [8:0]          id;
            integer            seed = lane, head, tail, position, index;

            always @(posedge clk) begin
                if (in_valid[lane] && ready) begin
                    for (index = 0; index < in_count[lane*COUNT_BITS +: COUNT_BITS]; index = index + 1) begin
                        position = position + 1;
                        id = ids[in_data[(lane*BYTES + index)*8 +: 8]];
                        hits[tail % DEPTH] = {1'b0, position, id[ID_BITS-1:0] - 1'b1};
                        tail = tail + (id != 0);
                    end
                    if (in_last[lane]) begin
                        hits[tail % DEPTH] = {1'b1, position, {ID_BITS{1'bx}}};
                        tail = tail + 1;
                        position = 0;
                    end
                end
                if (!valid || hit_ready[lane]) begin
                    valid <= giving && head != tail;
                    hit <= hits[head % DEPTH];
                    head = head + (giving && head != tail);
                end
                if ($random(seed) % 20 == 0) taking = !taking;
                if ($random(seed) % (giving ? 300 : 600) == 0) giving = !giving;
                ready <= taking && tail - head < DEPTH - 2*(BYTES + 1);
                if (rst) begin
                    {head, tail, position, taking, giving} = 3;
                    {valid, ready} <= 0;
                end
            end

            assign in_ready[lane] = ready;
            assign hit_valid[lane] = valid;
            assign {hit_last[lane], hit_end[lane*32 +: 32], hit_id[lane*ID_BITS +: ID_BITS]} = hit;
            assign hit_lost[lane] = 1'b0;
        end
    endgenerate

endmodule
