//! `patgen synth`.

use std::path::PathBuf;
use std::process::ExitCode;

use patgen::{Progress, SynthesizeOptions};

use super::output;

#[derive(clap::Args)]
pub struct Args {
    /// The folder that `patgen verilog` wrote
    #[arg(default_value = "rtl_out")]
    folder: PathBuf,
    #[command(flatten)]
    options: SynthesizeOptions,
}

impl Args {
    pub fn run(self) -> patgen::Result<ExitCode> {
        let synthesis = patgen::synthesize(&self.folder, &self.options, Progress::STDERR)?;
        Ok(output::print(synthesis.to_string()))
    }
}
