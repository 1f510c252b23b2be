//! The command line. Each command hands its arguments to one job of the library.

mod check;
mod compare;
mod gate;
mod manual;
mod output;
mod report;
mod scan;
mod short_help;
mod sim;
mod slowest;
mod synth;
mod update;
mod verilog;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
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
    /// Take more flags from a YAML file
    #[arg(long, global = true, value_name = "FILE", help_heading = None::<&str>)]
    project: Option<PathBuf>,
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
    /// Show every engine on the same rules, and which of them `auto` picks
    Compare(compare::Args),
    /// Write an HTML page about a core
    Report(report::Args),
    /// Search for the packet that slows a core down most
    Slowest(slowest::Args),
    /// Move a loadable core to new rules
    Update(update::Args),
    /// Let through only the frames that an IDS must see to raise all its alerts
    Gate(gate::Args),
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

fn parse(arguments: Vec<OsString>) -> Cli {
    let program = Cli::command().mut_subcommand("verilog", short_help::shorten);
    Cli::from_arg_matches(&program.get_matches_from(arguments)).unwrap_or_else(|error| error.exit())
}

/// The program's arguments, with those of a project file after the command's name.
fn arguments() -> patgen::Result<Vec<OsString>> {
    let mut arguments: Vec<_> = std::env::args_os().collect();
    let lenient = Cli::command()
        .ignore_errors(true)
        .try_get_matches_from(&arguments);
    if let Some((command, given)) = lenient
        .as_ref()
        .ok()
        .and_then(|matches| matches.subcommand())
        && let Some(path) = given.get_one::<PathBuf>("project")
    {
        let added = patgen::project_arguments(path, &Cli::command(), command, given)?;
        let (flags, positional): (Vec<_>, Vec<_>) = added
            .into_iter()
            .partition(|word| word.as_encoded_bytes().starts_with(b"--"));
        let after = arguments
            .iter()
            .position(|word| word == command)
            .map_or(1, |at| at + 1);
        arguments.splice(after..after, flags);
        if !positional.is_empty() {
            arguments.extend((!arguments.contains(&"--".into())).then(|| "--".into()));
            arguments.extend(positional);
        }
    }
    Ok(arguments)
}

pub fn run() -> ExitCode {
    patgen::leave_signals_to_this_thread();
    let outcome = arguments().and_then(|arguments| match parse(arguments).command {
        Command::Verilog(args) => args.run(),
        Command::Sim(args) => args.run(),
        Command::Synth(args) => args.run(),
        Command::Scan(args) => args.run(),
        Command::Check(args) => args.run(),
        Command::Compare(args) => args.run(),
        Command::Report(args) => args.run(),
        Command::Slowest(args) => args.run(),
        Command::Update(args) => args.run(),
        Command::Gate(args) => args.run(),
        Command::Completions { shell } => Ok(manual::completions(shell)),
        Command::Man { command } => Ok(manual::man(command.as_deref())),
    });
    outcome.unwrap_or_else(|error| {
        output::report(&error);
        ExitCode::from(match error.kind() {
            ErrorKind::Refused => 1,
            ErrorKind::Tool => 3,
            _ => 2,
        })
    })
}
