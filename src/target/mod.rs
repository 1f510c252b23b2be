//! The devices that a core can be shaped for: their RAM shapes and budgets.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// The open flow that builds for a device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Generic,
    Ecp5,
    Ice40,
}

/// What a design uses, or a device has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Resources {
    /// Four-input lookup tables.
    pub luts: usize,
    pub flip_flops: usize,
    pub block_rams: usize,
}

impl Resources {
    pub fn logic(luts: usize, flip_flops: usize) -> Self {
        Self {
            luts,
            flip_flops,
            block_rams: 0,
        }
    }

    /// Each resource's name and count.
    pub fn named(self) -> [(&'static str, usize); 3] {
        [
            ("block RAMs", self.block_rams),
            ("LUTs", self.luts),
            ("flip-flops", self.flip_flops),
        ]
    }
}

impl std::ops::Add for Resources {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            luts: self.luts + other.luts,
            flip_flops: self.flip_flops + other.flip_flops,
            block_rams: self.block_rams + other.block_rams,
        }
    }
}

impl std::ops::Mul<usize> for Resources {
    type Output = Self;
    fn mul(self, copies: usize) -> Self {
        Self {
            luts: self.luts * copies,
            flip_flops: self.flip_flops * copies,
            block_rams: self.block_rams * copies,
        }
    }
}

impl std::iter::Sum for Resources {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |sum, part| sum + part)
    }
}

/// A device.
#[derive(Clone, Debug)]
pub struct Target {
    pub name: &'static str,
    pub description: &'static str,
    pub family: Family,
    /// What the device has, if the target is a real one.
    pub budget: Option<Resources>,
    /// The depths and widths of a block RAM, when all its ports read.
    pub ram_shapes: &'static [(usize, usize)],
    pub ram_ports: usize,
    /// The largest table that synthesis builds from logic instead.
    pub logic_rom_bits: usize,
    /// Entries in each channel's queue, unless the user says otherwise.
    pub queue_depth: usize,
    /// The arguments that name the device to nextpnr, and the clock that it aims for.
    pub nextpnr_device: &'static [&'static str],
    pub aim_mhz: u32,
    /// Whether tables are written through the bus, which takes a port and 32 bits at a time.
    pub writable: bool,
}

const RAM_18K: &[(usize, usize)] = &[(1024, 18), (2048, 9), (4096, 4), (8192, 2), (16384, 1)];

pub const TARGETS: &[Target] = &[
    Target {
        name: "generic",
        description: "any FPGA with dual-port RAM; no size limit",
        family: Family::Generic,
        budget: None,
        ram_shapes: RAM_18K,
        ram_ports: 2,
        logic_rom_bits: 2048,
        queue_depth: 1024,
        nextpnr_device: &[],
        aim_mhz: 0,
        writable: false,
    },
    Target {
        name: "ecp5-85k",
        description: "Lattice ECP5 LFE5U-85F, speed grade 8",
        family: Family::Ecp5,
        budget: Some(Resources {
            luts: 83_640,
            flip_flops: 83_640,
            block_rams: 208,
        }),
        ram_shapes: RAM_18K,
        ram_ports: 2,
        logic_rom_bits: 2048,
        queue_depth: 1024,
        nextpnr_device: &["--85k", "--package", "CABGA381", "--speed", "8"],
        aim_mhz: 200,
        writable: false,
    },
    Target {
        name: "ice40-hx8k",
        description: "Lattice iCE40 HX8K",
        family: Family::Ice40,
        budget: Some(Resources {
            luts: 7_680,
            flip_flops: 7_680,
            block_rams: 32,
        }),
        ram_shapes: &[(256, 16), (512, 8), (1024, 4), (2048, 2)],
        ram_ports: 1,
        logic_rom_bits: 1024,
        queue_depth: 256,
        nextpnr_device: &["--hx8k", "--package", "ct256"],
        aim_mhz: 150,
        writable: false,
    },
];

impl Target {
    pub fn named(name: &str) -> Result<&'static Self> {
        TARGETS.iter().find(|t| t.name == name).ok_or_else(|| {
            let names: Vec<_> = TARGETS.iter().map(|target| target.name).collect();
            Error::input(format!("unknown target `{name}`"))
                .with_help(format!("the targets are {}", names.join(", ")))
        })
    }

    /// Refuses a design that needs more than the device has. `hedge` goes before each count.
    pub fn check_fit(&self, needed: Resources, hedge: &str) -> Result<()> {
        let budget = self.budget.iter().flat_map(|budget| budget.named());
        let short: Vec<_> = (needed.named().into_iter().zip(budget))
            .filter(|((_, needed), (_, there))| needed > there)
            .map(|((name, needed), (_, there))| format!("{hedge}{needed} {name} of its {there}"))
            .collect();
        if short.is_empty() {
            return Ok(());
        }
        let (name, short) = (self.name, short.join(", and "));
        Err(Error::refused(format!(
            "the core doesn't fit {name}: it needs {short}"
        )))
    }

    /// How tables are cut so that no multiplexer follows their RAMs: those of more than the first
    /// number of words, up to the second, go in slices of the third number of bits.
    pub fn slicings(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        // The shapes of `generic` are only a guess.
        let pairs = self.ram_shapes.windows(2).filter(|_| self.budget.is_some());
        pairs.map(|pair| (pair[0].0, pair[1].0, pair[1].1))
    }

    /// The bits in one slice of a table.
    pub fn slice_bits(&self, depth: usize, width: usize) -> usize {
        let slicing = self
            .slicings()
            .find(|&(from, to, _)| from < depth && depth <= to);
        let widest = if self.writable { 32 } else { width };
        slicing.map_or(widest, |(_, _, bits)| bits).min(width)
    }

    /// What a memory with one writer and one reader takes. A shallow one goes into LUTs.
    pub fn ram(&self, depth: usize, width: usize) -> Resources {
        match depth {
            ..=64 if self.family != Family::Ice40 => {
                Resources::logic(depth.div_ceil(16) * width * 2, width)
            }
            _ => Resources {
                block_rams: self.blocks(depth, width),
                ..Resources::default()
            },
        }
    }

    /// The same device, for tables that the bus writes.
    pub fn for_writing(&self) -> Self {
        const ONE_READER: &[(usize, usize)] = &[
            (512, 32),
            (1024, 18),
            (2048, 9),
            (4096, 4),
            (8192, 2),
            (16384, 1),
        ];
        Self {
            writable: true,
            ram_ports: 1,
            ram_shapes: if self.ram_shapes == RAM_18K {
                ONE_READER
            } else {
                self.ram_shapes
            },
            ..self.clone()
        }
    }

    /// The block RAMs that a table takes, in its slices.
    pub fn table_blocks(&self, depth: usize, width: usize) -> usize {
        let bits = self.slice_bits(depth, width);
        width.div_ceil(bits) * self.blocks(depth, bits)
    }

    /// The block RAMs that a memory takes.
    pub fn blocks(&self, depth: usize, width: usize) -> usize {
        let blocks = |&(rows, bits): &(usize, usize)| depth.div_ceil(rows) * width.div_ceil(bits);
        self.ram_shapes.iter().map(blocks).min().unwrap_or(0)
    }
}
