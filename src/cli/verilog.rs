//! `patgen verilog`.

use std::path::PathBuf;
use std::process::ExitCode;

use patgen::{GenerateOptions, Progress};

#[derive(clap::Args)]
pub struct Args {
    /// Rule files, or folders or .tar.gz archives of *.rules and *.ndb files
    #[arg(required_unless_present = "group")]
    rules: Vec<PathBuf>,
    #[command(flatten)]
    options: GenerateOptions,
}

impl Args {
    pub fn run(self) -> patgen::Result<ExitCode> {
        patgen::generate(&self.rules, &self.options, Progress::STDERR)?;
        Ok(ExitCode::SUCCESS)
    }
}
