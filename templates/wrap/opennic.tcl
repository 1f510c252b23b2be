# OpenNIC's build.tcl runs this when its -user_plugin is this folder.
source [file join [file dirname [file normalize [info script]]] {= top =}_vivado.tcl]
