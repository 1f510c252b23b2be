//! Drivers for the outside programs: Verilator, Icarus, Yosys and nextpnr.

mod cache;
mod netlist;
pub mod nextpnr;
mod playlist;
mod program;
mod progress;
pub mod simulator;
pub mod transcript;
pub mod yosys;

pub use playlist::Playlist;
pub use program::scratch_folder;
pub use progress::Progress;
pub use simulator::Simulator;
