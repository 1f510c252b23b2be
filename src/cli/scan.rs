//! `patgen scan`.

use std::path::PathBuf;
use std::process::ExitCode;

use patgen::{Progress, ScanOptions};

use super::output::Stdout;

#[derive(clap::Args)]
pub struct Args {
    /// Rule files, or folders or .tar.gz archives of *.rules and *.ndb files
    #[arg(required_unless_present_any = ["core", "group"], conflicts_with = "core")]
    rules: Vec<PathBuf>,
    /// pcap or pcapng captures; any other file, or - for standard input, is one packet
    #[arg(short, long, required = true, num_args = 1.., value_name = "FILE")]
    input: Vec<PathBuf>,
    #[command(flatten)]
    options: ScanOptions,
}

impl Args {
    pub fn run(self) -> patgen::Result<ExitCode> {
        let out = &mut Stdout { finish_job: false };
        patgen::scan(
            &self.rules,
            &self.input,
            &self.options,
            out,
            Progress::STDERR,
        )?;
        Ok(ExitCode::SUCCESS)
    }
}
