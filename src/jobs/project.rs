//! A project file: the flags of every command, in YAML.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::slice;

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Command, value_parser};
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
    let project = Mapping::open(path)?;
    let own: Vec<&Arg> = program
        .find_subcommand(command)
        .into_iter()
        .flat_map(Command::get_arguments)
        .collect();
    let is_given =
        |arg: &Arg| given.value_source(arg.get_id().as_str()) == Some(ValueSource::CommandLine);
    let mut positional = Vec::new();
    let mut flags = Vec::new();
    for (key, value) in &project.fields {
        let mut all = program.get_subcommands().flat_map(Command::get_arguments);
        if key == "project" || !all.any(|arg| is_named(arg, key)) {
            return Err(project.error(key, &"no command has such a flag"));
        }
        let mut open = own.iter().filter(|arg| !is_given(arg));
        let Some(arg) = open.find(|arg| is_set_by(arg, key, command)) else {
            continue;
        };
        let entry = Entry {
            project: &project,
            path,
            key,
            arg,
        };
        let items = value
            .as_array()
            .map_or(slice::from_ref(value), Vec::as_slice);
        for item in items {
            match arg.is_positional() {
                true => positional.extend(entry.word(item)?),
                false => flags.extend(entry.word(item)?),
            }
        }
    }
    for arg in own {
        for value in given.get_raw(arg.get_id().as_str()).into_iter().flatten() {
            refuse_own_file(path, arg, value)?;
        }
    }
    Ok([positional, flags].concat())
}

fn flag_name(key: &str) -> String {
    key.replace('_', "-")
}

fn is_named(arg: &Arg, key: &str) -> bool {
    let name = flag_name(key);
    let aliases = arg.get_all_aliases().unwrap_or_default();
    arg.get_long() == Some(&name)
        || aliases.contains(&name.as_str())
        || arg.is_positional() && arg.get_id() == key
}

/// Whether a key gives the value of an argument of `command`.
fn is_set_by(arg: &Arg, key: &str, command: &str) -> bool {
    match (key, command) {
        // A project's traffic is what its core is tested on, and has no say in which core that is.
        ("input", "verilog" | "compare" | "report") => false,
        // To `check` these would ask for rule tables, which the project may not have.
        ("input" | "learn", "check") => false,
        ("output", "update") => false,
        // The folder that `verilog` writes is the one that `sim` and `synth` read.
        ("output", _) if command != "verilog" => arg.get_id() == "folder",
        _ => is_named(arg, key),
    }
}

/// A key of a project file, and the argument that it sets.
struct Entry<'a> {
    project: &'a Mapping,
    path: &'a Path,
    key: &'a str,
    arg: &'a Arg,
}

impl Entry<'_> {
    fn error(&self, cause: &str) -> Error {
        self.project.error(self.key, &cause)
    }

    /// The word of the command line for one value. A switch that is off has none.
    fn word(&self, item: &Value) -> Result<Option<OsString>> {
        if !self.arg.get_action().takes_values() {
            let Value::Bool(is_on) = item else {
                return Err(self.error("it must be true or false"));
            };
            return Ok(is_on.then(|| format!("--{}", flag_name(self.key)).into()));
        }
        let value = match item {
            Value::String(text) => self.located(text),
            Value::Number(number) => self.located(&number.to_string()),
            _ => return Err(self.error("it must be a text, a number, or a list of them")),
        };
        refuse_own_file(self.path, self.arg, &value)?;
        let Some(long) = self.arg.get_long() else {
            return Ok(Some(value));
        };
        let mut word = OsString::from(format!("--{long}="));
        word.push(value);
        self.check(long, &word)?;
        Ok(Some(word))
    }

    /// A value, in which a path now starts at the project's folder.
    fn located(&self, text: &str) -> OsString {
        let folder = self.path.parent().unwrap_or(Path::new(""));
        if self.key == "group"
            && let Some((group, rules)) = text.split_once('=')
        {
            let mut value = OsString::from(format!("{group}="));
            value.push(folder.join(rules));
            return value;
        }
        let is_path = self.arg.get_value_parser().type_id() == value_parser!(PathBuf).type_id()
            || self.key == "target" && yaml::has_extension(Path::new(text));
        match is_path && text != "-" {
            true => folder.join(text).into(),
            false => text.into(),
        }
    }

    /// Parses a flag alone, so that a fault in its value is told with its line.
    fn check(&self, long: &str, word: &OsStr) -> Result<()> {
        let name = flag_name(self.key);
        let flag = Arg::new("value")
            .aliases((long != name).then(|| long.to_owned()))
            .long(name)
            .value_parser(self.arg.get_value_parser().clone());
        let alone = Command::new("").no_binary_name(true).arg(flag);
        let Err(cause) = alone.try_get_matches_from([word]) else {
            return Ok(());
        };
        let cause = cause.to_string();
        let first_line = cause.lines().next().unwrap_or_default();
        Err(self.error(first_line.trim_start_matches("error: ")))
    }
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
