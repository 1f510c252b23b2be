module {= top.own =}_engine #(
    // The folder of the memory images.
    parameter MEM_PATH = ".",
    // The rest are fixed when the core is generated. Independent streams:
    parameter LANES = {= job.lanes =},
    // Bytes in a full beat, and bits in a count of them.
    parameter BYTES = {= job.width =},
    parameter COUNT_BITS = {= job.count_bits() =},
    // Bits in an id.
    parameter ID_BITS = {= job.id_bits =},
{%- if job.joined > 1 %}
    // Streams of hits. Each has a packet from every lane of its channel in turn.
    parameter STREAMS = LANES / {= job.joined =}
{%- else %}
    // Streams of hits, those of each lane side by side.
    parameter STREAMS = LANES * {= self.streams() =}
{%- endif %}
) (
    input  wire                        clk,
    input  wire                        rst,

    // Packets. Only a packet's last beat is short, and it may be empty.
    input  wire [LANES-1:0]            in_valid,
    output wire [LANES-1:0]            in_ready,
    input  wire [LANES*BYTES*8-1:0]    in_data,
    input  wire [LANES*COUNT_BITS-1:0] in_count,
    input  wire [LANES-1:0]            in_last,{% include "blocks/lane_ports.vh" %}
{%- if top.marks_cuts %}
    // With a last beat: the packet was cut short, so its end is no end to a regex.
    input  wire [LANES-1:0]            in_cut,
{%- endif %}

    // Hits, by ascending end unless only first matches are given or two engines give them. After each
    // packet's comes a beat with last set, the packet's length as its end, and lost if any hit was left out.
    output wire [STREAMS-1:0]          hit_valid,
    input  wire [STREAMS-1:0]          hit_ready,
    output wire [STREAMS*ID_BITS-1:0]  hit_id,
    output wire [STREAMS*32-1:0]       hit_end,
    output wire [STREAMS-1:0]          hit_last,
    output wire [STREAMS-1:0]          hit_lost
);
