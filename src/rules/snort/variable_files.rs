//! The port variables in an IDS's own configuration.

use crate::rules::source::Source;

/// The longest value that Lua's `..` may make.
const MAX_VALUE: usize = 1 << 20;

pub struct Definition {
    pub line: usize,
    pub name: String,
    pub value: String,
}

/// Those of a `suricata.yaml`, a `snort.conf` or a `snort_defaults.lua`.
pub fn definitions(source: &Source) -> Vec<Definition> {
    let lines = (source.lines()).map(|(number, line)| (number, String::from_utf8_lossy(line)));
    let lines: Vec<_> = lines.collect();
    let without = |comment: &'static str| {
        let code = move |line: &str| line.split(comment).next().unwrap_or_default().to_owned();
        (lines.iter()).map(move |(number, line)| (*number, code(line)))
    };
    let mut found = port_groups(without("#"));
    found.extend(portvars(without("#")));
    found.extend(lua_assignments(without("--")));
    found
}

fn definition(line: usize, name: &str, value: &str) -> Definition {
    Definition {
        line,
        name: name.trim().into(),
        value: value.trim().trim_matches(['"', '\'']).into(),
    }
}

/// The entries of Suricata's `port-groups`, one a line or between braces.
fn port_groups(mut lines: impl Iterator<Item = (usize, String)>) -> Vec<Definition> {
    let indent = |line: &str| line.len() - line.trim_start().len();
    let opens = |(number, line): (usize, String)| {
        let rest = line.trim_start().strip_prefix("port-groups:")?.to_owned();
        Some((number, indent(&line), rest))
    };
    let Some((number, outer, rest)) = lines.find_map(opens) else {
        return Vec::new();
    };
    let inside = lines.take_while(|(_, line)| line.trim().is_empty() || indent(line) > outer);
    let mut found = Vec::new();
    for (number, line) in [(number, rest)].into_iter().chain(inside) {
        let (mut quoted, mut brackets) = (false, 0);
        let separates = |c: char| {
            quoted ^= matches!(c, '"' | '\'');
            brackets += i32::from(c == '[') - i32::from(c == ']');
            !quoted && brackets == 0 && matches!(c, ',' | '{' | '}')
        };
        let entries = line
            .split(separates)
            .filter_map(|entry| entry.split_once(':'));
        found.extend(entries.map(|(name, value)| definition(number, name, value)));
    }
    found
}

/// Snort 2's `portvar NAME PORTS`, and the older `var` for a name with `PORT` in it.
fn portvars(mut lines: impl Iterator<Item = (usize, String)>) -> Vec<Definition> {
    let mut found = Vec::new();
    while let Some((number, mut line)) = lines.next() {
        while let Some(start) = line.trim_end().strip_suffix('\\') {
            line.truncate(start.len());
            line += lines.next().unwrap_or_default().1.trim_start();
        }
        if let Some((verb, rest)) = line.trim().split_once(char::is_whitespace)
            && let Some((name, value)) = rest.trim().split_once(char::is_whitespace)
            && (verb == "portvar" || verb == "var" && name.contains("PORT"))
        {
            found.push(definition(number, name, value));
        }
    }
    found
}

/// Snort 3's `NAME = 'ports'` for a name with `PORT` in it. A value may be a long string, or
/// several joined by `..`; an earlier name stands for its value.
fn lua_assignments(lines: impl Iterator<Item = (usize, String)>) -> Vec<Definition> {
    let text = lines.fold(String::new(), |text, (_, line)| text + &line + "\n");
    let mut found: Vec<Definition> = Vec::new();
    let mut start = 0;
    for (line, own) in (1..).zip(text.split_inclusive('\n')) {
        if let Some((name, _)) = own.split_once('=')
            && name.contains("PORT")
            && name.trim().chars().all(is_name_character)
            && let Some(value) = lua_value(&text[start + name.len() + 1..], &found)
        {
            found.push(definition(line, name, &value));
        }
        start += own.len();
    }
    found
}

fn is_name_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// The value of the expression that `text` starts with, if it is made of strings.
fn lua_value(mut text: &str, earlier: &[Definition]) -> Option<String> {
    let mut value = String::new();
    while value.len() <= MAX_VALUE {
        text = text.trim_start();
        let quoted = [("[[", "]]"), ("'", "'"), ("\"", "\"")].into_iter();
        let mut quoted =
            quoted.filter_map(|(open, close)| text.strip_prefix(open)?.split_once(close));
        let (part, rest) = quoted.next().or_else(|| {
            let (name, rest) = text.split_at(text.find(|c| !is_name_character(c))?);
            let known = earlier.iter().rfind(|known| known.name == name)?;
            Some((&known.value, rest))
        })?;
        value.extend([part, " "]);
        match rest.trim_start().strip_prefix("..") {
            Some(more) => text = more,
            None => return Some(value),
        }
    }
    None
}
