//! A rule's conditions as signals.
//!
//! The terms of a rule fall into chains: one that counts from the packet's start, and those that
//! count on from it. A chain's signal is high wherever its latest term ends with all the earlier
//! ones in place, so every choice among repeated contents is followed at once.

use super::Planner;
use super::circuit::{Circuit, Signal, Span, Wire};
use crate::pattern::{Conditions, Header, Ports, Protocol, Term};

/// Whether a term continues the chain that precedes it.
fn continues(term: &Term) -> bool {
    term.relative && !term.negated
}

/// The signal that is high, once a packet has ended, if weakened conditions hold.
pub fn lower(planner: &mut Planner, conditions: &Conditions, with_header: bool) -> Wire {
    let (absent, chained): (Vec<&Term>, Vec<&Term>) = conditions
        .terms()
        .partition(|term| term.negated && !term.relative);
    let mut all = Vec::new();
    for term in absent {
        let found = placed(planner, term);
        let found = planner.circuit.link(found, 1, term.at_end.then_some(1));
        all.push(planner.circuit.not(found));
    }
    all.extend(
        chained
            .chunk_by(|_, next| next.relative)
            .map(|terms| chain(planner, terms)),
    );
    if let Some(choice) = &conditions.choice {
        let ends = choice.bodies.iter();
        let ends: Vec<_> = ends
            .map(|(body, nocase)| planner.ends(body, *nocase))
            .collect();
        let any = planner.circuit.any(ends);
        all.push(planner.circuit.link(any, 1, None));
    }
    let circuit = &mut planner.circuit;
    let (least, most) = conditions.size;
    all.push(circuit.between(
        1,
        i64::from(least) + 1,
        most.map(|most| i64::from(most) + 1),
    ));
    all.extend(
        conditions
            .header
            .as_ref()
            .filter(|_| with_header)
            .map(|wanted| header(circuit, wanted)),
    );
    circuit.all(all)
}

/// Where a term ends, at a place that counts from the packet's start.
fn placed(planner: &mut Planner, term: &Term) -> Wire {
    let (min, max) = term.ends();
    let both = [
        planner.ends(&term.body, term.nocase),
        planner.circuit.between(min - term.from, min, max),
    ];
    planner.circuit.all(both)
}

/// `other` ends from `min` to `max` bytes after now, as far as that is now or earlier.
fn looking_back(circuit: &mut Circuit, other: Wire, (min, max): (i64, Option<i64>)) -> Wire {
    let mut ways = vec![circuit.link(other, -max.unwrap_or(0), Some(-min))];
    ways.extend((min <= 0 && max.is_none_or(|max| max >= 0)).then_some(other));
    circuit.any(ways)
}

fn chain(planner: &mut Planner, terms: &[&Term]) -> Wire {
    let mut end = placed(planner, terms[0]);
    let mut at_end = terms[0].at_end;
    let mut spoilers = Vec::new();
    let mut ahead = None;
    for term in &terms[1..] {
        let own = planner.ends(&term.body, term.nocase);
        let circuit = &mut planner.circuit;
        let (min, max) = term.ends();
        let behind = looking_back(circuit, own, (min, max));
        if continues(term) {
            let after = [own, circuit.link(end, min, max)];
            let mut ways = vec![circuit.all(after)];
            ways.extend((min <= 0).then(|| circuit.all([end, behind])));
            end = circuit.any(ways);
            at_end = term.at_end;
            continue;
        }
        if min <= 0 {
            let clear = circuit.not(behind);
            end = circuit.all([end, clear]);
        }
        if let Some(span) = Span::clipped(min, max) {
            spoilers.push(own);
            ahead = Some(span);
        }
    }
    let circuit = &mut planner.circuit;
    match ahead.filter(|_| !at_end) {
        Some(span) => {
            let spoiler = circuit.any(spoilers);
            circuit.add(Signal::Absence {
                source: end,
                spoiler,
                span,
            })
        }
        None => circuit.link(end, 1, at_end.then_some(1)),
    }
}

fn header(circuit: &mut Circuit, header: &Header) -> Wire {
    let mut among = |source: bool, ports: &Ports| {
        let range = |&(first, last): &(u16, u16)| {
            let mut bounds = Vec::new();
            bounds.extend((first > 0).then(|| circuit.add(Signal::PortFrom { source, first })));
            if let Some(first) = last.checked_add(1) {
                let past = circuit.add(Signal::PortFrom { source, first });
                bounds.push(circuit.not(past));
            }
            circuit.all(bounds)
        };
        let ranges: Vec<_> = ports.iter().map(range).collect();
        circuit.any(ranges)
    };
    let ways = [true, false].map(|forward| {
        [
            among(forward, &header.ports[0]),
            among(!forward, &header.ports[1]),
        ]
    });
    let ways = ways.map(|both| circuit.all(both));
    let ports = circuit.any(&ways[..1 + usize::from(header.both_ways)]);
    let mut fits = vec![circuit.add(Signal::Protocol(None))];
    for &protocol in &header.protocols {
        let is = circuit.add(Signal::Protocol(Some(protocol)));
        fits.push(if protocol == Protocol::Icmp {
            is
        } else {
            circuit.all([is, ports])
        });
    }
    circuit.any(fits)
}
