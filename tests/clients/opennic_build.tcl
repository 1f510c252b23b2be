# Reads the plugin in the present folder as OpenNIC's build.tcl does.
source box_250mhz/box_250mhz_axi_crossbar.tcl
read_verilog box_250mhz/box_250mhz_address_map.v
source build_box_250mhz.tcl
