module {= top.own =}_matcher #(
    // The folder of the memory images.
    parameter MEM_PATH = ".",
    // The rest are fixed when the core is generated. Independent streams:
    parameter LANES = {= job.lanes =},
    // Bytes in a full beat, and bits in a count of them.
    parameter BYTES = {= job.width =},
    parameter COUNT_BITS = {= job.count_bits() =},
    // Codes for each byte, and bits in one.
    parameter STRANDS = {= engine.strands =},
    parameter CODE_BITS = {= engine.book.code_bits() =}
) (
    input  wire                                     clk,
    input  wire                                     rst,
    input  wire [LANES-1:0]                         in_valid,
    input  wire [LANES-1:0]                         in_last,
    input  wire [LANES*COUNT_BITS-1:0]              in_count,
    input  wire [LANES*BYTES*8-1:0]                 in_data,{% include "blocks/lane_ports.vh" %}
{%- if engine.latency.is_none() %}
    // The matcher sets its own pace, and each beat's codes come with out_valid.
    output wire [LANES-1:0]                         in_ready,
    output wire [LANES-1:0]                         out_valid,
    output wire [LANES-1:0]                         out_last,
    output wire [LANES*COUNT_BITS-1:0]              out_count,
{%- endif %}
    // By lane, then byte, then strand.
    output wire [LANES*BYTES*STRANDS*CODE_BITS-1:0] codes
);
