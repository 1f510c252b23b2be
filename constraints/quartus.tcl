# Compiles the core alone, with virtual pins, for its area and its clock:
#
#     quartus_sh -t {= top =}_quartus.tcl [FAMILY DEVICE]
#
# The project lies in this folder, where the memory images are.
load_package flow
set folder [file dirname [file normalize [info script]]]
lassign [concat $quartus(args) [list "{= folder.intel().quartus_family() =}" {= folder.intel().part =}]] family device
cd $folder

project_new -overwrite {= top =}
set_global_assignment -name FAMILY $family
set_global_assignment -name DEVICE $device
set_global_assignment -name TOP_LEVEL_ENTITY {= top =}
set_global_assignment -name PROJECT_OUTPUT_DIRECTORY quartus_out
set_global_assignment -name QIP_FILE {= top =}.qip
set_global_assignment -name SDC_FILE {= top =}.sdc
foreach port {rst s_* m_*} {
    set_instance_assignment -name VIRTUAL_PIN ON -to $port
}
execute_flow -compile
project_close
