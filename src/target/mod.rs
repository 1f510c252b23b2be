//! The devices that a core can be shaped for: their RAM shapes and budgets.

mod resources;

use std::path::Path;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::rules::yaml;
pub use resources::Resources;

/// The depths that a queue may have, as powers of two.
pub const QUEUE_BITS: std::ops::RangeInclusive<usize> = 8..=15;

/// A memory of up to so many words goes into LUTs, since it would leave a block RAM nearly empty.
pub const SHALLOW_WORDS: usize = 64;

/// An iCE40's LUTs can't be a RAM. Yosys puts a memory of up to so many bits into its flip-flops.
const MAX_BITS_IN_FLIP_FLOPS: usize = 64;

/// A deeper table of more bits than this is put into block RAM, whatever synthesis would choose.
pub const MAX_BITS_IN_LOGIC: usize = 4096;

/// The words of an UltraRAM, and their bits.
pub const ULTRA_RAM_SHAPE: (usize, usize) = (4096, 72);

/// The words and the bits from which a memory goes into UltraRAM: a quarter of one's depth, and half its bits.
pub const LEAST_IN_ULTRA_RAM: (usize, usize) = (1024, 4096 * 36);

/// The flow that builds for a device.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Family {
    Generic,
    Ecp5,
    Ice40,
    Xc7,
    Xcup,
    CycloneV,
    #[serde(rename = "stratix-10")]
    Stratix10,
}

impl Family {
    pub fn is_amd(self) -> bool {
        matches!(self, Self::Xc7 | Self::Xcup)
    }

    pub fn is_intel(self) -> bool {
        matches!(self, Self::CycloneV | Self::Stratix10)
    }

    pub fn is_amd_or_intel(self) -> bool {
        self.is_amd() || self.is_intel()
    }
}

/// A device.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Target {
    pub name: String,
    #[serde(default)]
    pub description: String,
    pub family: Family,
    /// The name that its maker's tool knows it by.
    #[serde(default)]
    pub part: String,
    /// What the device has, if the target is a real one.
    pub budget: Option<Resources>,
    /// The depths and widths of a block RAM when all its ports read, and its widest with one reader.
    pub ram_shapes: Vec<(usize, usize)>,
    pub wide_ram_shape: (usize, usize),
    pub ram_ports: usize,
    /// The largest table that synthesis builds from logic instead.
    pub logic_rom_bits: usize,
    /// Entries in each channel's queue, unless the user says otherwise.
    pub queue_depth: usize,
    /// The clock that the tools aim for, and a guess at how much faster than `ecp5-85k` logic runs.
    aim_mhz: serde_json::Number,
    pub relative_speed: f64,
    /// The arguments that name the device to nextpnr.
    #[serde(default)]
    pub nextpnr_device: Vec<String>,
    /// What Quartus calls its family, if that isn't the one whose flow it takes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    quartus_family: Option<String>,
    /// The percent of the device that is kept for the rest of the design, and left out of the budget.
    #[serde(skip)]
    reserved: usize,
    /// Whether tables are written through the bus, which takes a port and 32 bits at a time.
    #[serde(skip)]
    pub writable: bool,
}

pub static TARGETS: LazyLock<Vec<Target>> =
    LazyLock::new(|| yaml::built_in(include_str!("targets.yaml")));

