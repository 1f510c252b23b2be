{% let spec = &design.spec -%}
// The filter as a NIC needs it: frames in, stamped frames out, and the bus on a clock of its own.
// The records go nowhere.
//
{%- if spec.loadable %}
// While the register hold is 1 no new frame is taken, so that load.bus finds the input idle.
{%- if spec.start_empty %}
// It starts so, since the tables start empty.
{%- endif %}
{%- else %}
// The core isn't loadable, so the bus answers every transfer with SLVERR.
{%- endif %}
//
// Latency: the filter's.
module {= top =}_slot #(
    // The folder of the memory images.
    parameter MEM_PATH = "."
) (
    input  wire host_clk,
    input  wire host_rst,
{%- for port in crate::spec::ports::BUS %}
    {= port.declared(port.bits) =},
{%- endfor %}

    input  wire clk,
    input  wire rst,

    input  wire [{= 8 * spec.bytes_per_cycle - 1 =}:0] in_data,
    input  wire [{= spec.bytes_per_cycle - 1 =}:0] in_keep,
    input  wire [{= design.filter_user_bits() - 1 =}:0] in_user,
    input  wire in_last,
    input  wire in_valid,
    output wire in_ready,

    output wire [{= 8 * spec.bytes_per_cycle - 1 =}:0] out_data,
    output wire [{= spec.bytes_per_cycle - 1 =}:0] out_keep,
    output wire [{= design.filter_user_bits() - 1 =}:0] out_user,
    output wire out_is_stamped,
    output wire out_last,
    output wire out_valid,
    input  wire out_ready
);
{% for port in crate::spec::ports::BUS %}
    wire {= port.range() =} {= port.name.replace("s_axil", "bus") =};
{%- endfor %}

    {= top =}_bus_crossing crossing (
        .host_clk(host_clk), .host_rst(host_rst), .core_clk(clk),
{%- for port in crate::spec::ports::BUS %}
        .{= port.name =}({= port.name =}), .{= port.name.replace("s_axil", "m_axil") =}({= port.name.replace("s_axil", "bus") =}),
{%- endfor %}
        .core_rst({% if spec.loadable %}rst{% else %}1'b1{% endif %})
    );
{% if spec.loadable %}
    localparam [11:0] AT_HOLD = 12'h{= "{:03x}"|format(crate::bus::HOLD.address) =};

    reg hold_reg = 1'b{= u8::from(spec.start_empty.clone()) =};
    reg within_frame_reg;

    wire is_held = hold_reg && !within_frame_reg;

    always @(posedge clk) begin
        if (bus_awvalid && bus_awready && bus_awaddr[11:0] == AT_HOLD && bus_wstrb[0]) hold_reg <= bus_wdata[0];
        if (in_valid && in_ready) within_frame_reg <= !in_last;
        if (rst) within_frame_reg <= 1'b0;
    end
{%- else %}
    wire is_held = 1'b0;
{%- for port in crate::spec::ports::BUS %}
{%- if port.is_input %}
    wire unused_{= port.name.replace("s_axil", "bus") =} = &{= port.name.replace("s_axil", "bus") =};
{%- else %}
    assign {= port.name.replace("s_axil", "bus") =} = 0;
{%- endif %}
{%- endfor %}
{%- endif %}

    wire       filter_ready;
    wire [1:0] unused_verdict;
{%- for port in ports if port.name.starts_with("m_axis") && !port.is_input %}
    wire {= port.range() =} unused_{= port.name =};
{%- endfor %}

    assign in_ready = filter_ready && !is_held;

    {= top =}_filter #(.MEM_PATH(MEM_PATH)) filter (
        .clk(clk), .rst(rst),
        .s_axis_tdata(in_data), .s_axis_tkeep(in_keep), .s_axis_tuser(in_user), .s_axis_tlast(in_last),
        .s_axis_tvalid(in_valid && !is_held), .s_axis_tready(filter_ready),
{%- if !spec.groups.is_empty() %}
        .s_groups(~{= spec.groups.len() =}'d0),
{%- endif %}
{%- for port in ports if port.channel_bits == 0 %}
        .{= port.name =}({= port.name.replace("s_axil", "bus") =}),
{%- endfor %}
{%- for port in ports if port.name.starts_with("m_axis") %}
        .{= port.name =}({% if port.is_input %}1'b1{% else %}unused_{= port.name =}{% endif %}),
{%- endfor %}
        .frame_axis_tdata(out_data), .frame_axis_tkeep(out_keep), .frame_axis_tuser(out_user), .frame_axis_tlast(out_last),
        .frame_axis_tvalid(out_valid), .frame_axis_tready(out_ready),
        .frame_axis_tdest(unused_verdict), .frame_is_stamped(out_is_stamped)
    );

endmodule
