//! Compiles a rule set into a Verilog core that finds every pattern in a packet stream, and proves
//! the core against a golden model.
//!
//! Each function here is one command of the `patgen` program, and each options struct holds that
//! command's flags, with the same defaults.
//!
//! ```
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let folder = tempfile::tempdir()?;
//! let (rules, input) = (folder.path().join("rules.txt"), folder.path().join("input"));
//! std::fs::write(&rules, "he\nshe\n")?;
//! std::fs::write(&input, "ushers")?;
//!
//! let mut lines = Vec::new();
//! patgen::scan(&[rules], &[input], &Default::default(), &mut lines, patgen::Progress::QUIET)?;
//! assert_eq!(lines, b"0\t4\t0\the\n0\t4\t1\tshe\n");
//! # Ok(())
//! # }
//! ```

#![warn(missing_docs)]
#![forbid(unsafe_code)]

mod automata;
mod bundle;
mod bus;
mod checker;
mod design;
mod engine;
mod error;
mod gate;
mod golden;
mod hdl;
mod jobs;
mod pattern;
mod plan;
mod rules;
mod spec;
mod stage;
mod target;
mod tools;
mod traffic;

#[doc(hidden)]
pub use bundle::leave_signals_to_this_thread;
pub use error::{Error, ErrorKind, Result};
pub use gate::Passage;
#[doc(hidden)]
pub use jobs::project_arguments;
pub use jobs::{
    CheckOptions, CheckReport, CompareOptions, Comparison, GateOptions, GenerateOptions,
    PrintOptions, ReportOptions, ScanOptions, Settings, SimulateOptions, Simulation,
    SlowestOptions, Synthesis, SynthesizeOptions, UpdateOptions, check, check_for, compare, gate,
    generate, report, scan, simulate, slowest, synthesize, update,
};
pub use pattern::{Checker, Report};
pub use rules::{Dialect, Format, ReadOptions, Select};
pub use spec::{Overflow, Wrap};
pub use tools::yosys::Part;
pub use tools::{Progress, Simulator};
pub use traffic::Framing;

/// The options of each engine, which are in [`Settings::engine_options`]. One that is `None` is
/// patgen's to choose.
///
/// ```
/// let mut options = patgen::GenerateOptions::default();
/// options.settings.engine = "bitsplit".into();
/// options.settings.engine_options.bitsplit.split = Some(patgen::engines::Split::Bits);
/// ```
pub mod engines {
    pub use crate::engine::EngineOptions;
    pub use crate::engine::bfsm::Options as BfsmOptions;
    pub use crate::engine::bitsplit::{Options as BitsplitOptions, Split};
    pub use crate::engine::camp::Options as CampOptions;
    pub use crate::engine::hybrid::Options as HybridOptions;
    pub use crate::engine::nfa::Options as NfaOptions;
    pub use crate::engine::shiftor::{Form as ShiftorTables, Options as ShiftorOptions};
    pub use crate::engine::tcam::{Form as TcamForm, Options as TcamOptions};
}
