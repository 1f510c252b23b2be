//! How each tool is told where a RAM goes. `templates/ram/` has the RAMs, and `docs/targets.md`
//! holds them against the vendors' guides.
//!
//! Vivado and Yosys read `ram_style` and `rom_style`, and Quartus `ramstyle` and `romstyle`. Yosys
//! knows all four and obeys the first, so Vivado's always stands beside Quartus's.

use super::{Memory, Storage};
use crate::target::{Family, LEAST_IN_ULTRA_RAM, SHALLOW_WORDS, Target};

/// Quartus infers an MLAB only when told to. The others choose LUTs by themselves, where there are any.
pub const IN_LUTS: &str = r#"ram_style = "auto", ramstyle = "MLAB, no_rw_check", no_rw_check"#;
pub const ANYWHERE: &str = r#"ram_style = "auto", ramstyle = "no_rw_check", no_rw_check"#;
pub const IN_ULTRA_RAM: &str = r#"ram_style = "ultra", ramstyle = "no_rw_check", no_rw_check"#;

/// One branch of a RAM's `generate`. No tool but Vivado takes a parameter as an attribute's value.
pub struct Style {
    pub branch: String,
    pub name: &'static str,
    pub attributes: String,
}

impl Style {
    fn new(branch: &str, name: &'static str, attributes: &str) -> Self {
        Self {
            branch: branch.into(),
            name,
            attributes: attributes.into(),
        }
    }
}

/// What the templates of RAMs and tables know of a core.
#[derive(Clone, Debug, Default)]
pub struct RamRules {
    family: Option<Family>,
    has_ultra_ram: bool,
    /// As [`Target::slicings`] gives them.
    pub slicings: Vec<(usize, usize, usize)>,
    /// The slices of the table that has most, or 0 if none is sliced.
    pub most_slices: usize,
    /// Whether any table can be patched.
    pub has_patches: bool,
}

impl RamRules {
    pub fn new<'a>(target: &Target, tables: impl Iterator<Item = &'a Memory>) -> Self {
        let tables: Vec<_> = tables.collect();
        let sliced = tables.iter().filter(|table| table.storage != Storage::Wide);
        let slices = sliced.map(|table| table.slice_count(target));
        Self {
            family: Some(target.family),
            has_ultra_ram: target.has_ultra_ram(),
            slicings: target.slicings().collect(),
            has_patches: tables.iter().any(|table| table.storage == Storage::Patched),
            most_slices: slices.filter(|&count| count > 1).max().unwrap_or(0),
        }
    }

    /// Whether a block RAM's read register has a synchronous reset. Intel's has none.
    pub fn resets_reads(&self) -> bool {
        (self.family).is_some_and(|family| family.is_amd() || family == Family::Ecp5)
    }

    /// What Quartus calls the target's block RAM.
    fn intel_block(&self) -> Option<&'static str> {
        match self.family? {
            Family::CycloneV => Some("M10K"),
            Family::Stratix10 => Some("M20K"),
            _ => None,
        }
    }

    /// Of `ram.v`.
    pub fn buffer_styles(&self) -> Vec<Style> {
        let (words, bits) = LEAST_IN_ULTRA_RAM;
        let is_large =
            format!("else if (WORDS >= {words} && WIDTH >= ({bits} + WORDS - 1) / WORDS)");
        let mut styles = vec![Style::new(&is_shallow("if"), "shallow", IN_LUTS)];
        if self.has_ultra_ram {
            styles.push(Style::new(&is_large, "ultra", IN_ULTRA_RAM));
        }
        styles.push(Style::new("else", "deep", ANYWHERE));
        styles
    }

    /// Of `initialized_ram.v`.
    pub fn table_styles(&self) -> [Style; 3] {
        let block = (self.intel_block()).map_or(String::new(), |name| format!("{name}, "));
        let in_blocks =
            format!(r#"ram_style = "block", ramstyle = "{block}no_rw_check", no_rw_check"#);
        [
            Style::new("if (BLOCK != 0)", "block", &in_blocks),
            Style::new(&is_shallow("else if"), "shallow", IN_LUTS),
            Style::new("else", "small", ANYWHERE),
        ]
    }

    /// Of `rom.v`.
    pub fn rom_styles(&self) -> [Style; 2] {
        let mut in_blocks = String::from(r#"rom_style = "block""#);
        in_blocks.extend((self.intel_block()).map(|name| format!(r#", romstyle = "{name}""#)));
        [
            Style::new("if (BLOCK != 0)", "block", &in_blocks),
            Style::new("else", "small", ""),
        ]
    }
}

fn is_shallow(keyword: &str) -> String {
    format!("{keyword} (WORDS <= {SHALLOW_WORDS})")
}
