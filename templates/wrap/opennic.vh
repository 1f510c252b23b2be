// OpenNIC includes this in its 250 MHz box.
initial begin
    if (USE_PHYS_FUNC == 0 || $bits(s_axis_qdma_h2c_tvalid) != NUM_CMAC_PORT) begin
        $fatal(1, "{= top =}_opennic needs one QDMA, with a physical function for each CMAC port");
    end
end

// Only the first of the box's resets has a module.
assign mod_rst_done[15:1] = ~15'd0;

{= top =}_opennic #(
    // The folder of the memory images, as the tool sees it, and the port that is inspected.
    .MEM_PATH("."),
    .PORT(0),
    .PORTS(NUM_CMAC_PORT)
) {= top =}_instance (
{%- for port in crate::spec::ports::BUS if port.name != "s_axil_wstrb" %}
    .{= port.name =}({= port.name =}),
{%- endfor %}
{%- for stream in crate::spec::Wrap::OPENNIC_STREAMS %}
{%- for (signal, _) in crate::spec::Wrap::OPENNIC_SIGNALS %}
    .{= stream =}_{= signal =}({= stream =}_{= signal =}),
{%- endfor %}
{%- endfor %}
    .mod_rstn(mod_rstn[0]),
    .mod_rst_done(mod_rst_done[0]),
    .axil_aclk(axil_aclk),
    .axis_aclk(axis_aclk)
);
