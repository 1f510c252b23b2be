//! A wildcard signature as literal parts, and the links that check their order and gaps.

use std::collections::BTreeMap;

use super::Planner;
use super::circuit::Wire;
use crate::pattern::{Body, ByteSet, Gap, Item, Signature};

/// The longest bounded gap. A link takes a flip-flop for each byte of its gap's least length.
pub const MAX_GAP: u32 = 16_384;

/// The same for gaps with only `??` between them, which become one link.
const MAX_SKIPPED: u32 = 1 << 16;

/// The most that a signature's offset, bytes and gaps may come to. A core counts bytes in 32 bits,
/// and Verilog works its parameters out in 31 and a sign.
const MAX_FARTHEST: u64 = 1 << 30;

/// The most characters that a part may have with its alternatives written out. Long parts are
/// rare in traffic, and each hit of a part costs a cycle.
const MAX_SPELLED: usize = 256;

/// Where the signature so far may have ended, and the bytes that must follow before the next part.
#[derive(Clone, Copy)]
struct Anchor {
    /// None for the packet's start.
    end: Option<Wire>,
    min: i64,
    max: Option<i64>,
}

#[derive(Clone)]
struct Frontier {
    anchors: Vec<Anchor>,
    /// The spellings of the part that is being gathered.
    part: Vec<Vec<u8>>,
}

/// Why the circuit can't check a signature, if it can't: words that follow "can't build".
pub fn accepts(signature: &Signature) -> Result<(), String> {
    let window = signature
        .window
        .map(|window| u64::from(window.first) + u64::from(window.shift));
    let mut farthest = window.unwrap_or(0) + signature.positions() as u64;
    // The most bytes since the last one that is looked for, if there is a most.
    let mut skipped = Some(0);
    for item in &signature.items {
        match *item {
            Item::Gap(Gap { max: Some(max), .. }) if max > MAX_GAP => {
                return Err(format!(
                    "a gap of up to {max} bytes: the limit is {MAX_GAP}, or no bound at all"
                ));
            }
            Item::Gap(gap) => {
                farthest += u64::from(gap.max.unwrap_or(gap.min));
                skipped = skipped.zip(gap.max).map(|(before, more)| before + more);
            }
            Item::Byte(ByteSet::ANY) => skipped = skipped.map(|before| before + 1),
            _ => skipped = Some(0),
        }
        if skipped > Some(MAX_SKIPPED) {
            return Err(format!(
                "gaps and ?? that together pass over more than {MAX_SKIPPED} bytes"
            ));
        }
    }
    match farthest {
        ..=MAX_FARTHEST => Ok(()),
        _ => Err(format!(
            "an offset and gaps that come to {farthest} bytes: the limit is {MAX_FARTHEST}"
        )),
    }
}

/// The signal that is high wherever the signature ends.
pub fn lower(planner: &mut Planner, signature: &Signature, nocase: bool) -> Wire {
    let start = Anchor {
        end: None,
        min: signature.window.map_or(0, |window| window.first.into()),
        max: (signature.window).map(|window| i64::from(window.first) + i64::from(window.shift)),
    };
    let mut lowering = Lowering { planner, nocase };
    let mut frontier = Frontier {
        anchors: vec![start],
        part: vec![Vec::new()],
    };
    for (index, item) in signature.items.iter().enumerate() {
        let last = index + 1 == signature.items.len();
        match item {
            Item::Gap(gap) => lowering.skip(&mut frontier, gap.min.into(), gap.max.map(i64::from)),
            Item::Byte(set) => lowering.byte(&mut frontier, *set, last),
            Item::Choice(branches) => lowering.choice(&mut frontier, branches, last),
        }
    }
    lowering.close(&mut frontier);
    let ends: Vec<_> = frontier
        .anchors
        .iter()
        .filter_map(|anchor| anchor.end)
        .collect();
    planner.circuit.any(ends)
}

struct Lowering<'a> {
    planner: &'a mut Planner,
    nocase: bool,
}

