//! Rule formats that patgen doesn't read. As a list, each would give a core that finds nothing.

use std::sync::LazyLock;

use regex_automata::meta::Regex;
use regex_automata::util::syntax;

use super::source::Source;
use crate::error::Result;

/// How a format's line tells it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sign {
    /// One such line is enough.
    Any,
    /// A list might have a few, so all must be such, unless the file's name ends in `.db`.
    All,
}

struct Foreign {
    name: &'static str,
    /// Those that no list would have.
    extensions: &'static [&'static str],
    /// A regex for a whole line.
    line: Option<(Sign, &'static str)>,
}

const FORMATS: [Foreign; 6] = [
    Foreign {
        name: "ClamAV file hashes (.hdb, .hsb)",
        extensions: &["hdb", "hsb", "hdu", "hsu", "fp", "sfp", "imp"],
        line: Some((Sign::All, r"[[:xdigit:]]{32,64}:(\d+|\*):[^:]+(:\d+){0,2}")),
    },
    Foreign {
        name: "ClamAV section hashes (.mdb, .msb)",
        extensions: &["mdb", "msb", "mdu", "msu"],
        line: Some((Sign::All, r"(\d+|\*):[[:xdigit:]]{32,64}:[^:]+(:\d+){0,2}")),
    },
    Foreign {
        name: "ClamAV's old signatures (.db)",
        extensions: &[],
        line: Some((
            Sign::All,
            r"[\w.\-/ ()]+=[[:xdigit:]]{2}[[:xdigit:]?*{}()|\-]{8,}",
        )),
    },
    Foreign {
        name: "ClamAV container signatures (.cdb)",
        extensions: &["cdb", "zmd", "rmd"],
        line: Some((Sign::Any, r"[^:]+:CL_TYPE_\w+(:[^:]*){8,}")),
    },
    Foreign {
        name: "ClamAV data other than body signatures",
        extensions: &[
            "pdb", "wdb", "gdb", "idb", "crb", "ftm", "ign", "ign2", "cbc", "pwdb",
        ],
        line: None,
    },
    Foreign {
        name: "Zeek signatures",
        extensions: &[],
        line: Some((
            Sign::Any,
            r"signature\s+[\w\-.]+\s*\{\s*((ip-proto|payload|event)\s.*)?",
        )),
    },
];

/// A regex that must match all of a line, but for white space around it.
pub fn whole_line(regex: &str) -> Regex {
    let syntax = syntax::Config::new().unicode(false).utf8(false);
    let built = Regex::builder()
        .syntax(syntax)
        .build(&format!(r"^\s*(?:{regex})\s*$"));
    built.expect("the tests compile every format's regex")
}

/// Refuses a file that has a line of another format, unless that may well be a list's.
pub fn refuse_by_content(source: &Source) -> Result<()> {
    static LINES: LazyLock<Vec<Option<(Sign, Regex)>>> = LazyLock::new(|| {
        let compile = |(sign, line)| (sign, whole_line(line));
        FORMATS
            .iter()
            .map(|format| format.line.map(compile))
            .collect()
    });
    for (format, line) in FORMATS.iter().zip(&*LINES) {
        let Some((sign, regex)) = line else { continue };
        let is_such = |(_, line): &(usize, &[u8])| regex.is_match(*line);
        let is_told = match sign {
            Sign::Any => true,
            Sign::All => source.extension() == "db" || source.entries().all(|line| is_such(&line)),
        };
        if is_told && let Some((line, _)) = source.entries().find(is_such) {
            return refuse(source, line, format);
        }
    }
    Ok(())
}

/// Refuses a file that has another format's extension.
pub fn refuse_by_name(source: &Source) -> Result<()> {
    let has = |format: &&Foreign| format.extensions.contains(&source.extension());
    (FORMATS.iter().find(has)).map_or(Ok(()), |format| refuse(source, 1, format))
}

fn refuse(source: &Source, line: usize, format: &Foreign) -> Result<()> {
    let cause = format!("this file has {}, which patgen doesn't read", format.name);
    Err((source.error(line, &cause)).with_help("--format list takes each line as a pattern"))
}
