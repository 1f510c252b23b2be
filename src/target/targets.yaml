# The built-in targets. docs/targets.md explains each key. The counts are from the makers' product
# tables; a block RAM is one of 18 kilobits for AMD, and an Intel ALM counts as two LUTs.
- name: generic
  description: any FPGA with dual-port RAM; no size limit
  family: generic
  ram_shapes: [[1024, 18], [2048, 9], [4096, 4], [8192, 2], [16384, 1]]
  wide_ram_shape: [512, 36]
  ram_ports: 2
  logic_rom_bits: 2048
  queue_depth: 1024
  aim_mhz: 250
  relative_speed: 1.0
- name: ecp5-85k
  description: Lattice ECP5 LFE5U-85F, speed grade 8
  family: ecp5
  part: LFE5U-85F-8BG381C
  budget: {luts: 83640, flip_flops: 83640, block_rams: 208}
  ram_shapes: [[1024, 18], [2048, 9], [4096, 4], [8192, 2], [16384, 1]]
  wide_ram_shape: [512, 36]
  ram_ports: 2
  logic_rom_bits: 2048
  queue_depth: 1024
  aim_mhz: 200
  relative_speed: 1.0
  nextpnr_device: [--85k, --package, CABGA381, --speed, "8"]
- name: ecp5-45k
  description: Lattice ECP5 LFE5U-45F, speed grade 8
  family: ecp5
  part: LFE5U-45F-8BG381C
  budget: {luts: 43848, flip_flops: 43848, block_rams: 108}
  ram_shapes: [[1024, 18], [2048, 9], [4096, 4], [8192, 2], [16384, 1]]
  wide_ram_shape: [512, 36]
  ram_ports: 2
  logic_rom_bits: 2048
  queue_depth: 1024
  aim_mhz: 200
  relative_speed: 1.0
  nextpnr_device: [--45k, --package, CABGA381, --speed, "8"]
- name: ecp5-25k
  description: Lattice ECP5 LFE5U-25F, speed grade 8
  family: ecp5
  part: LFE5U-25F-8BG381C
  budget: {luts: 24288, flip_flops: 24288, block_rams: 56}
  ram_shapes: [[1024, 18], [2048, 9], [4096, 4], [8192, 2], [16384, 1]]
  wide_ram_shape: [512, 36]
  ram_ports: 2
  logic_rom_bits: 2048
  queue_depth: 1024
  aim_mhz: 200
  relative_speed: 1.0
  nextpnr_device: [--25k, --package, CABGA381, --speed, "8"]
- name: ecp5-12k
  description: Lattice ECP5 LFE5U-12F, speed grade 8
  family: ecp5
  part: LFE5U-12F-8BG381C
  budget: {luts: 12000, flip_flops: 12000, block_rams: 32}
  ram_shapes: [[1024, 18], [2048, 9], [4096, 4], [8192, 2], [16384, 1]]
  wide_ram_shape: [512, 36]
  ram_ports: 2
  logic_rom_bits: 2048
  queue_depth: 1024
  aim_mhz: 200
  relative_speed: 1.0
  nextpnr_device: [--12k, --package, CABGA381, --speed, "8"]
- name: ice40-hx8k
  description: Lattice iCE40 HX8K
  family: ice40
  part: iCE40HX8K-CT256
  budget: {luts: 7680, flip_flops: 7680, block_rams: 32}
  ram_shapes: [[256, 16], [512, 8], [1024, 4], [2048, 2]]
  wide_ram_shape: [256, 16]
  ram_ports: 1
  logic_rom_bits: 1024
  queue_depth: 256
  aim_mhz: 150
  relative_speed: 0.8
  nextpnr_device: [--hx8k, --package, ct256]
- name: xc7a200t
  description: AMD Artix-7 XC7A200T
  family: xc7
  part: xc7a200tsbg484-2
  budget: {luts: 134600, flip_flops: 269200, block_rams: 730}
  ram_shapes: [[1024, 18], [2048, 9], [4096, 4], [8192, 2], [16384, 1]]
  wide_ram_shape: [512, 36]
  ram_ports: 2
  logic_rom_bits: 8192
  queue_depth: 1024
  aim_mhz: 200
  relative_speed: 1.3
- name: xc7k325t
  description: AMD Kintex-7 XC7K325T
  family: xc7
  part: xc7k325tffg900-2
  budget: {luts: 203800, flip_flops: 407600, block_rams: 890}
  ram_shapes: [[1024, 18], [2048, 9], [4096, 4], [8192, 2], [16384, 1]]
  wide_ram_shape: [512, 36]
  ram_ports: 2
  logic_rom_bits: 8192
  queue_depth: 1024
  aim_mhz: 250
  relative_speed: 1.7
