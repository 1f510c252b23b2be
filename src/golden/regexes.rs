//! A regex, by the lazy DFA of the `regex-automata` crate, which can't blow up.

use regex_automata::MatchKind;
use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::start;

use crate::error::{Error, Result};
use crate::pattern::{Hit, Pattern, PatternId, Regex, Searcher, Walker};

const NEVER_GIVES_UP: &str = "the lazy DFA has no limit on clearing its cache, and no quit bytes";

pub struct Search {
    id: PatternId,
    dfa: DFA,
}

impl Search {
    pub fn new(pattern: &Pattern, regex: &Regex) -> Result<Self> {
        let fail = |cause: &dyn std::fmt::Display| {
            Error::input(format!(
                "{}: the regex can't be compiled: {cause}",
                pattern.origin
            ))
        };
        let nfa = thompson::Compiler::new()
            .configure(
                thompson::Config::new()
                    .utf8(false)
                    .which_captures(WhichCaptures::None),
            )
            .build_from_hir(regex.hir())
            .map_err(|cause| fail(&cause))?;
        let dfa = DFA::builder()
            .configure(
                DFA::config()
                    .match_kind(MatchKind::All)
                    .skip_cache_capacity_check(true),
            )
            .build_from_nfa(nfa)
            .map_err(|cause| fail(&cause))?;
        Ok(Self {
            id: pattern.id,
            dfa,
        })
    }

    fn start(&self, cache: &mut Cache) -> LazyStateID {
        (self.dfa.start_state(cache, &start::Config::new())).expect(NEVER_GIVES_UP)
    }
}

impl Searcher for Search {
    fn walker(&self) -> Box<dyn Walker + '_> {
        let mut cache = self.dfa.create_cache();
        Box::new(Walk {
            search: self,
            state: self.start(&mut cache),
            cache,
            position: 0,
        })
    }
}

struct Walk<'a> {
    search: &'a Search,
    cache: Cache,
    state: LazyStateID,
    position: u64,
}

impl Walker for Walk<'_> {
    /// The DFA shows a match one step late. No regex looks past its match, so the step that would
    /// end the input shows the same as the next byte's.
    fn feed(&mut self, bytes: &[u8], hits: &mut Vec<Hit>) {
        let Search { id, dfa } = self.search;
        for (index, &byte) in bytes.iter().enumerate() {
            self.state = dfa
                .next_state(&mut self.cache, self.state, byte)
                .expect(NEVER_GIVES_UP);
            if index > 0 && self.state.is_match() {
                hits.push(Hit {
                    end: self.position,
                    id: *id,
                });
            }
            self.position += 1;
        }
        if !bytes.is_empty() {
            // A step may clear the cache, and with it the state that the next piece goes on from.
            let (clears, spare) = (
                self.cache.clear_count(),
                self.is_nearly_full().then(|| self.cache.clone()),
            );
            if dfa
                .next_eoi_state(&mut self.cache, self.state)
                .expect(NEVER_GIVES_UP)
                .is_match()
            {
                hits.push(Hit {
                    end: self.position,
                    id: *id,
                });
            }
            if self.cache.clear_count() != clears {
                self.cache = spare.expect("only a cache that is nearly full is cleared");
            }
        }
    }

    fn finish(&mut self, _: &mut Vec<Hit>) {
        self.state = self.search.start(&mut self.cache);
        self.position = 0;
    }
}

impl Walk<'_> {
    /// Whether one more state might not fit. A state takes up to five bytes for each of the NFA's.
    fn is_nearly_full(&self) -> bool {
        let dfa = &self.search.dfa;
        self.cache.memory_usage() + 32 * dfa.get_nfa().states().len() + (1 << 16)
            >= dfa.get_config().get_cache_capacity()
    }
}
