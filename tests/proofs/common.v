// What the proofs share.

// The first cycle resets, and any later one may. Properties hold from the second on.
module start (
    input  wire clk,
    input  wire rst,
    output reg  started = 1'b0
);
    always @(posedge clk) started <= 1'b1;

    always @* if (!started) assume(rst);
endmodule

// Holds a buffer to its handshake, and to giving each word once, unchanged and in order.
// It follows one word, which the solver picks, so what holds of that holds of all.
module scoreboard #(
    parameter WIDTH = 2,
    // The most cycles in which it may hold a word and offer none.
    parameter LATENCY = 1
) (
    input  wire             clk,
    input  wire             rst,
    input  wire             started,
    input  wire             push,
    input  wire [WIDTH-1:0] in_data,
    input  wire             watch,
    input  wire             out_valid,
    input  wire             out_ready,
    input  wire [WIDTH-1:0] out_data,
    // The words inside. One of them is watched; those ahead of it, and its data.
    output reg  [9:0]       count,
    output reg              watching,
    output reg  [9:0]       ahead,
    output reg  [WIDTH-1:0] watched
);
    wire pop = out_valid && out_ready;

    reg             was_stalled;
    reg [WIDTH-1:0] earlier_data;
    reg [3:0]       waited;

    always @(posedge clk) begin
        count <= count + push - pop;
        if (watching && pop) begin
            watching <= ahead != 0;
            ahead <= ahead - 1;
        end else if (!watching && push && watch) begin
            watching <= 1'b1;
            ahead <= count - pop;
            watched <= in_data;
        end
        was_stalled <= out_valid && !out_ready;
        earlier_data <= out_data;
        waited <= count != 0 && !out_valid ? waited + 1 : 0;
        if (rst) begin
            count <= 0;
            watching <= 1'b0;
            was_stalled <= 1'b0;
            waited <= 0;
        end
    end

    always @* if (started) begin
        // An offer stands until it is taken.
        if (was_stalled) assert(out_valid && out_data == earlier_data);
        // No word is made up or doubled, and none is lost.
        if (out_valid) assert(count != 0);
        assert(waited < LATENCY);
        // Each comes out in its turn, as it went in.
        if (watching) assert(ahead < count);
        if (watching && ahead == 0 && out_valid) assert(out_data == watched);
    end
endmodule

// In place of the RAM. It keeps one word, which the solver picks, and gives anything for the
// others, and for a word that is read as it is written.
module patgen_top_ram #(
    parameter WIDTH = 1,
    parameter ADDRESS_BITS = 1,
    parameter OUTPUT_REGISTER = 1
) (
    input  wire                    clk,
    input  wire                    write_enable,
    input  wire [ADDRESS_BITS-1:0] write_address,
    input  wire [WIDTH-1:0]        write_data,
    input  wire                    read_enable,
    input  wire [ADDRESS_BITS-1:0] read_address,
    output reg  [WIDTH-1:0]        read_data
);
    (* anyconst *) wire [ADDRESS_BITS-1:0] kept_address;
    (* anyseq *)   wire [WIDTH-1:0]        anything;

    reg [WIDTH-1:0] kept_word, read_reg;

    wire writes_kept = write_enable && write_address == kept_address;

    always @(posedge clk) begin
        if (writes_kept) kept_word <= write_data;
        if (read_enable) begin
            read_reg <= read_address == kept_address && !writes_kept ? kept_word : anything;
            read_data <= read_reg;
        end
    end
endmodule

// Where the watched word is in a FIFO whose words pass through the RAM, its read register and
// its output register.
module ram_invariants #(
    parameter WIDTH = 2,
    parameter ADDRESS_BITS = 4
) (
    input wire                    started,
    input wire [9:0]              count,
    input wire                    watching,
    input wire [9:0]              ahead,
    input wire [WIDTH-1:0]        watched,
    input wire [9:0]              in_ram,
    input wire                    fetched,
    input wire                    out_valid,
    input wire [ADDRESS_BITS-1:0] read_address,
    input wire [ADDRESS_BITS-1:0] kept_address,
    input wire [WIDTH-1:0]        kept_word,
    input wire [WIDTH-1:0]        read_reg
);
    wire [9:0]              in_registers = fetched + out_valid;
    wire [ADDRESS_BITS-1:0] address = read_address + (ahead - in_registers);

    always @* if (started) begin
        assert(count == in_ram + in_registers);
        if (watching && fetched && ahead == out_valid) assert(read_reg == watched);
        if (watching && ahead >= in_registers) assert(address == kept_address && kept_word == watched);
    end
endmodule
