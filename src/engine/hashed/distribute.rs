//! The pattern distributor: spreads literals over B-FSMs so that they conflict least.
//!
//! A state whose label ends with the start of another pattern in the same B-FSM needs that
//! pattern's next rules too. Nearly all such overlaps are of one or two bytes, so counting those
//! gives a close estimate without building anything. Patterns with the same first two bytes move as
//! one family, which keeps their common prefixes shared. Each family goes where it adds the fewest
//! rules, and then moves again while that helps.

use rustc_hash::FxHashMap;

use crate::automata::{ROOT, Trie};

const PASSES: usize = 12;

/// The rules that one state in a B-FSM is taken to cost each other state there. It keeps sizes even
/// where conflicts don't.
const CROWDING: f64 = 2e-5;

/// What a state costs by reporting a one-byte pattern, in rules.
const RESULT_COST: f64 = 0.5;

/// Counts by the number of a string of one or two bytes.
type Counts = Vec<(usize, f64)>;

struct Family {
    members: Vec<usize>,
    states: f64,
    /// The states that end with each short string and are not that string.
    endings: Counts,
    /// The rules that a state which ends with each short string takes over from this family.
    offers: Counts,
}

/// The sums of the families in one B-FSM.
#[derive(Clone)]
struct Load {
    states: f64,
    endings: Vec<f64>,
    offers: Vec<f64>,
}

pub struct Distributor {
    /// Largest first.
    families: Vec<Family>,
    strings: usize,
}

impl Distributor {
    pub fn new(words: &[&[u8]]) -> Self {
        let start = |word: usize| &words[word][..words[word].len().min(2)];
        let mut order: Vec<usize> = (0..words.len()).collect();
        order.sort_by_key(|&word| words[word]);
        // Only a string that starts some pattern can cause a conflict.
        let mut numbers: FxHashMap<&[u8], usize> = FxHashMap::default();
        for string in order
            .iter()
            .flat_map(|&word| [&start(word)[..1], start(word)])
        {
            let next = numbers.len();
            numbers.entry(string).or_insert(next);
        }
        let family = |members: &[usize]| {
            let mut trie = Trie::default();
            let mut endings = Vec::new();
            for word in members.iter().map(|&member| words[member]) {
                let known = trie.path(word.iter().copied()).count();
                trie.insert(word.iter().copied());
                for (length, short) in
                    (known + 1..=word.len()).flat_map(|length| [(length, 1), (length, 2)])
                {
                    endings.extend(
                        (length > short)
                            .then(|| numbers.get(&word[length - short..length]).copied())
                            .flatten(),
                    );
                }
            }
            endings.sort_unstable();
            let start = start(members[0]);
            let offers = match trie.path(start.iter().copied()).last().unwrap_or(ROOT) {
                _ if start.len() == 1 => vec![(numbers[start], RESULT_COST)],
                node => vec![
                    (numbers[&start[..1]], 1.0),
                    (numbers[start], trie.children(node).count() as f64),
                ],
            };
            Family {
                members: members.to_vec(),
                states: (trie.nodes() - start.len()) as f64,
                endings: endings
                    .chunk_by(|a, b| a == b)
                    .map(|run| (run[0], run.len() as f64))
                    .collect(),
                offers,
            }
        };
        let mut families: Vec<_> = order
            .chunk_by(|&a, &b| start(a) == start(b))
            .map(family)
            .collect();
        families.sort_by(|a, b| b.states.total_cmp(&a.states));
        Self {
            families,
            strings: numbers.len(),
        }
    }

    /// The most B-FSMs that the words can be spread over.
    pub fn families(&self) -> usize {
        self.families.len()
    }

    /// Each B-FSM's words, and an estimate of its rules.
    pub fn spread(&self, machines: usize) -> Vec<(Vec<usize>, f64)> {
        let empty = Load {
            states: 0.0,
            endings: vec![0.0; self.strings],
            offers: vec![0.0; self.strings],
        };
        let mut loads = vec![empty; machines];
        let mut homes: Vec<Option<usize>> = vec![None; self.families.len()];
        for _ in 0..PASSES {
            let before = homes.clone();
            for (family, home) in self.families.iter().zip(&mut homes) {
                if let Some(home) = *home {
                    loads[home].change(family, -1.0);
                }
                let prices = loads.iter().map(|load| load.price(family)).enumerate();
                let best = prices
                    .min_by(|a, b| a.1.total_cmp(&b.1))
                    .map_or(0, |best| best.0);
                loads[best].change(family, 1.0);
                *home = Some(best);
            }
            if homes == before {
                break;
            }
        }
        let mut spread: Vec<_> = loads
            .iter()
            .map(|load| (Vec::new(), load.rules()))
            .collect();
        for (family, home) in self.families.iter().zip(homes) {
            spread[home.unwrap_or(0)].0.extend(&family.members);
        }
        spread.retain(|machine| !machine.0.is_empty());
        spread
    }
}

impl Load {
    /// The rules that a family's conflicts with this load would add.
    fn price(&self, family: &Family) -> f64 {
        let dot = |counts: &Counts, sums: &[f64]| {
            counts
                .iter()
                .map(|&(string, count)| count * sums[string])
                .sum::<f64>()
        };
        dot(&family.endings, &self.offers)
            + dot(&family.offers, &self.endings)
            + CROWDING * family.states * self.states
    }

    fn change(&mut self, family: &Family, sign: f64) {
        self.states += sign * family.states;
        for (counts, sums) in [
            (&family.endings, &mut self.endings),
            (&family.offers, &mut self.offers),
        ] {
            for &(string, count) in counts {
                sums[string] += sign * count;
            }
        }
    }

    fn rules(&self) -> f64 {
        self.states
            + self
                .endings
                .iter()
                .zip(&self.offers)
                .map(|(ending, offer)| ending * offer)
                .sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn common_prefixes_stay_together_and_conflicts_part() {
        let words: [&[u8]; 4] = [b"testing", b"pattern", b"testcase", b"pause"];
        let mut machines: Vec<_> = Distributor::new(&words)
            .spread(2)
            .into_iter()
            .map(|m| m.0)
            .collect();
        machines.sort();
        assert_eq!(machines, [[1, 3], [2, 0]]);
    }
}
