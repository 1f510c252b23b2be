//! The tables that are in images: what each takes, and how full it is.

use crate::design::Design;
use crate::hdl::{Memory, Storage};
use crate::pattern::text::counted;
use crate::target::{Target, ULTRA_RAM_SHAPE};

pub struct Table {
    pub name: String,
    pub depth: usize,
    pub width: usize,
    /// What one copy takes, in words.
    pub takes: String,
    /// The percent of its RAMs' bits that are in words other than 0. A table in LUTs has no RAM to fill.
    pub percent: Option<usize>,
}

/// The largest first.
pub fn tables(design: &Design) -> Vec<Table> {
    let in_images = (design.memories()).filter(|memory| memory.storage != Storage::Logic);
    let mut tables = Vec::from_iter(in_images.map(|memory| table(memory, &design.target)));
    tables.sort_by_key(|table| std::cmp::Reverse(table.depth * table.width));
    tables
}

fn table(memory: &Memory, target: &Target) -> Table {
    let (depth, width) = (memory.depth(), memory.width);
    let cost = memory.cost(target, 1);
    let copies = memory.reads.div_ceil(memory.ports(target));
    let (kind, rams, (ram_depth, ram_width)) = match memory.storage {
        Storage::Ultra => ("UltraRAM", cost.ultra_rams / copies, ULTRA_RAM_SHAPE),
        _ => ("block RAM", cost.block_rams / copies, target.wide_ram_shape),
    };
    let words = memory.words.chunks(width.div_ceil(64));
    let used = words.filter(|word| word.iter().any(|&limb| limb != 0));
    let capacity = (rams * ram_depth * ram_width).max(depth * width);
    Table {
        name: memory.name.clone(),
        depth,
        width,
        takes: match rams {
            0 => counted(cost.luts / memory.reads, "LUT"),
            _ => counted(rams, kind),
        },
        percent: (rams > 0).then(|| 100 * used.count() * width / capacity),
    }
}
