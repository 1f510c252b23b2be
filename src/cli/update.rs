//! `patgen update`.

use std::path::PathBuf;
use std::process::ExitCode;

use patgen::{Progress, UpdateOptions};

#[derive(clap::Args)]
pub struct Args {
    /// The folder of the set that the core holds now
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The whole new set: rule files, folders or .tar.gz archives
    #[arg(required_unless_present = "group")]
    rules: Vec<PathBuf>,
    #[command(flatten)]
    options: UpdateOptions,
}

impl Args {
    pub fn run(self) -> patgen::Result<ExitCode> {
        patgen::update(&self.folder, &self.rules, &self.options, Progress::STDERR)?;
        Ok(ExitCode::SUCCESS)
    }
}
