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
mod engine;
mod error;
mod golden;
mod hdl;
mod jobs;
mod pattern;
mod plan;
mod rules;
mod shell;
mod target;
mod tools;
mod traffic;

#[doc(hidden)]
pub use bundle::leave_signals_to_this_thread;
pub use error::{Error, ErrorKind, Result};
#[doc(hidden)]
pub use jobs::project_arguments;
pub use jobs::{
    CheckReport, CompareOptions, Comparison, GenerateOptions, PrintOptions, ReportOptions,
    ScanOptions, SimulateOptions, Simulation, Synthesis, SynthesizeOptions, UpdateOptions, check,
    compare, generate, report, scan, simulate, synthesize, update,
};
pub use pattern::Report;
pub use rules::{Dialect, Format, ReadOptions, Select};
pub use shell::{Overflow, Settings};
pub use tools::yosys::Part;
pub use tools::{Progress, Simulator};
pub use traffic::Framing;
