//! What Yosys's netlist says of a module: its cells, and its deepest logic.

use std::collections::BTreeMap;
use std::path::Path;

use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::Value;

use crate::error::{Error, FileContext, Result};
use crate::target::{Resources, Target};

pub struct Measures {
    pub used: Resources,
    /// The most LUTs between two registers or RAMs. Carry chains aren't counted among those.
    pub lut_levels: usize,
    /// The longest carry chain, in whole cells.
    pub carry_bits: usize,
}

#[derive(Deserialize)]
pub struct Netlist {
    modules: BTreeMap<String, Module>,
}

#[derive(Deserialize)]
struct Module {
    cells: BTreeMap<String, Cell>,
}

#[derive(Deserialize)]
struct Cell {
    r#type: String,
    parameters: Shape,
    #[serde(default)]
    port_directions: BTreeMap<String, String>,
    connections: BTreeMap<String, Vec<Value>>,
}

/// The parameters of a generic memory, in binary.
#[derive(Deserialize)]
#[serde(rename_all = "UPPERCASE")]
struct Shape {
    size: Option<Value>,
    width: Option<Value>,
}

impl Cell {
    fn cost(&self, target: &Target) -> Resources {
        let rams = |block_rams| Resources {
            block_rams,
            ..Resources::default()
        };
        let number = |bits: &Option<Value>| {
            usize::from_str_radix(bits.as_ref().and_then(Value::as_str).unwrap_or(""), 2)
                .unwrap_or(0)
        };
        match self.r#type.as_str() {
            "LUT4" | "SB_LUT4" | "$lut" => Resources::logic(1, 0),
            "LUT1" | "LUT2" | "LUT3" | "LUT5" | "LUT6" | "SRL16E" | "SRLC32E" | "INTEL_MLAB" => {
                Resources::logic(1, 0)
            }
            other if other.starts_with("MISTRAL_ALUT") => Resources::logic(1, 0),
            "RAMB18E1" | "RAMB18E2" | "INTEL_BLOCK_RAM" => rams(1),
            "RAMB36E1" | "RAMB36E2" => rams(2),
            "URAM288" => Resources {
                ultra_rams: 1,
                ..Resources::default()
            },
            "RAM32M16" | "RAM64M8" | "RAM32X16DR8" | "RAM64X8SW" | "RAM256X1D" | "RAM512X1S" => {
                Resources::logic(8, 0)
            }
            other if other.starts_with("RAM") => Resources::logic(4, 0),
            "FDRE" | "FDSE" | "FDCE" | "FDPE" => Resources::logic(0, 1),
            // A carry cell is two LUTs, and a distributed RAM fills three slices.
            "CCU2C" => Resources::logic(2, 0),
            "TRELLIS_DPR16X4" => Resources::logic(6, 0),
            "DP16KD" | "PDPW16KD" | "SB_RAM40_4K" => rams(1),
            "$mem" | "$mem_v2" => rams(target.blocks(
                number(&self.parameters.size),
                number(&self.parameters.width),
            )),
            other => Resources::logic(0, usize::from(other.contains("FF"))),
        }
    }

    /// The levels of LUTs that it adds, if a signal passes through it within a cycle.
    fn levels(&self) -> Option<usize> {
        let starts = |names: &[&str]| names.iter().any(|name| self.r#type.starts_with(name));
        let passes = starts(&["MUXF", "CARRY", "INV", "CCU2", "SB_CARRY", "MISTRAL_NOT"]);
        if starts(&["LUT", "SB_LUT", "$lut", "MISTRAL_ALUT"]) && self.r#type != "MISTRAL_ALUT_ARITH"
        {
            Some(1)
        } else {
            passes.then_some(0)
        }
    }

    /// The bits that it adds to a carry chain, if it is part of one.
    fn carry_bits(&self) -> Option<usize> {
        match self.r#type.as_str() {
            "CARRY8" => Some(8),
            "CARRY4" => Some(4),
            "CCU2C" => Some(2),
            "SB_CARRY" | "MISTRAL_ALUT_ARITH" => Some(1),
            _ => None,
        }
    }

    fn nets(&self, direction: &str) -> impl Iterator<Item = u64> {
        let ports = self.connections.iter().filter(move |(port, _)| {
            self.port_directions
                .get(*port)
                .is_some_and(|own| own == direction)
        });
        ports.flat_map(|(_, bits)| bits.iter().filter_map(Value::as_u64))
    }
}

impl Netlist {
    pub fn read(path: &Path) -> Result<Self> {
        serde_json::from_slice(&std::fs::read(path).reading(path)?)
            .map_err(|cause| Error::tool(format!("Yosys's netlist can't be read: {cause}")))
    }

    /// Measures a flat module.
    pub fn measure(&self, module: &str, target: &Target) -> Result<Measures> {
        let module = (self.modules.get(module))
            .ok_or_else(|| Error::tool(format!("Yosys's netlist has no module {module}")))?;
        Ok(Measures {
            used: module.cells.values().map(|cell| cell.cost(target)).sum(),
            lut_levels: module.longest_path(Cell::levels),
            carry_bits: module.longest_path(Cell::carry_bits),
        })
    }
}

impl Module {
    /// The greatest sum of lengths along cells that drive each other. One with no length ends a path.
    fn longest_path(&self, length_of: fn(&Cell) -> Option<usize>) -> usize {
        let with_length = |cell| Some((cell, length_of(cell)?));
        let cells: Vec<_> = self.cells.values().filter_map(with_length).collect();
        let mut drivers = FxHashMap::default();
        for (index, (cell, _)) in cells.iter().enumerate() {
            drivers.extend(cell.nets("output").map(|net| (net, index)));
        }

        let mut paths = vec![None; cells.len()];
        let mut open: Vec<_> = (0..cells.len()).map(|index| (index, false)).collect();
        while let Some((index, inputs_known)) = open.pop() {
            let (cell, length) = cells[index];
            let inputs = cell
                .nets("input")
                .filter_map(|net| drivers.get(&net).copied());
            if inputs_known {
                let before = inputs.filter_map(|input| paths[input]).max();
                paths[index] = Some(length + before.unwrap_or(0));
            } else if paths[index].is_none() {
                paths[index] = Some(0);
                open.push((index, true));
                open.extend(inputs.map(|input| (input, false)));
            }
        }
        paths.into_iter().flatten().max().unwrap_or(0)
    }
}