impl Lowering<'_> {
    fn members(&self, set: ByteSet) -> Vec<u8> {
        (0..=255u8)
            .filter(|&byte| set.contains(byte) && !(self.nocase && byte.is_ascii_uppercase()))
            .collect()
    }

    /// Makes atoms of the part, and anchors what follows to their ends.
    fn close(&mut self, frontier: &mut Frontier) {
        if frontier.part.iter().all(Vec::is_empty) {
            return;
        }
        let mut by_length: BTreeMap<usize, Vec<Wire>> = BTreeMap::new();
        for bytes in std::mem::replace(&mut frontier.part, vec![Vec::new()]) {
            let atoms = by_length.entry(bytes.len()).or_default();
            atoms.push(self.planner.atom(Body::Literal(bytes), self.nocase));
        }
        let circuit = &mut self.planner.circuit;
        let mut ends = Vec::new();
        for (length, atoms) in by_length {
            let length = length as i64;
            let placed = frontier.anchors.iter().map(|anchor| {
                let min = anchor.min + length;
                let max = anchor.max.map(|max| max + length);
                match anchor.end {
                    Some(end) => circuit.link(end, min, max),
                    None => circuit.between(length, min, max),
                }
            });
            let placed: Vec<_> = placed.collect();
            let both = [circuit.any(placed), circuit.any(atoms)];
            ends.push(circuit.all(both));
        }
        frontier.anchors = vec![Anchor {
            end: Some(circuit.any(ends)),
            min: 0,
            max: Some(0),
        }];
    }

    fn skip(&mut self, frontier: &mut Frontier, min: i64, max: Option<i64>) {
        self.close(frontier);
        for anchor in &mut frontier.anchors {
            anchor.min += min;
            anchor.max = anchor.max.zip(max).map(|(before, more)| before + more);
        }
    }

    fn append(&mut self, frontier: &mut Frontier, endings: &[Vec<u8>]) {
        let length = |spellings: &[Vec<u8>]| spellings.iter().map(Vec::len).max().unwrap_or(0);
        let count = frontier.part.len() * endings.len();
        if count > 1 && count * (length(&frontier.part) + length(endings)) > MAX_SPELLED {
            self.close(frontier);
        }
        match endings {
            [ending] => frontier
                .part
                .iter_mut()
                .for_each(|bytes| bytes.extend(ending)),
            _ => {
                frontier.part = (frontier.part.iter())
                    .flat_map(|bytes| {
                        endings
                            .iter()
                            .map(move |ending| [&bytes[..], ending].concat())
                    })
                    .collect()
            }
        }
    }

    /// A signature's last byte must be an atom, even if it may be any.
    fn byte(&mut self, frontier: &mut Frontier, set: ByteSet, last: bool) {
        if set == ByteSet::ANY && !last {
            return self.skip(frontier, 1, Some(1));
        }
        let endings: Vec<_> = self
            .members(set)
            .into_iter()
            .map(|byte| vec![byte])
            .collect();
        self.append(frontier, &endings);
    }

    fn choice(&mut self, frontier: &mut Frontier, branches: &[Vec<ByteSet>], last: bool) {
        let plain = |&set: &ByteSet| {
            <[u8; 1]>::try_from(self.members(set))
                .ok()
                .map(|[byte]| byte)
        };
        let spelled: Option<Vec<Vec<u8>>> = branches
            .iter()
            .map(|branch| branch.iter().map(plain).collect())
            .collect();
        if let Some(endings) = spelled {
            return self.append(frontier, &endings);
        }
        self.close(frontier);
        let mut ends: BTreeMap<_, Vec<Wire>> = BTreeMap::new();
        let mut anchors = Vec::new();
        for branch in branches {
            let mut own = frontier.clone();
            for (index, &set) in branch.iter().enumerate() {
                self.byte(&mut own, set, last && index + 1 == branch.len());
            }
            self.close(&mut own);
            for anchor in own.anchors {
                match anchor.end {
                    Some(end) => ends.entry((anchor.min, anchor.max)).or_default().push(end),
                    None => anchors.push(anchor),
                }
            }
        }
        anchors.sort_by_key(|anchor| (anchor.min, anchor.max));
        anchors.dedup_by_key(|anchor| (anchor.min, anchor.max));
        for ((min, max), ends) in ends {
            let end = Some(self.planner.circuit.any(ends));
            anchors.push(Anchor { end, min, max });
        }
        frontier.anchors = anchors;
    }
}
