// Puts the filter's stamp into each frame that has a verdict, after the two addresses: an
// EtherType, the generation, and a byte with the verdict in its low bits.
//
// Latency: 3 cycles.
module {= top =}_stamp_inserter #(
    // Bytes in a full beat, and bits in a count of them.
    parameter BYTES = 1,
    parameter COUNT_BITS = $clog2(BYTES + 1),
    // Bits that pass through with each beat.
    parameter FIELD_BITS = 1
) (
    input  wire                  clk,
    input  wire                  rst,

    input  wire                  in_valid,
    output wire                  in_ready,
    input  wire [8*BYTES-1:0]    in_data,
    input  wire [BYTES-1:0]      in_keep,
    input  wire                  in_last,
    input  wire [FIELD_BITS-1:0] in_fields,
    // These hold over a frame.
    input  wire                  in_is_stamped,
    input  wire [7:0]            in_generation,
    input  wire [1:0]            in_verdict,

    output wire                  out_valid,
    input  wire                  out_ready,
    output wire [8*BYTES-1:0]    out_data,
    output wire [BYTES-1:0]      out_keep,
    output wire                  out_last,
    output wire [FIELD_BITS-1:0] out_fields
);

    localparam [15:0] ETHER_TYPE = 16'h{= crate::pattern::text::hex(crate::traffic::stamp::ETHER_TYPE.as_slice()) =};
    localparam [7:0] MARK = 8'h{= "{:02x}"|format(crate::traffic::stamp::MARK) =};

{% include "stage/count_of.vh" %}

    wire                  valid, ready, last, is_stamped;
    wire [8*BYTES-1:0]    data;
    wire [COUNT_BITS-1:0] count;
    wire [FIELD_BITS-1:0] fields;
    wire [7:0]            generation;
    wire [1:0]            verdict;

    {= top =}_skid #(.WIDTH(11 + FIELD_BITS + 1 + COUNT_BITS + 8*BYTES)) counted (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(in_valid), .in_ready(in_ready),
        .in_data({in_is_stamped, in_generation, in_verdict, in_fields, in_last, count_of({1'b0, in_keep}), in_data}),
        .out_valid(valid), .out_ready(ready), .out_data({is_stamped, generation, verdict, fields, last, count, data})
    );

    wire                  stamped_valid, stamped_ready, stamped_last;
    wire [8*BYTES-1:0]    stamped_data;
    wire [COUNT_BITS-1:0] stamped_count;
    wire [FIELD_BITS-1:0] stamped_fields;

    {= top =}_inserter #(
        .BYTES(BYTES), .FIELD_BITS(FIELD_BITS), .PLACE({= crate::traffic::stamp::PLACE =}), .LENGTH({= crate::traffic::stamp::LENGTH =})
    ) inserter (
        .clk(clk), .rst(rst),
        .in_valid(valid), .in_ready(ready), .in_data(data), .in_count(count), .in_last(last), .in_fields(fields),
        .in_wanted(is_stamped), .in_inserted({MARK[7:2], verdict, generation, ETHER_TYPE[7:0], ETHER_TYPE[15:8]}),
        .out_valid(stamped_valid), .out_ready(stamped_ready),
        .out_data(stamped_data), .out_count(stamped_count), .out_last(stamped_last), .out_fields(stamped_fields)
    );

    {= top =}_skid #(.WIDTH(FIELD_BITS + 1 + 9*BYTES)) port (
        .clk(clk), .rst(rst), .pause(1'b0),
        .in_valid(stamped_valid), .in_ready(stamped_ready),
        .in_data({stamped_fields, stamped_last, ~({BYTES{1'b1}} << stamped_count), stamped_data}),
        .out_valid(out_valid), .out_ready(out_ready), .out_data({out_fields, out_last, out_keep, out_data})
    );

endmodule
