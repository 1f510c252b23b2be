//! Draws the plots of `docs/benchmark.md` from the stored result.

use plotters::prelude::*;

use crate::page::{distinct, spelled};
use crate::results::Figure;

const DOCS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs");
const FONT: (&str, u32) = ("sans-serif", 16);
const INK: RGBColor = RGBColor(0x1f, 0x5f, 0xa8);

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
            text(&spelled(*figure), right + 6, top + 3);
            if left == names_width as i32 {
                text(name, 8, top + 3);
            }
        }
    }
    page.present().unwrap();
}

pub fn draw(figures: &[Figure]) {
    for (table, names_width) in [("engines", 170), ("headline", 340)] {
        let own = || figures.iter().filter(|figure| figure.table == table);
        let heads = distinct(own().map(|figure| &figure.column));
        let plotted = ["Gb/s", "worst Gb/s", "LUTs", "block RAMs"].into_iter();
        let chart = |head| {
            let column = own().filter(|figure| figure.column == head);
            (
                head,
                column
                    .map(|figure| (label(&figure.row), figure.value))
                    .collect(),
            )
        };
        let charts: Vec<_> = plotted
            .filter(|head| heads.iter().any(|own| own == head))
            .map(chart)
            .collect();
        if !charts.is_empty() {
            bars(table, names_width, &charts);
        }
    }
}

/// The engine and the rules of a row.
fn label(row: &str) -> String {
    Vec::from_iter(row.split(" | ").take(2))
        .join(", ")
        .replace('`', "")
}
