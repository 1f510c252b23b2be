//! `patgen compare`.

use std::path::PathBuf;
use std::process::ExitCode;

use patgen::{CompareOptions, Progress};

use super::output;

#[derive(clap::Args)]
pub struct Args {
    /// Rule files, or folders or .tar.gz archives of *.rules and *.ndb files
    #[arg(required_unless_present = "group")]
    rules: Vec<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: CompareOptions,
}

impl Args {
    pub fn run(self) -> patgen::Result<ExitCode> {
        let comparison = patgen::compare(&self.rules, &self.options, Progress::STDERR)?;
        Ok(output::print(match self.json {
            true => format!("{:#}\n", serde_json::json!(comparison)),
            false => comparison.to_string(),
        }))
    }
}
