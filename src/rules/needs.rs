//! What the condition of a YARA rule or a logical signature needs of its strings. The condition is the
//! host's to decide, so the rule is a candidate wherever those are there.

use super::{Entry, Omission, Outcome};
use crate::pattern::{Body, Check, Choice, Class};

/// A rule with more strings isn't searched for those that it can't do without.
const MAX_TRIED: usize = 256;

/// Holds wherever the condition does.
pub enum Need {
    /// It may hold with no string.
    Nothing,
    /// One of the rule's strings, by its place.
    String(usize),
    AtLeast(usize, Vec<Need>),
}

/// A string as a pattern with its `nocase`; or why it isn't looked for.
pub type Sought = Result<(Body, bool), String>;

impl Need {
    pub fn all(needs: Vec<Self>) -> Self {
        Self::AtLeast(needs.len(), needs)
    }

    pub fn any(needs: Vec<Self>) -> Self {
        Self::AtLeast(1, needs)
    }

    fn is_met(&self, may_occur: &dyn Fn(usize) -> bool) -> bool {
        match self {
            Self::Nothing => true,
            Self::String(index) => may_occur(*index),
            Self::AtLeast(least, needs) => {
                needs.iter().filter(|need| need.is_met(may_occur)).count() >= *least
            }
        }
    }

    /// What a core checks of a rule with these strings.
    fn check(&self, strings: &[Sought]) -> Check {
        let bodies = || strings.iter().flatten().cloned();
        if bodies().next().is_none() || self.is_met(&|index| strings[index].is_err()) {
            let mut check = Check::default();
            check.lower(
                Class::NotCovered,
                "its condition can hold with none of its patterns",
            );
            return check;
        }
        let tried = strings.iter().enumerate().take(MAX_TRIED);
        let needed = tried.filter(|&(own, _)| !self.is_met(&|index| index != own));
        let needed: Vec<_> = needed
            .filter_map(|(_, string)| string.clone().ok())
            .collect();
        let mut check = Check::of_patterns(&needed);
        check.conditions.choice = needed.is_empty().then(|| Choice {
            bodies: bodies().collect(),
        });
        check.leave_to_host("the condition");
        check
    }

    /// The entry of a rule with these strings. `caveats` say how they match more than they were written to.
    pub fn entry(
        &self,
        line: usize,
        name: String,
        strings: Vec<Sought>,
        caveats: &[String],
    ) -> Entry {
        let check = self.check(&strings);
        let unsought = strings.iter().find_map(|string| string.as_ref().err());
        let warning = unsought.map(|why| format!("a string of {name} isn't looked for: {why}"));
        let bodies: Vec<_> = strings.into_iter().flatten().collect();
        let outcome = match bodies.is_empty() {
            true => Outcome::Unused(Omission::NoContent),
            false => Outcome::Used(bodies),
        };
        Entry {
            check: Some(check),
            caveat: (!caveats.is_empty()).then(|| caveats.join("; ")),
            warning,
            ..Entry::new(line, Some(name), outcome)
        }
    }
}
