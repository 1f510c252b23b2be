//! Each engine's rate against its area.

use crate::jobs::compare::Row;

/// The plot's area in its SVG: its left and its bottom edge, its width and its height.
pub const LEFT: f64 = 50.0;
pub const BOTTOM: f64 = 260.0;
const WIDTH: f64 = 330.0;
const HEIGHT: f64 = 240.0;

/// What a point's label takes.
const LABEL: (f64, f64) = (62.0, 14.0);

/// The most steps of an axis.
const STEPS: f64 = 5.0;

pub struct Plot {
    /// Each tick's place and label.
    pub x_ticks: Vec<(f64, String)>,
    pub y_ticks: Vec<(f64, String)>,
    pub points: Vec<Point>,
}

pub struct Point {
    pub engine: &'static str,
    pub x: f64,
    pub y: f64,
    /// Its label moves down until it covers no other.
    pub label_y: f64,
}

/// From 0 in round steps.
struct Axis {
    step: f64,
    steps: usize,
}

impl Axis {
    /// The shortest that reaches `most` in steps of 1, 2 or 5 times a power of ten.
    fn reaching(most: f64) -> Self {
        let least_step = most.max(1e-6) / STEPS;
        let power = 10f64.powf(least_step.log10().floor());
        let mut round = [1.0, 2.0, 5.0].map(|digit| digit * power).into_iter();
        let step = round
            .find(|&step| step >= least_step)
            .unwrap_or(10.0 * power);
        Self {
            step,
            steps: ((most / step).ceil() as usize).max(1),
        }
    }

    /// How far along it a value is, from 0 to 1.
    fn part(&self, value: f64) -> f64 {
        value / self.step / self.steps as f64
    }

    fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        let decimals = (-self.step.log10() - 1e-9).ceil().max(0.0) as usize;
        let values = (0..=self.steps).map(|count| count as f64 * self.step);
        values.map(move |value| (self.part(value), format!("{value:.decimals$}")))
    }
}

impl Plot {
    pub fn new(engines: &[Row]) -> Self {
        let figures = |row: &Row| {
            let estimate = row.estimate.as_ref()?;
            Some((row.engine, 100.0 * estimate.share, estimate.gbps))
        };
        let mut figures = Vec::from_iter(engines.iter().filter_map(figures));
        figures.sort_by(|a, b| b.2.total_cmp(&a.2));
        let across = Axis::reaching(figures.iter().map(|own| own.1).fold(0.0, f64::max));
        let up = Axis::reaching(figures.iter().map(|own| own.2).fold(0.0, f64::max));
        let to_x = |part: f64| (LEFT + WIDTH * part).round();
        let to_y = |part: f64| (BOTTOM - HEIGHT * part).round();

        let mut points: Vec<Point> = Vec::new();
        for (engine, percent, gbps) in figures {
            let (x, y) = (to_x(across.part(percent)), to_y(up.part(gbps)));
            let above = points.iter().filter(|other| (other.x - x).abs() < LABEL.0);
            let label_y = above.map(|other| other.label_y + LABEL.1).fold(y, f64::max);
            points.push(Point {
                engine,
                x,
                y,
                label_y,
            });
        }
        Self {
            x_ticks: across
                .ticks()
                .map(|(part, label)| (to_x(part), label))
                .collect(),
            y_ticks: up
                .ticks()
                .map(|(part, label)| (to_y(part), label))
                .collect(),
            points,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_reach_the_largest_value() {
        let labels =
            |most| Vec::from_iter(Axis::reaching(most).ticks().map(|tick| tick.1)).join(" ");
        assert_eq!(labels(1.7), "0.0 0.5 1.0 1.5 2.0");
        assert_eq!(labels(0.043), "0.00 0.01 0.02 0.03 0.04 0.05");
        assert_eq!(labels(131.0), "0 50 100 150");
        assert_eq!(labels(10.0), "0 2 4 6 8 10");
    }
}
