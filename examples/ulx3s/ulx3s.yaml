# The ULX3S with an LFE5U-85F, which is of speed grade 6.
like: ecp5-85k
name: ulx3s
part: LFE5U-85F-6BG381C
aim_mhz: 25
nextpnr_device: [--85k, --package, CABGA381, --speed, "6"]