impl Target {
    pub fn built_in(name: &str) -> Result<&'static Self> {
        let found = TARGETS.iter().find(|target| target.name == name);
        found.ok_or_else(|| {
            let names: Vec<_> = TARGETS.iter().map(|target| target.name.as_str()).collect();
            Error::input(format!("unknown target `{name}`")).with_help(format!(
                "the targets are {}, and any that a .yaml file describes",
                names.join(", ")
            ))
        })
    }

    pub fn is_built_in(&self) -> bool {
        TARGETS.contains(self)
    }

    /// A built-in target, or the one that a YAML file describes. That may start from a built-in one.
    pub fn named(name: &str) -> Result<Self> {
        if !yaml::has_extension(Path::new(name)) {
            return Self::built_in(name).cloned();
        }
        let document = yaml::Mapping::open(Path::new(name))?;
        let like = document
            .fields
            .get("like")
            .map(|like| like.as_str().unwrap_or_default());
        let base = Self::built_in(like.unwrap_or("generic"))
            .map_err(|error| document.error("like", &error))?;
        let mut target = Self {
            name: "custom".into(),
            description: String::new(),
            ..base.clone()
        };
        for (key, value) in document.fields.iter().filter(|(key, _)| *key != "like") {
            let mut fields = serde_json::json!(target);
            fields[key] = value.clone();
            target = serde_json::from_value(fields).map_err(|cause| document.error(key, &cause))?;
        }
        target
            .validate()
            .map_err(|(key, cause)| document.error(key, &cause))?;
        Ok(target)
    }

    pub fn aim_mhz(&self) -> f64 {
        self.aim_mhz.as_f64().unwrap_or_default()
    }

    pub fn quartus_family(&self) -> &str {
        match (&self.quartus_family, self.family) {
            (Some(name), _) => name,
            (None, Family::CycloneV) => "Cyclone V",
            (None, _) => "Stratix 10",
        }
    }

    /// The same device, with a percent of every resource kept for the rest of the design.
    pub fn reserving(&self, percent: usize) -> Self {
        Self {
            budget: self.budget.map(|budget| budget.percent(100 - percent)),
            reserved: percent,
            ..self.clone()
        }
    }

    /// Its name, and what of it is reserved.
    pub fn title(&self) -> String {
        match self.reserved {
            0 => self.name.clone(),
            percent => format!("{} with {percent}% reserved", self.name),
        }
    }

    /// The first key whose value can't be, and why.
    pub fn validate(&self) -> Result<(), (&'static str, &'static str)> {
        // These go into scripts as they are.
        let is_plain = |text: &str| {
            text.len() <= 64
                && text
                    .chars()
                    .all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
        };
        let is_shape = |&(depth, width): &(usize, usize)| {
            depth.is_power_of_two()
                && (16..=1 << 20).contains(&depth)
                && (1..=1024).contains(&width)
        };
        let shapes = &self.ram_shapes;
        let checks = [
            (
                "name",
                !self.name.is_empty() && is_plain(&self.name),
                "use up to 64 letters, digits, and - _ .",
            ),
            (
                "part",
                is_plain(&self.part),
                "use up to 64 letters, digits, and - _ .",
            ),
            (
                "quartus_family",
                is_plain(&self.quartus_family().replace(' ', "_")),
                "use up to 64 letters, digits, spaces, and - _ .",
            ),
            (
                "nextpnr_device",
                self.nextpnr_device.iter().all(|word| is_plain(word)),
                "use letters, digits, and - _ .",
            ),
            (
                "budget",
                self.budget.is_none_or(|budget| {
                    budget
                        .named()
                        .iter()
                        .all(|count| (1..=1 << 32).contains(&count.1))
                }),
                "every count must be 1 or more",
            ),
            (
                "ram_shapes",
                !shapes.is_empty()
                    && shapes.iter().all(is_shape)
                    && shapes.is_sorted_by(|a, b| a.0 < b.0 && a.1 > b.1),
                "give [depth, width] pairs, each deeper and narrower than the last, with depths that are powers of two",
            ),
            (
                "wide_ram_shape",
                is_shape(&self.wide_ram_shape),
                "give [depth, width], with a depth that is a power of two",
            ),
            (
                "ram_ports",
                (1..=2).contains(&self.ram_ports),
                "it must be 1 or 2",
            ),
            (
                "queue_depth",
                self.queue_depth.is_power_of_two()
                    && QUEUE_BITS.contains(&(self.queue_depth.ilog2() as usize)),
                "it must be a power of two from 256 to 32768",
            ),
            (
                "aim_mhz",
                (1.0..=2000.0).contains(&self.aim_mhz()),
                "it must be from 1 to 2000",
            ),
            (
                "relative_speed",
                (0.01..=100.0).contains(&self.relative_speed),
                "it must be from 0.01 to 100",
            ),
        ];
        checks
            .into_iter()
            .find(|check| !check.1)
            .map_or(Ok(()), |(key, _, cause)| Err((key, cause)))
    }

    /// The bits of a table in logic that one LUT holds, with its share of the multiplexers.
    pub fn rom_bits_per_lut(&self) -> usize {
        if self.family.is_amd_or_intel() {
            50
        } else {
            10
        }
    }

    /// What some logic takes here, of which a device with LUTs of six inputs needs only `percent`.
    pub fn fitted(&self, logic: Resources, percent: usize) -> Resources {
        let percent = if self.family.is_amd_or_intel() {
            percent
        } else {
            100
        };
        Resources {
            luts: logic.luts * percent / 100,
            ..logic
        }
    }

    /// The LUTs behind a table's RAM for each bit that is read. An iCE40's doesn't start at zero.
    pub fn luts_per_bit_read(&self) -> usize {
        usize::from(self.family == Family::Ice40)
    }

    /// The largest table that is expected in logic. Such LUTs tip the scale a little.
    pub fn most_bits_in_logic(&self) -> usize {
        self.logic_rom_bits + 64 * self.luts_per_bit_read()
    }

    /// The block RAMs of a slice. Synthesis folds one that is narrower than every shape.
    pub fn slice_blocks(&self, depth: usize, width: usize) -> usize {
        let narrowest = self.ram_shapes.last().map_or(1, |shape| shape.1);
        let folds = 1 << (narrowest / width).max(1).ilog2();
        self.blocks(depth.div_ceil(folds), width * folds)
    }

    /// The share that a design takes of each resource. With no budget, `ecp5-85k` is the measure.
    fn shares(&self, used: Resources) -> impl Iterator<Item = f64> {
        let budget = self.budget.or(TARGETS[1].budget).unwrap_or_default();
        let counts = used.named().into_iter().zip(budget.named());
        counts.map(|(used, all)| used.1 as f64 / all.1 as f64)
    }

    /// The largest of those.
    pub fn share(&self, used: Resources) -> f64 {
        self.shares(used).fold(0.0, f64::max)
    }

    /// The index, among those that are named, of the resource with that share.
    pub fn scarcest(&self, used: Resources) -> usize {
        let largest = self
            .shares(used)
            .enumerate()
            .max_by(|a, b| a.1.total_cmp(&b.1));
        largest.map_or(0, |share| share.0)
    }

    pub fn holds(&self, used: Resources) -> bool {
        self.budget.is_none() || self.share(used) <= 1.0
    }

    pub fn has_ultra_ram(&self) -> bool {
        self.family == Family::Xcup && self.budget.is_some_and(|budget| budget.ultra_rams > 0)
    }

    pub fn suits_ultra_ram(&self, depth: usize, width: usize) -> bool {
        let (words, bits) = LEAST_IN_ULTRA_RAM;
        self.has_ultra_ram() && depth >= words && depth * width >= bits
    }

    /// The words that the block RAMs of a table of this depth hold.
    pub fn depth_of_blocks(&self, depth: usize) -> usize {
        let mut depths = self.ram_shapes.iter().map(|shape| shape.0);
        let deepest = depths.clone().max().unwrap_or(1);
        (depths.find(|&words| words >= depth)).unwrap_or(depth.next_multiple_of(deepest))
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
        let name = self.title();
        let short = short.join(", and ");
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
        slicing.map_or(self.widest_slice(width), |(_, _, bits)| bits.min(width))
    }

    /// The bits of a table's words that may have one image. The bus writes up to 32.
    pub fn widest_slice(&self, width: usize) -> usize {
        if self.writable { width.min(32) } else { width }
    }

    /// What a memory with one writer and one reader takes. A shallow one goes into LUTs, and a large
    /// one into UltraRAM.
    pub fn ram(&self, depth: usize, width: usize) -> Resources {
        let (ultra_words, ultra_bits) = ULTRA_RAM_SHAPE;
        match depth {
            _ if self.suits_ultra_ram(depth, width) => Resources {
                ultra_rams: depth.div_ceil(ultra_words) * width.div_ceil(ultra_bits),
                ..Resources::default()
            },
            ..=SHALLOW_WORDS if self.family != Family::Ice40 => {
                Resources::logic(depth.div_ceil(16) * width * 2, width)
            }
            _ if depth * width <= MAX_BITS_IN_FLIP_FLOPS => {
                Resources::logic(depth * width, (depth + 1) * width)
            }
            _ => {
                let (rows, bits) = self.wide_ram_shape;
                Resources {
                    block_rams: self
                        .blocks(depth, width)
                        .min(depth.div_ceil(rows) * width.div_ceil(bits)),
                    ..Resources::default()
                }
            }
        }
    }

    /// The same device, for tables that the bus writes.
    pub fn for_writing(&self) -> Self {
        let shapes = [self.wide_ram_shape].into_iter().chain(
            self.ram_shapes
                .iter()
                .copied()
                .filter(|shape| shape.0 > self.wide_ram_shape.0),
        );
        Self {
            writable: true,
            ram_ports: 1,
            ram_shapes: shapes
                .map(|(depth, width)| (depth, width.min(32)))
                .collect(),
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
