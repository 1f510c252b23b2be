//! What combines with what. Any two features do, but for the pairs in [`CONFLICTS`].

use super::Request;
use crate::engine::{self, ENGINES, Engine, EngineOptions, tcam};
use crate::error::{Error, Result};
use crate::pattern::Report;

struct Feature {
    /// As a user asks for it.
    name: &'static str,
    is_set: fn(&Request) -> bool,
}

struct Conflict {
    features: [Feature; 2],
    reason: &'static str,
}

/// The request's engine, once it has one.
fn engine_of(request: &Request) -> Option<&'static dyn Engine> {
    engine::named(&request.engine).ok()
}

const RULES: Feature = Feature {
    name: "--report rules",
    is_set: |request| request.report == Report::Rules,
};
const CIRCUIT: Feature = Feature {
    name: "--report rules with --checker circuit",
    is_set: |request| request.report == Report::Rules && !request.has_tables(),
};
const TABLES: Feature = Feature {
    name: "--checker tables",
    is_set: Request::has_tables,
};
const NO_TABLES: Feature = Feature {
    name: "--checker circuit",
    is_set: |request| !request.has_tables(),
};
const CHECKERS: Feature = Feature {
    name: "--checkers",
    is_set: |request| request.checkers.is_some(),
};
const MATCHES: Feature = Feature {
    name: "--report every or first",
    is_set: |request| request.report != Report::Rules,
};
const FLOWS: Feature = Feature {
    name: "--flows",
    is_set: |request| request.flows.is_some(),
};
const LOADABLE: Feature = Feature {
    name: "--loadable",
    is_set: |request| request.loadable,
};
const FILTER: Feature = Feature {
    name: "--filter",
    is_set: |request| request.filter.is_some(),
};
const PAYLOADS: Feature = Feature {
    name: "--framing payload",
    is_set: |request| !request.is_framed(),
};
const CHANNELS: Feature = Feature {
    name: "several --channels",
    is_set: |request| request.channels > 1,
};
const CHIPS: Feature = Feature {
    name: "--chips",
    is_set: |request| request.is_split,
};
const LANES: Feature = Feature {
    name: "more --bytes-per-cycle than one lane takes",
    is_set: |request| {
        let width = request.bytes_per_cycle;
        let options = &request.engine_options;
        let intake = engine_of(request).and_then(|engine| engine.intake(width, options).ok());
        intake.is_some_and(|intake| intake.lanes > 1)
    },
};
const FIXED_ENGINE: Feature = Feature {
    name: "--engine shiftor or camp",
    is_set: |request| engine_of(request).is_some_and(|engine| engine.loader().is_none()),
};
const INTERLEAVE: Feature = Feature {
    name: "--interleave",
    is_set: |request| request.engine == "bfsm" && request.engine_options.bfsm.interleave > Some(1),
};
const CHOSEN_MACHINES: Feature = Feature {
    name: "--machines, --machine-pool or --draw",
    is_set: |request| {
        let options = &request.engine_options.bfsm;
        request.engine == "bfsm"
            && (options.machines.or(options.machine_pool).is_some() || options.draw)
    },
};
const TCAM_IN_LOGIC: Feature = Feature {
    name: "--tcam-form logic",
    is_set: |request| {
        request.engine == "tcam" && request.engine_options.tcam.tcam_form == Some(tcam::Form::Logic)
    },
};

const CONFLICTS: &[Conflict] = &[
    Conflict {
        features: [RULES, FLOWS],
        reason: "a rule is judged on each packet alone",
    },
    Conflict {
        features: [CIRCUIT, LOADABLE],
        reason: "the rules' conditions are built as logic",
    },
    Conflict {
        features: [TABLES, MATCHES],
        reason: "the tables decide --report rules",
    },
    Conflict {
        features: [CHECKERS, NO_TABLES],
        reason: "only --checker tables has several",
    },
    Conflict {
        features: [FILTER, PAYLOADS],
        reason: "the filter needs --framing ethernet",
    },
    Conflict {
        features: [FILTER, CHANNELS],
        reason: "the filter has one channel",
    },
    Conflict {
        features: [FLOWS, LANES],
        reason: "several lanes can't share a flow's state",
    },
    Conflict {
        features: [FLOWS, INTERLEAVE],
        reason: "a pipelined loop has no cycle in which to swap its state",
    },
    Conflict {
        features: [CHIPS, LOADABLE],
        reason: "each core's updates would give out the same ids",
    },
    Conflict {
        features: [LOADABLE, FIXED_ENGINE],
        reason: "that engine's tables can't be written",
    },
    Conflict {
        features: [LOADABLE, TCAM_IN_LOGIC],
        reason: "only --tcam-form ram can be written",
    },
    Conflict {
        features: [LOADABLE, INTERLEAVE],
        reason: "a B-FSM that can be written has no pipelined loop",
    },
    Conflict {
        features: [LOADABLE, CHOSEN_MACHINES],
        reason: "the set and --spare say how many B-FSMs there are, and updates change them",
    },
];

fn first_conflict(request: &Request) -> Option<&'static Conflict> {
    let is_set = |feature: &Feature| (feature.is_set)(request);
    (CONFLICTS.iter()).find(|conflict| conflict.features.iter().all(is_set))
}

pub fn check(request: &Request) -> Result<()> {
    let Some(Conflict { features, reason }) = first_conflict(request) else {
        return Ok(());
    };
    let error = Error::input(format!(
        "{} can't be combined with {}: {reason}",
        features[0].name, features[1].name
    ));
    let serves = |engine: &str| {
        let plain = Request {
            engine: engine.into(),
            engine_options: EngineOptions::default(),
            ..request.clone()
        };
        first_conflict(&plain).is_none()
    };
    let mut names = ENGINES.iter().map(|engine| engine.name());
    Err(match names.find(|name| serves(name)) {
        Some(other) if !serves(&request.engine) => error.with_help(format!("--engine {other} can")),
        _ => error,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_docs_have_this_table() {
        let manual = include_str!("../../docs/core.md").replace('`', "");
        let (_, section) = manual.split_once("## What combines").unwrap();
        let lines = section.lines().skip_while(|line| !line.starts_with("|---"));
        let documented: Vec<_> = lines.skip(1).take_while(|line| !line.is_empty()).collect();
        let row = |Conflict { features, reason }: &Conflict| {
            format!("| {} | {} | {reason} |", features[0].name, features[1].name)
        };
        assert_eq!(documented, CONFLICTS.iter().map(row).collect::<Vec<_>>());
    }

    #[test]
    fn the_engines_that_cannot_be_loaded_are_those_that_are_named() {
        for engine in ENGINES {
            assert_eq!(
                FIXED_ENGINE.name.contains(engine.name()),
                engine.loader().is_none()
            );
        }
    }
}
