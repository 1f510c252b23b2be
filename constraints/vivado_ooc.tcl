# Synthesizes, places and routes the core alone, out of context, for its area and its clock:
#
#     vivado -mode batch -source {= top =}_vivado_ooc.tcl [-tclargs PART]
#
# The reports and the checkpoint go into vivado_ooc, beside this file.
set folder [file dirname [file normalize [info script]]]
set part [expr {[llength $argv] > 0 ? [lindex $argv 0] : "{= folder.amd().part =}"}]
set out [file join $folder vivado_ooc]
file mkdir $out
cd $folder

create_project -in_memory -part $part
source [file join $folder {= top =}_vivado.tcl]
read_xdc -mode out_of_context [list [file join $folder {= top =}.xdc]]
synth_design -top {= top =} -part $part -mode out_of_context
opt_design
place_design
route_design
report_utilization -file [file join $out utilization.rpt]
report_timing_summary -file [file join $out timing.rpt]
write_checkpoint -force [file join $out {= top =}.dcp]
