//! What surrounds any engine: the settings, the ports, the stages of a channel and the records.

mod chain;
mod channel;
mod choice;
mod conditions;
mod design;
mod emit;
mod estimate;
mod loading;
mod ports;
pub mod ranking;
mod record;
mod revision;
mod settings;
mod support;

pub use design::Design;
pub use estimate::Estimate;
pub use loading::{Loading, Stored};
pub use ports::{Port, ports};
pub use record::Record;
pub use revision::Revision;
pub use settings::{Overflow, Settings, defaults};