- name: xcvu9p
  description: AMD Virtex UltraScale+ XCVU9P
  family: xcup
  part: xcvu9p-flga2104-2L-e
  budget: {luts: 1182240, flip_flops: 2364480, block_rams: 4320, ultra_rams: 960}
  ram_shapes: [[1024, 18], [2048, 9], [4096, 4], [8192, 2], [16384, 1]]
  wide_ram_shape: [512, 36]
  ram_ports: 2
  logic_rom_bits: 8192
  queue_depth: 1024
  aim_mhz: 250
  relative_speed: 2.3
- name: xczu9eg
  description: AMD Zynq UltraScale+ ZU9EG, as on the ZCU102
  family: xcup
  part: xczu9eg-ffvb1156-2-e
  budget: {luts: 274080, flip_flops: 548160, block_rams: 1824}
  ram_shapes: [[1024, 18], [2048, 9], [4096, 4], [8192, 2], [16384, 1]]
  wide_ram_shape: [512, 36]
  ram_ports: 2
  logic_rom_bits: 8192
  queue_depth: 1024
  aim_mhz: 250
  relative_speed: 2.3
- name: u200
  description: AMD Alveo U200
  family: xcup
  part: xcu200-fsgd2104-2-e
  budget: {luts: 1182240, flip_flops: 2364480, block_rams: 4320, ultra_rams: 960}
  ram_shapes: [[1024, 18], [2048, 9], [4096, 4], [8192, 2], [16384, 1]]
  wide_ram_shape: [512, 36]
  ram_ports: 2
  logic_rom_bits: 8192
  queue_depth: 1024
  aim_mhz: 250
  relative_speed: 2.3
- name: u250
  description: AMD Alveo U250
  family: xcup
  part: xcu250-figd2104-2L-e
  budget: {luts: 1728000, flip_flops: 3456000, block_rams: 5376, ultra_rams: 1280}
  ram_shapes: [[1024, 18], [2048, 9], [4096, 4], [8192, 2], [16384, 1]]
  wide_ram_shape: [512, 36]
  ram_ports: 2
  logic_rom_bits: 8192
  queue_depth: 1024
  aim_mhz: 250
  relative_speed: 2.3
- name: u280
  description: AMD Alveo U280
  family: xcup
  part: xcu280-fsvh2892-2L-e
  budget: {luts: 1303680, flip_flops: 2607360, block_rams: 4032, ultra_rams: 960}
  ram_shapes: [[1024, 18], [2048, 9], [4096, 4], [8192, 2], [16384, 1]]
  wide_ram_shape: [512, 36]
  ram_ports: 2
  logic_rom_bits: 8192
  queue_depth: 1024
  aim_mhz: 250
  relative_speed: 2.3
- name: u55c
  description: AMD Alveo U55C
  family: xcup
  part: xcu55c-fsvh2892-2L-e
  budget: {luts: 1303680, flip_flops: 2607360, block_rams: 4032, ultra_rams: 960}
  ram_shapes: [[1024, 18], [2048, 9], [4096, 4], [8192, 2], [16384, 1]]
  wide_ram_shape: [512, 36]
  ram_ports: 2
  logic_rom_bits: 8192
  queue_depth: 1024
  aim_mhz: 250
  relative_speed: 2.3
- name: cyclone-v-a9
  description: Intel Cyclone V E 5CEA9
  family: cyclone-v
  part: 5CEFA9F23C7
  budget: {luts: 227120, flip_flops: 454240, block_rams: 1220}
  ram_shapes: [[512, 20], [1024, 10], [2048, 5], [4096, 2], [8192, 1]]
  wide_ram_shape: [256, 40]
  ram_ports: 2
  logic_rom_bits: 1024
  queue_depth: 512
  aim_mhz: 150
  relative_speed: 1.0
- name: stratix-10-2800
  description: Intel Stratix 10 GX 2800
  family: stratix-10
  part: 1SG280LU2F50E2VG
  budget: {luts: 1866240, flip_flops: 3732480, block_rams: 11721}
  ram_shapes: [[1024, 20], [2048, 10]]
  wide_ram_shape: [512, 40]
  ram_ports: 2
  logic_rom_bits: 2048
  queue_depth: 1024
  aim_mhz: 300
  relative_speed: 2.3
- name: agilex-7
  description: Intel Agilex 7 AGF 014
  family: stratix-10
  part: AGFB014R24B2E2V
  budget: {luts: 974400, flip_flops: 1948800, block_rams: 7110}
  ram_shapes: [[1024, 20], [2048, 10]]
  wide_ram_shape: [512, 40]
  ram_ports: 2
  logic_rom_bits: 2048
  queue_depth: 1024
  aim_mhz: 300
  relative_speed: 2.3
  quartus_family: Agilex 7
