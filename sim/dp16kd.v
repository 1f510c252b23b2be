// The ECP5's block RAM, for simulating a netlist: Yosys declares it, but gives
// it no behaviour. Only what Yosys infers is modelled: no output register, rising
// edges, and a reset that needs no clock enable. A word that is read as it is
// written reads as its inverse, since the real RAM leaves that undefined.
//
// The RAM is 1024 rows of 18 bits. Narrow modes don't use bits 8 and 17.
module DP16KD #(
{%- for row in 0..64 %}
    parameter [319:0] INITVAL_{= "{:02X}"|format(row) =} = 0,
{%- endfor %}
{%- for port in ["A", "B"] %}
    parameter DATA_WIDTH_{= port =} = 18,
    parameter REGMODE_{= port =} = "NOREG",
    parameter WRITEMODE_{= port =} = "NORMAL",
    parameter CSDECODE_{= port =} = "0b000",
    parameter CLK{= port =}MUX = "CLK{= port =}",
{%- endfor %}
    parameter RESETMODE = "SYNC",
    parameter ASYNC_RESET_RELEASE = "SYNC",
    parameter GSR = "ENABLED"
) (
{%- for port in ["A", "B"] %}
    input  wire CLK{= port =}, CE{= port =}, OCE{= port =}, WE{= port =}, RST{= port =}, CS{= port =}0, CS{= port =}1, CS{= port =}2,
    input  wire {% for bit in 0..14 %}AD{= port =}{= bit =}, {% endfor %}
    input  wire {% for bit in 0..18 %}DI{= port =}{= bit =}, {% endfor %}
    output wire {% for bit in 0..18 %}DO{= port =}{= bit =}{% if !loop.last %}, {% endif %}{% endfor %}{% if !loop.last %},{% endif %}
{%- endfor %}
);

    localparam [64*320-1:0] INITIAL = {
{%- for row in (0..64).rev() %}INITVAL_{= "{:02X}"|format(row) =}{% if !loop.last %}, {% endif %}{% endfor -%}
    };

    reg [17:0]       rows [0:1023];
    reg [64*320-1:0] contents;

    integer row;
    initial begin
        contents = INITIAL;
        for (row = 0; row < 1024; row = row + 1) rows[row] = contents[row*20 +: 18];
    end

    // The place in its row of a word's lowest bit.
    function integer lowest(input integer width, input [3:0] address);
        lowest = width >= 18 ? 0 : address[3] * 9 + (width == 9 ? 0 : address[2:0] / width * width);
    endfunction
{% for port in ["A", "B"] %}
    wire [13:0] address_{= port =} = { {%- for bit in (0..14).rev() %}AD{= port =}{= bit =}{% if !loop.last %}, {% endif %}{% endfor -%} };
    wire [17:0] in_{= port =} = { {%- for bit in (0..18).rev() %}DI{= port =}{= bit =}{% if !loop.last %}, {% endif %}{% endfor -%} };
    reg  [17:0] out_{= port =} = 0;

    assign { {%- for bit in (0..18).rev() %}DO{= port =}{= bit =}{% if !loop.last %}, {% endif %}{% endfor -%} } = out_{= port =};
{% endfor %}
    // At 36 bits, port A only writes and port B only reads, each with the data pins of both.
    localparam WIDE_A = DATA_WIDTH_A == 36;
    localparam WIDE_B = DATA_WIDTH_B == 36;

    // From 18 bits up, the low address bits enable each 9 bits of a write.
    function enables(input integer width, input [3:0] address);
        enables = width == 36 ? |address : width == 18 ? |address[1:0] : 1'b1;
    endfunction

    wire write_a = CEA && (WEA || WIDE_A) && enables(DATA_WIDTH_A, address_A[3:0]);
    wire write_b = CEB && WEB && !WIDE_A && !WIDE_B && enables(DATA_WIDTH_B, address_B[3:0]);
    wire same = address_A >> $clog2(DATA_WIDTH_A / 9 * 8 + DATA_WIDTH_A % 9)
             == address_B >> $clog2(DATA_WIDTH_B / 9 * 8 + DATA_WIDTH_B % 9);

    task write(input integer width, input [13:0] address, input [35:0] data);
        integer index;
        for (index = 0; index < width; index = index + 1) begin
            if (width < 18 || address[index / 9]) begin
                rows[width == 36 ? {address[13:5], index >= 18} : address[13:4]]
                    [lowest(width, address[3:0]) + index % 18] <= data[index];
            end
        end
    endtask

    function [35:0] read(input integer width, input [13:0] address, input clash);
        read = {36{clash}} ^ (width == 36
            ? {rows[{address[13:5], 1'b1}], rows[{address[13:5], 1'b0}]}
            : rows[address[13:4]] >> lowest(width, address[3:0]));
    endfunction

    reg [35:0] word_a, word_b;

    always @(posedge CLKA) begin
        if (write_a) write(DATA_WIDTH_A, address_A, {in_B, in_A});
    end

    always @(posedge CLKB) begin
        if (write_b) write(DATA_WIDTH_B, address_B, {18'd0, in_B});
    end

    generate
        if (WIDE_B) begin : g_wide
            always @(posedge CLKB) begin
                word_b = read(36, address_B, write_a && same);
                if (CEB || RSTB) {out_B, out_A} <= RSTB ? 36'd0 : word_b;
            end
        end else begin : g_narrow
            always @(posedge CLKA) begin
                word_a = read(DATA_WIDTH_A, address_A, write_b && same);
                if (CEA && !write_a || RSTA) out_A <= RSTA ? 18'd0 : word_a[17:0];
            end

            always @(posedge CLKB) begin
                word_b = read(DATA_WIDTH_B, address_B, write_a && same);
                if (CEB && !write_b || RSTB) out_B <= RSTB ? 18'd0 : word_b[17:0];
            end
        end
    endgenerate

endmodule
