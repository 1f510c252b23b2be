//! Tells a rule file's format from its content.
//!
//! Any text is a valid list, so a file that is meant as something else must be recognized even
//! when it is malformed. Read as a list it would give a core that quietly finds nothing.

use super::source::Source;
use super::{Format, clamav, foreign, logical, snort, yaml, yara};
use crate::error::Result;

pub fn format(source: &Source) -> Result<Format> {
    let lines =
        || (source.lines().map(|(_, line)| line.trim_ascii())).filter(|line| !line.is_empty());
    let live = || lines().filter(|line| line[0] != b'#');
    let commented_rule = |line| snort::resembles_rule(snort::uncomment(line));
    let named = match source.extension() {
        "regex" => Some(Format::Regex),
        "yar" | "yara" => Some(Format::Yara),
        "ldb" | "ldu" => Some(Format::Clamav),
        _ => None,
    };
    if let Some(format) = named {
        return refuse_binary(source).map(|()| format);
    }
    if yaml::has_extension(source.label().as_ref()) || live().any(opens_yaml) {
        return Ok(Format::Yaml);
    }
    source.check_line_lengths()?;
    refuse_binary(source)?;
    foreign::refuse_by_name(source)?;
    // A string of a YARA rule may look like a rule's start, but only Snort's end as they do.
    let is_snort = live().any(|line| snort::resembles_rule(line) && line.ends_with(b";)"));
    if !is_snort {
        if yara::resembles_rules(source) {
            return Ok(Format::Yara);
        }
        if live().any(logical::resembles_signature) {
            return Ok(Format::Clamav);
        }
        foreign::refuse_by_content(source)?;
    }
    Ok(
        if is_snort || live().any(snort::resembles_rule) || snort::has_spread_rule(source) {
            Format::Snort
        } else if live().any(clamav::resembles_signature) {
            Format::Clamav
        } else if live().all(snort::is_setting) && lines().any(commented_rule) {
            Format::Snort
        } else {
            Format::List
        },
    )
}

fn opens_yaml(line: &[u8]) -> bool {
    let line = line.strip_prefix(b"{").unwrap_or(line).trim_ascii_start();
    let value = [&b"patterns"[..], b"\"patterns\"", b"'patterns'"]
        .iter()
        .find_map(|key| {
            line.strip_prefix(*key)?
                .trim_ascii_start()
                .strip_prefix(b":")
        });
    let entry = [&b"- text:"[..], b"- hex:", b"- regex:", b"%YAML "];
    matches!(
        value.map(<[u8]>::trim_ascii),
        Some([] | [b'[' | b'#' | b'&' | b'*' | b'!', ..])
    ) || entry.iter().any(|start| line.starts_with(start))
}

/// Refuses a file in which one byte in twenty is a control character that text doesn't use.
fn refuse_binary(source: &Source) -> Result<()> {
    let control = |byte: &u8| matches!(byte, 1..=8 | 14..=26 | 28..=31 | 127);
    let count = source.text().iter().filter(|byte| control(byte)).count();
    if count < 4 || count * 20 < source.text().len() {
        return Ok(());
    }
    let first = source.lines().find(|(_, line)| line.iter().any(control));
    first.map_or(Ok(()), |(line, _)| {
        Err(source.binary(line, "many control characters"))
    })
}
