//! `patgen check`.

use std::path::PathBuf;
use std::process::ExitCode;

use patgen::{CheckOptions, Progress};

use super::output;

#[derive(clap::Args)]
pub struct Args {
    /// Rule files, or folders or .tar.gz archives of *.rules and *.ndb files
    #[arg(required_unless_present = "group")]
    rules: Vec<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Before the summary, list each rule that isn't used exactly as it was written
    #[arg(long)]
    list: bool,
    #[command(flatten)]
    options: CheckOptions,
}

impl Args {
    pub fn run(self) -> patgen::Result<ExitCode> {
        let report = patgen::check_for(&self.rules, &self.options, Progress::STDERR)?;
        output::warn(report.warnings());
        Ok(output::print(match (self.json, self.list) {
            (true, _) => format!("{:#}\n", serde_json::json!(report)),
            (false, true) => format!("{}{report}", report.list()),
            (false, false) => report.to_string(),
        }))
    }
}
