//! The page that tells whoever opens an output folder what is in it.

use askama::Template;

use crate::design::Design;
use crate::hdl::render;
use crate::pattern::Report;
use crate::pattern::text::{counted, excerpt};
use crate::spec::{Port, Wrap, ports};
use crate::target::{Family, Target};

/// The ids that are listed, and the characters of each one's name.
const LISTED: usize = 8;
const NAME_LENGTH: usize = 70;

#[derive(Template)]
#[template(path = "core/readme.md")]
struct Readme<'a> {
    design: &'a Design,
    top: &'a str,
    ports: Vec<Port>,
    makefile: &'a str,
    /// The device that the Makefile builds for.
    lattice: &'a Target,
}

impl Readme<'_> {
    /// Each id that a record can have, with its name.
    fn named_ids(&self) -> Vec<(u32, &str)> {
        let set = &self.design.set;
        match self.design.spec.report {
            Report::Rules => set.covered().map(|rule| (rule.id, &*rule.name)).collect(),
            _ => (set.patterns.iter().map(|own| (own.id, &*own.names[0]))).collect(),
        }
    }

    fn first_ids(&self) -> Vec<String> {
        let line =
            |(id, name): (u32, &str)| format!("{id:<5} {}", excerpt(name.as_bytes(), NAME_LENGTH));
        self.named_ids()
            .into_iter()
            .take(LISTED)
            .map(line)
            .collect()
    }

    fn subject(&self) -> String {
        let count = self.named_ids().len();
        match self.design.spec.report {
            Report::Rules => format!(
                "which of {} may hold on each packet",
                counted(count, "rule")
            ),
            Report::First => format!(
                "each packet's first match of each of {}",
                counted(count, "pattern")
            ),
            _ => format!("every match of {}", counted(count, "pattern")),
        }
    }
}

pub fn text(design: &Design, makefile: &str, lattice: &Target) -> String {
    render(&Readme {
        design,
        top: &design.spec.top,
        ports: ports(&design.spec),
        makefile,
        lattice,
    })
}
