//! The command line. Each command hands its arguments to one job of the library.

mod check;
mod manual;
mod output;
mod scan;
mod sim;
mod synth;
mod update;
mod verilog;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use patgen::ErrorKind;

const EXIT_STATUS: &str = "\
Exit status: 0 done; 1 the answer is no (the RTL disagrees, the design doesn't fit); \
2 bad usage or bad input; 3 an outside program is missing or failed.";

/// Compiles a rule set into a Verilog core that finds every pattern at line rate
#[derive(Parser)]
#[command(name = "patgen", version, after_help = EXIT_STATUS)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Write a core
    Verilog(verilog::Args),
    /// Run a core's RTL, print its matches and compare them with the golden model's
    Sim(sim::Args),
    /// Synthesize and route a core with the open tools; print area, Fmax and Gb/s
    Synth(synth::Args),
    /// Match in software
    Scan(scan::Args),
    /// Say what was read from rule files, what was left out and why
    Check(check::Args),
    /// Move a loadable core to new rules
    Update(update::Args),
    /// Print completions for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print a man page
    Man {
        /// The command to describe [default: patgen itself]
        command: Option<String>,
    },
}

pub fn run() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Verilog(args) => args.run(),
        Command::Sim(args) => args.run(),
        Command::Synth(args) => args.run(),
        Command::Scan(args) => args.run(),
        Command::Check(args) => args.run(),
        Command::Update(args) => args.run(),
        Command::Completions { shell } => Ok(manual::completions(shell)),
        Command::Man { command } => Ok(manual::man(command.as_deref())),
    };
    outcome.unwrap_or_else(|error| {
        output::report(&error);
        ExitCode::from(match error.kind() {
            ErrorKind::Refused => 1,
            ErrorKind::Tool => 3,
            _ => 2,
        })
    })
}
