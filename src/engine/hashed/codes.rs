//! The codes of the states of regexes' automata. Lists of ids that end alike share links.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::regexes::Group;
use super::rules::Automaton;
use crate::engine::Job;
use crate::hdl::{CodeBook, Link};
use crate::pattern::{Next, Nexts, PatternId};

type Meanings = [usize; Next::ALL.len() + 1];

pub struct Coder {
    links: Vec<Link>,
    /// By its id and the link that follows it.
    known: FxHashMap<(PatternId, Option<usize>), usize>,
    conditional: BTreeMap<Meanings, usize>,
}

impl Coder {
    /// Goes on after the links of the literals.
    pub fn new(links: Vec<Link>) -> Self {
        Self {
            links,
            known: FxHashMap::default(),
            conditional: BTreeMap::new(),
        }
    }

    pub fn coded(&mut self, group: Group) -> Automaton {
        Automaton {
            codes: group.outputs.iter().map(|own| self.code(own)).collect(),
            ..group.automaton
        }
    }

    pub fn book(self, job: &Job) -> CodeBook {
        let conditional = self.conditional.into_iter();
        CodeBook {
            conditional: conditional
                .map(|(meanings, code)| (code, meanings))
                .collect(),
            ..CodeBook::new(&self.links, job.id_bits, 0)
                .of_part(job.part)
                .shared_by(job.joined)
        }
    }

    /// The code of the outputs that hold wherever one of `nexts` follows.
    fn code_before(&mut self, outputs: &[(PatternId, Nexts)], nexts: Nexts) -> usize {
        let mut next = None;
        for &(id, _) in outputs.iter().filter(|output| output.1 & nexts == nexts) {
            let link = self.known.entry((id, next)).or_insert_with(|| {
                self.links.push(Link {
                    id,
                    length: 0,
                    next,
                });
                self.links.len() - 1
            });
            next = Some(*link);
        }
        next.map_or(0, |link| link + 1)
    }

    fn code(&mut self, outputs: &[(PatternId, Nexts)]) -> usize {
        let sure = self.code_before(outputs, Nexts::ANY);
        if outputs.iter().all(|output| output.1 == Nexts::ANY) {
            return sure;
        }
        let meanings = std::array::from_fn(|index| match Next::ALL.get(index) {
            Some(&next) => self.code_before(outputs, Nexts::of(next)),
            None => sure,
        });
        // Such a code needs a number of its own. Its list, which only a drawing reads, has all its ids.
        let all = self.code_before(outputs, Nexts::default());
        *self.conditional.entry(meanings).or_insert_with(|| {
            self.links.push(self.links[all - 1]);
            self.links.len()
        })
    }
}
