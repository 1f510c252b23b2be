# Runs a script for Vivado or Quartus against stand-ins that check each command's arguments and
# files, and print its name.

# Each command's flags, its options with a value, and how many other arguments it takes.
set commands {
    create_project {{-in_memory -force} -part {0 2}}
    close_project {{} {} 0}
    current_fileset {{} {} 0}
    read_verilog {{} {} 1}
    read_mem {{} {} 1}
    read_xdc {{} -mode 1}
    set_msg_config {{} {-id -new_severity} 0}
    set_property {{} {} 3}
    synth_design {{} {-top -part -mode} 0}
    opt_design {{} {} 0}
    place_design {{} {} 0}
    route_design {{} {} 0}
    report_utilization {{} -file 0}
    report_timing_summary {{} -file 0}
    write_checkpoint {-force {} 1}
    create_clock {{} {-name -period} 1}
    get_ports {{} {} 1}
    ipx::package_project {{-import_files -force} {-root_dir -vendor -library -taxonomy} 0}
    ipx::current_core {{} {} 0}
    ipx::get_bus_interfaces {{} -of_objects 1}
    ipx::associate_bus_interfaces {{} {-busif -clock -reset} 1}
    ipx::add_bus_parameter {{} {} 2}
    ipx::create_xgui_files {{} {} 1}
    ipx::update_checksums {{} {} 1}
    ipx::check_integrity {{} {} 1}
    ipx::save_core {{} {} 1}
    load_package {{} {} 1}
    project_new {-overwrite {} 1}
    project_close {{} {} 0}
    set_global_assignment {{} -name 1}
    set_instance_assignment {{} {-name -to} 1}
    derive_clock_uncertainty {{} {} 0}
    execute_flow {-compile {} 0}
}

proc require {holds message} {
    if {!$holds} {
        error $message
    }
}

proc stand_in {name args} {
    lassign [dict get $::commands $name] flags valued counts
    set others {}
    while {[llength $args] > 0} {
        set args [lassign $args word]
        if {$word in $valued} {
            require [llength $args] "$name: $word has no value"
            set args [lassign $args options($word)]
        } elseif {$word ni $flags} {
            require [expr {![string match -* $word]}] "$name: unknown option $word"
            lappend others $word
        }
    }
    require [expr {[llength $others] in $counts}] "$name: wrong arguments: $others"
    set first [lindex $others 0]
    set key [expr {[info exists options(-name)] ? $options(-name) : ""}]
    # Vivado takes a list of files, and Quartus one.
    set files [expr {[string match read_* $name] ? $first : [string match *_FILE $key] ? [list $first] : {}}]
    foreach file $files {
        require [file isfile $file] "$name: no file $file"
        if {[file extension $file] in {.xdc .sdc .qip}} {
            set ::quartus(qip_path) [file dirname [file normalize $file]]
            source $file
        }
    }
    if {[info exists options(-file)]} {
        require [file isdirectory [file dirname $options(-file)]] "$name: no folder"
    }
    puts $name
    return object
}

namespace eval ipx {}
foreach name [dict keys $commands] {
    interp alias {} $name {} stand_in $name
}
set argv [lassign $argv script]
set quartus(args) $argv
source $script
