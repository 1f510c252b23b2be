//! What combines with what. Any two features do, but for the pairs in [`CONFLICTS`].

use super::{Request, Wrap};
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
    let engine = engine::named(&request.engine).ok()?;
    Some(request.with_regex_engine(engine))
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
const TRACK: Feature = Feature {
    name: "--track",
    is_set: |request| request.track.is_some(),
};
const TRACKED_RULES: Feature = Feature {
    name: "--track with --report rules",
    is_set: Request::tracks_rules,
};
const ENGINE_FLOWS: Feature = Feature {
    name: "--track with --report every or first",
    is_set: |request| request.track.is_some() && request.has_flows(),
};
const STAMP: Feature = Feature {
    name: "--stamp",
    is_set: |request| request.stamp,
};
const NO_FILTER: Feature = Feature {
    name: "a core without --filter",
    is_set: |request| request.filter.is_none(),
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
    name: "--lanes, or more --bytes-per-cycle than one lane takes",
    is_set: |request| {
        let intake = engine_of(request).and_then(|engine| request.intake(engine).ok());
        intake.is_some_and(|intake| intake.lanes > 1)
    },
};
const CHOSEN_LANES: Feature = Feature {
    name: "--lanes",
    is_set: |request| request.lanes > Some(1),
};
const HYBRID: Feature = Feature {
    name: "--engine hybrid",
    is_set: |request| request.engine == "hybrid",
};
const FIXED_ENGINE: Feature = Feature {
    name: "--engine shiftor, camp or nfa",
    is_set: |request| engine_of(request).is_some_and(|engine| engine.loader().is_none()),
};
const REGEX_ENGINE: Feature = Feature {
    name: "--regex-engine",
    is_set: |request| request.regex_engine.is_some(),
};
const REGEXES_IN_TABLES: Feature = Feature {
    name: "--regex-engine bfsm",
    is_set: |request| request.regex_engine.as_deref() == Some("bfsm"),
};
const INTERLEAVE: Feature = Feature {
    name: "--interleave",
    is_set: |request| request.turns() > 1,
};
const LOOPLESS_ENGINE: Feature = Feature {
    name: "--engine bitsplit, shiftor, hybrid or nfa",
    is_set: |request| engine_of(request).is_some_and(|engine| engine.most_turns() == 1),
};
const CHOSEN_MACHINES: Feature = Feature {
    name: "--machines or --machine-pool",
    is_set: |request| {
        let options = &request.engine_options.bfsm;
        request.engine == "bfsm" && options.machines.or(options.machine_pool).is_some()
    },
};
const DRAW: Feature = Feature {
    name: "--draw",
    is_set: |request| request.engine_options.draws(),
};
const UNDRAWN_ENGINE: Feature = Feature {
    name: "--engine shiftor, camp or hybrid",
    is_set: |request| engine_of(request).is_some_and(|engine| !engine.can_draw()),
};
const RESERVE: Feature = Feature {
    name: "--reserve",
    is_set: |request| request.reserve.is_some(),
};
const NO_BUDGET: Feature = Feature {
    name: "--target generic",
    is_set: |request| request.target.budget.is_none(),
};
const WRAP: Feature = Feature {
    name: "--wrap",
    is_set: |request| request.wrap.is_some(),
};
const OPENNIC: Feature = Feature {
    name: "--wrap opennic",
    is_set: |request| request.wrap == Some(Wrap::Opennic),
};
const NARROW: Feature = Feature {
    name: "--bytes-per-cycle under 64",
    is_set: |request| request.bytes_per_cycle < Wrap::USUAL_WIDTH,
};
const USER_BITS: Feature = Feature {
    name: "--user-bits",
    is_set: |request| request.user_bits > 0,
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
        reason: "rules follow connections only with --track",
    },
    Conflict {
        features: [TRACK, FLOWS],
        reason: "the core numbers its flows by itself",
    },
    Conflict {
        features: [TRACK, PAYLOADS],
        reason: "connections are told from the headers of --framing ethernet",
    },
    Conflict {
        features: [TRACK, CIRCUIT],
        reason: "only --checker tables follows a rule across segments",
    },
    Conflict {
        features: [TRACKED_RULES, CHIPS],
        reason: "one core must vouch for the whole set",
    },
    Conflict {
        features: [STAMP, NO_FILTER],
        reason: "it is the filter that stamps frames",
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
        features: [WRAP, CHANNELS],
        reason: "the wrapper inspects one port",
    },
    Conflict {
        features: [WRAP, FLOWS],
        reason: "the NIC numbers no flows; --track does",
    },
    Conflict {
        features: [WRAP, USER_BITS],
        reason: "the wrapper carries the NIC's own tuser",
    },
    Conflict {
        features: [WRAP, CHIPS],
        reason: "a slot holds one core",
    },
    Conflict {
        features: [OPENNIC, NARROW],
        reason: "OpenNIC's streams have 512 bits",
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
        features: [FLOWS, INTERLEAVE],
        reason: "a pipelined loop has no cycle in which to swap its state",
    },
    Conflict {
        features: [FLOWS, LANES],
        reason: "several lanes can't share a flow's state",
    },
    Conflict {
        features: [ENGINE_FLOWS, INTERLEAVE],
        reason: "a pipelined loop has no cycle in which to swap its state",
    },
    Conflict {
        features: [ENGINE_FLOWS, LANES],
        reason: "several lanes can't share a flow's state",
    },
    Conflict {
        features: [CHOSEN_LANES, HYBRID],
        reason: "one lane of it takes any width",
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
        features: [LOADABLE, REGEXES_IN_TABLES],
        reason: "only nfa keeps regexes beside literals that are updated",
    },
    Conflict {
        features: [REGEX_ENGINE, RULES],
        reason: "a rule's hits must come in order, so from one engine",
    },
    Conflict {
        features: [LOADABLE, TCAM_IN_LOGIC],
        reason: "only --tcam-form ram can be written",
    },
    Conflict {
        features: [LOADABLE, INTERLEAVE],
        reason: "tables that can be written have no pipelined loop",
    },
    Conflict {
        features: [INTERLEAVE, LOOPLESS_ENGINE],
        reason: "only bfsm, tcam and camp have a loop to cut into stages",
    },
    Conflict {
        features: [LOADABLE, CHOSEN_MACHINES],
        reason: "the set and --spare say how many B-FSMs there are, and updates change them",
    },
    Conflict {
        features: [DRAW, LOADABLE],
        reason: "updates change the automata",
    },
    Conflict {
        features: [DRAW, UNDRAWN_ENGINE],
        reason: "only bitsplit, bfsm, tcam and nfa are drawn",
    },
    Conflict {
        features: [RESERVE, NO_BUDGET],
        reason: "that target has no size to keep a share of",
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
    fn the_engines_that_lack_a_feature_are_those_that_are_named() {
        for engine in ENGINES {
            assert_eq!(
                LOOPLESS_ENGINE.name.contains(engine.name()),
                engine.most_turns() == 1
            );
            assert_eq!(
                UNDRAWN_ENGINE.name.contains(engine.name()),
                !engine.can_draw()
            );
            assert_eq!(
                FIXED_ENGINE.name.contains(engine.name()),
                engine.loader().is_none()
            );
        }
    }
}
