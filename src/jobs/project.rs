//! A project file: the flags of every command, in YAML.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Command};
use serde_json::Value;

use super::outputs::is_read_as;
use crate::error::{Error, Result};
use crate::rules::yaml::{self, Mapping};

/// The arguments that a project file adds to a command of `program`, beside those `given`. A key
/// is a flag's name, or `rules`; one that only other commands have is passed over.
pub fn project_arguments(
    path: &Path,
    program: &Command,
    command: &str,
    given: &ArgMatches,
) -> Result<Vec<OsString>> {
    let (project, folder) = (Mapping::open(path)?, path.parent().unwrap_or(Path::new("")));
    let (mut positional, mut flags) = (Vec::new(), Vec::new());
    for (key, value) in &project.fields {
        let name = key.replace('_', "-");
        let is = |arg: &&Arg| {
            arg.get_long() == Some(&name)
                || arg.is_positional() && arg.get_id() == key
                || arg
                    .get_all_aliases()
                    .is_some_and(|aliases| aliases.contains(&&*name))
        };
        if key == "project"
            || !program
                .get_subcommands()
                .any(|other| other.get_arguments().any(|arg| is(&arg)))
        {
            return Err(project.error(key, &"no command has such a flag"));
        }
        // A project's traffic is what its core is tested on, and has no say in which core that is.
        if key == "input" && ["verilog", "compare"].contains(&command) {
            continue;
        }
        // The folder that `verilog` writes is the one that `sim` and `synth` read.
        let own = program
            .find_subcommand(command)
            .into_iter()
            .flat_map(Command::get_arguments);
        let wanted = |arg: &&Arg| {
            if key == "output" && command != "verilog" {
                arg.get_id() == "folder" && command != "update"
            } else {
                is(arg)
            }
        };
        let is_open = |arg: &&Arg| {
            given.value_source(arg.get_id().as_str()) != Some(ValueSource::CommandLine)
        };
        let Some(arg) = own.filter(wanted).find(is_open) else {
            continue;
        };
        for item in value
            .as_array()
            .map_or(std::slice::from_ref(value), Vec::as_slice)
        {
            let text = match item {
                Value::Bool(on) if !arg.get_action().takes_values() => {
                    flags.extend(on.then(|| format!("--{name}").into()));
                    continue;
                }
                _ if !arg.get_action().takes_values() => {
                    return Err(project.error(key, &"it must be true or false"));
                }
                Value::String(text) => text.clone(),
                Value::Number(number) => number.to_string(),
                _ => {
                    return Err(
                        project.error(key, &"it must be a text, a number, or a list of them")
                    );
                }
            };
            let is_path = arg.get_value_parser().type_id()
                == clap::value_parser!(std::path::PathBuf).type_id()
                || key == "target" && yaml::has_extension(Path::new(&text));
            let (head, text) = match text.split_once('=').filter(|_| key == "group") {
                Some((group, rules)) => (format!("{group}="), folder.join(rules).into()),
                None if is_path && text != "-" => (String::new(), folder.join(text).into()),
                None => (String::new(), OsString::from(text)),
            };
            refuse_own_file(path, arg, &text)?;
            let mut word = OsString::from(
                arg.get_long()
                    .map_or(String::new(), |long| format!("--{long}={head}")),
            );
            word.push(text);
            let alone = Command::new("").no_binary_name(true).arg(
                Arg::new("value")
                    .long(name.clone())
                    .aliases(
                        arg.get_long()
                            .filter(|long| *long != name)
                            .map(str::to_owned),
                    )
                    .value_parser(arg.get_value_parser().clone()),
            );
            if !arg.is_positional()
                && let Err(cause) = alone.try_get_matches_from([&word])
            {
                return Err(project.error(
                    key,
                    &cause
                        .to_string()
                        .lines()
                        .next()
                        .unwrap_or_default()
                        .trim_start_matches("error: "),
                ));
            }
            if arg.is_positional() {
                &mut positional
            } else {
                &mut flags
            }
            .push(word);
        }
    }
    for arg in program
        .find_subcommand(command)
        .into_iter()
        .flat_map(Command::get_arguments)
    {
        let mut values = given.get_raw(arg.get_id().as_str()).into_iter().flatten();
        values.try_for_each(|value| refuse_own_file(path, arg, value))?;
    }
    Ok([positional, flags].concat())
}

/// Refuses an argument that would have the project file written over.
fn refuse_own_file(project: &Path, arg: &Arg, value: &OsStr) -> Result<()> {
    let is_output = matches!(arg.get_long(), Some("output" | "stats" | "waves"));
    match is_output && is_read_as(Path::new(value), project) {
        true => Err(Error::input(format!(
            "can't write {}: it is an input",
            value.display()
        ))),
        false => Ok(()),
    }
}
