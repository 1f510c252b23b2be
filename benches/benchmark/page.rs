//! Writes the tables of `docs/benchmark.md` from the stored result.
//!
//! On the page a table stands between `<!-- NAME: HEADS -->` and `<!-- end -->`. HEADS are those of
//! the columns that name its rows.

use super::results::{Figure, Target};

pub const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/benchmark.md");

const START: &str = "<!-- ";
const END: &str = "<!-- end -->\n";

/// The page with each of its tables as the figures give it.
pub fn filled(page: &str, figures: &[Figure]) -> String {
    let fill = |part: &str| {
        let Some((prose, rest)) = part.split_once(START) else {
            return part.to_owned();
        };
        let (marker, _) = rest.split_once(" -->").expect("a marker is a comment");
        let (name, heads) = marker
            .split_once(": ")
            .expect("a marker has a name and heads");
        let own: Vec<_> = figures
            .iter()
            .filter(|figure| figure.table == name)
            .collect();
        format!("{prose}{START}{marker} -->\n{}{END}", table(heads, &own))
    };
    page.split(END).map(fill).collect()
}

/// Each once, in the order of their first appearance.
pub fn distinct<'a>(names: impl Iterator<Item = &'a String>) -> Vec<&'a String> {
    let mut seen = std::collections::HashSet::new();
    names.filter(|&name| seen.insert(name)).collect()
}

fn table(heads: &str, figures: &[&Figure]) -> String {
    if figures.is_empty() {
        return "Not measured on this code.\n".into();
    }
    let columns = distinct(figures.iter().map(|figure| &figure.column));
    let line = |name: &str, cells: Vec<String>| format!("| {name} | {} |\n", cells.join(" | "));
    let mut text = line(heads, columns.iter().map(ToString::to_string).collect());
    text += &("|---".repeat(heads.split('|').count() + columns.len()) + "|\n");
    for row in distinct(figures.iter().map(|figure| &figure.row)) {
        let at = |column: &&String| {
            let found = figures
                .iter()
                .find(|figure| (&figure.row, &figure.column) == (row, column));
            found.map_or(String::new(), |figure| cell(figure))
        };
        text += &line(row, columns.iter().map(at).collect());
    }
    text
}

/// A figure with its target, and in bold if it misses that.
pub fn cell(figure: &Figure) -> String {
    let value = spelled(figure.value);
    let value = if figure.is_missed() {
        format!("**{value}**")
    } else {
        value
    };
    match figure.target {
        Target::None => value,
        Target::AtLeast(least) => format!("{value} (≥ {})", with_commas(&least.to_string())),
        Target::AtMost(most) => format!("{value} (≤ {})", with_commas(&most.to_string())),
    }
}

/// A count whole, and anything else to three digits.
pub fn spelled(value: f64) -> String {
    let decimals = match value.abs() {
        _ if value.fract() == 0.0 => 0,
        ..0.1 => 3,
        ..10.0 => 2,
        ..100.0 => 1,
        _ => 0,
    };
    with_commas(&format!("{value:.decimals$}"))
}

fn with_commas(number: &str) -> String {
    let mut text = number.to_owned();
    let sign = usize::from(number.starts_with('-'));
    let point = number.find('.').unwrap_or(number.len());
    for at in (sign + 1..point.saturating_sub(2)).rev().step_by(3) {
        text.insert(at, ',');
    }
    text
}
