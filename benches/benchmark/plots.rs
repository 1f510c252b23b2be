//! Draws the plots of `docs/benchmark.md` from the tables of that page.

use plotters::prelude::*;

use crate::Case;
use crate::bench::Bench;

const DOCS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs");
const FONT: (&str, u32) = ("sans-serif", 16);
const INK: RGBColor = RGBColor(0x1f, 0x5f, 0xa8);

pub const CASES: &[Case] = &[("plots", plots)];

/// The first table under a heading, as rows of cells, with its head first.
fn table(heading: &str) -> Vec<Vec<String>> {
    let page = std::fs::read_to_string(format!("{DOCS}/benchmark.md")).unwrap();
    let lines = page
        .lines()
        .skip_while(|line| *line != heading)
        .skip_while(|line| !line.starts_with('|'));
    let rows = lines
        .take_while(|line| line.starts_with('|'))
        .filter(|line| !line.starts_with("|-"));
    let cells = |row: &str| {
        row.split('|')
            .skip(1)
            .map(|cell| cell.trim().replace('`', ""))
            .collect()
    };
    rows.map(cells).collect()
}

/// Each row's name, and its figure in a column.
fn column(table: &[Vec<String>], head: &str, name_cells: usize) -> Vec<(String, f64)> {
    let at = table[0].iter().position(|cell| cell == head).unwrap();
    let figure = |row: &Vec<String>| {
        (
            row[..name_cells].join(", "),
            row[at].replace(',', "").parse().unwrap(),
        )
    };
    table[1..].iter().map(figure).collect()
}

/// Draws one bar chart beside another, with the same rows.
fn bars(file: &str, names_width: u32, charts: &[(&str, Vec<(String, f64)>)]) {
    let path = format!("{DOCS}/plots/{file}.svg");
    let rows = charts[0].1.len();
    let size = (
        names_width + 220 * charts.len() as u32,
        40 + 26 * rows as u32,
    );
    let page = SVGBackend::new(&path, size).into_drawing_area();
    page.fill(&WHITE).unwrap();
    let text = |text: &str, x, y| {
        page.draw(&Text::new(text.to_owned(), (x, y), FONT))
            .unwrap()
    };
    for (left, (title, figures)) in (names_width as i32..).step_by(220).zip(charts) {
        text(title, left, 10);
        let most = figures.iter().map(|figure| figure.1).fold(0.0, f64::max);
        for (top, (name, figure)) in (36..).step_by(26).zip(figures) {
            let right = left + (160.0 * figure / most).ceil() as i32;
            page.draw(&Rectangle::new(
                [(left, top), (right, top + 18)],
                INK.filled(),
            ))
            .unwrap();
            text(&figure.to_string(), right + 6, top + 3);
            if left == names_width as i32 {
                text(name, 8, top + 3);
            }
        }
    }
    page.present().unwrap();
}

fn plots(_: &mut Bench) {
    for (file, heading, name_cells, names_width) in [
        ("engines", "## All engines", 1, 170),
        ("routed", "## Routed cores", 3, 440),
    ] {
        let table = table(heading);
        bars(
            file,
            names_width,
            &["Gb/s", "LUTs", "block RAMs"].map(|head| (head, column(&table, head, name_cells))),
        );
    }
}
