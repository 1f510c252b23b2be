//! `patgen report`.

use std::path::PathBuf;
use std::process::ExitCode;

use patgen::{Progress, ReportOptions};

#[derive(clap::Args)]
pub struct Args {
    /// The core's folder
    #[arg(default_value = "rtl_out", value_name = "DIR")]
    folder: PathBuf,
    #[command(flatten)]
    options: ReportOptions,
}

impl Args {
    pub fn run(self) -> patgen::Result<ExitCode> {
        patgen::report(&self.folder, &self.options, Progress::STDERR)?;
        Ok(ExitCode::SUCCESS)
    }
}
