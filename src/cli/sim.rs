//! `patgen sim`.

use std::path::PathBuf;
use std::process::ExitCode;

use patgen::{Progress, SimulateOptions};

use super::output::Stdout;

#[derive(clap::Args)]
pub struct Args {
    /// The folder that `patgen verilog` wrote
    #[arg(default_value = "rtl_out")]
    folder: PathBuf,
    /// pcap or pcapng captures; any other file, or - for standard input, is one packet
    #[arg(short, long, required = true, num_args = 1.., value_name = "FILE")]
    input: Vec<PathBuf>,
    #[command(flatten)]
    options: SimulateOptions,
}

impl Args {
    pub fn run(self) -> patgen::Result<ExitCode> {
        let out = &mut Stdout { finish_job: true };
        let simulation = patgen::simulate(
            &self.folder,
            &self.input,
            &self.options,
            out,
            Progress::STDERR,
        )?;
        Ok(ExitCode::from(u8::from(!simulation.passed())))
    }
}
