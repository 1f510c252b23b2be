# Packages the core for Vivado's IP catalog and block designs:
#
#     vivado -mode batch -source {= top =}_vivado_ip.tcl [-tclargs PART]
#
# Then add vivado_ip, beside this file, to the IP repositories. The packager knows the AXI
# interfaces by name; this ties them to the clock, and stops if one is missing.
set folder [file dirname [file normalize [info script]]]
set part [expr {[llength $argv] > 0 ? [lindex $argv 0] : "{= folder.amd().part =}"}]
{%- if folder.design.spec.channels > 1 %}
error "several channels share each port, which is no AXI interface: build a core with --channels 1"
{%- endif %}

create_project -force -part $part {= top =}_packaging [file join $folder vivado_packaging]
source [file join $folder {= top =}_vivado.tcl]
set_property top {= top =} [current_fileset]
ipx::package_project -root_dir [file join $folder vivado_ip] -vendor patgen -library user \
    -taxonomy /UserIP -import_files -force
set core [ipx::current_core]
foreach name {s_axis m_axis{% if folder.design.spec.loadable %} s_axil{% endif %}} {
    if {[llength [ipx::get_bus_interfaces $name -of_objects $core]] != 1} {
        error "the packager didn't recognize the interface $name"
    }
    ipx::associate_bus_interfaces -busif $name -clock clk $core
}
ipx::associate_bus_interfaces -clock clk -reset rst $core
set reset [ipx::get_bus_interfaces rst -of_objects $core]
set_property value ACTIVE_HIGH [ipx::add_bus_parameter POLARITY $reset]
ipx::create_xgui_files $core
ipx::update_checksums $core
ipx::check_integrity $core
ipx::save_core $core
close_project
