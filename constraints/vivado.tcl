# Adds the core to the open Vivado project or in-memory design:
#
#     source {= top =}_vivado.tcl
#
# Vivado only warns when it can't open a memory image, and then builds a core
# that finds nothing. This makes that warning an error.
apply { {folder} {
    set listing [open [file join $folder files.f]]
    set sources [split [string trim [read $listing]] "\n"]
    close $listing
    foreach source $sources {
        read_verilog [list [file join $folder $source]]
    }

    set images [glob -nocomplain -directory $folder {= top =}_*.mem]
    if {[llength $images] < {= folder.images.len() =}} {
        error "$folder has [llength $images] of the {= folder.images.len() =} memory images of {= top =}"
    }
    foreach image $images {
        read_mem [list $image]
    }
    set_msg_config -id {Synth 8-4445} -new_severity ERROR
} } [file dirname [file normalize [info script]]]
