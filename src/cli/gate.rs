//! `patgen gate`.

use std::path::PathBuf;
use std::process::ExitCode;

use patgen::{GateOptions, Progress};

#[derive(clap::Args)]
pub struct Args {
    /// The folder of a core with --track and --report rules
    #[arg(default_value = "rtl_out")]
    folder: PathBuf,
    /// pcap or pcapng captures, or - for one on standard input
    #[arg(short, long, required = true, num_args = 1.., value_name = "CAPTURE")]
    input: Vec<PathBuf>,
    /// The pcap file to write, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    options: GateOptions,
}

impl Args {
    pub fn run(self) -> patgen::Result<ExitCode> {
        // An IDS that stops listening is an error, so this is no `output::Stdout`.
        let passage = patgen::gate(
            &self.folder,
            &self.input,
            &self.output,
            &self.options,
            &mut std::io::stdout(),
            Progress::STDERR,
        )?;
        Ok(ExitCode::from(u8::from(passage.mismatches > 0)))
    }
}
