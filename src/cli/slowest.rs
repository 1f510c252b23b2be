//! `patgen slowest`.

use std::path::PathBuf;
use std::process::ExitCode;

use patgen::{Progress, SlowestOptions};

#[derive(clap::Args)]
pub struct Args {
    /// The core's folder
    #[arg(default_value = "rtl_out", value_name = "DIR")]
    folder: PathBuf,
    #[command(flatten)]
    options: SlowestOptions,
}

impl Args {
    pub fn run(self) -> patgen::Result<ExitCode> {
        patgen::slowest(&self.folder, &self.options, Progress::STDERR)?;
        Ok(ExitCode::SUCCESS)
    }
}
