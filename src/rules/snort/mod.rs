//! Snort 2, Snort 3 and Suricata rules.

mod dialect;
mod disable;
mod header_tests;
mod keywords;
mod lines;
mod numbers;
mod options;
mod ports;
mod quotes;
mod rule;
mod scope;
mod select;
mod variable_files;

use super::source::Source;
use super::{Entry, Omission, Outcome, ReadOptions, Version, conditions};
use crate::error::Result;
pub use dialect::Dialect;
use dialect::Dialects;
use disable::Disabled;
use lines::{Layout, Statement};
pub use lines::{has_spread_rule, is_setting, resembles_rule, uncomment};
use options::{Quoting, RuleOption};
pub use ports::Variables;
use rule::{Identity, SnortRule};

/// The options, with the files that they name read.
pub struct Reader<'a> {
    options: &'a ReadOptions,
    disabled: Disabled,
    variables: Variables,
}

/// A statement before its file's dialect is known.
struct Draft<'a> {
    statement: &'a Statement,
    /// As Snort 2 and Suricata cut them.
    options: Result<Vec<RuleOption<'a>>, String>,
    fits: Dialects,
}

impl<'a> Draft<'a> {
    fn new(statement: &'a Statement) -> Self {
        let text = &statement.text;
        let options = options::split(text, Quoting::Classic);
        let fits = match &options {
            Ok(options) => options::dialects(lines::header(text), options),
            Err(_) if options::split(text, Quoting::Snort3).is_ok() => Dialects::SNORT3,
            Err(_) => Dialects::NONE,
        };
        Self {
            statement,
            options,
            fits,
        }
    }

    fn options(self, dialects: Dialects) -> Result<Vec<RuleOption<'a>>, String> {
        match dialects {
            Dialects::SNORT3 => options::split(&self.statement.text, Quoting::Snort3),
            _ => self.options,
        }
    }
}

fn drafts(statements: &[Statement]) -> Vec<Draft<'_>> {
    statements.iter().map(Draft::new).collect()
}

/// The dialects that each live rule fits.
fn fits<'a>(drafts: &'a [Draft]) -> impl Iterator<Item = Dialects> + Clone + 'a {
    let live = drafts.iter().filter(|draft| !draft.statement.commented);
    live.map(|draft| draft.fits)
}

fn count_unfit(drafts: &[Draft]) -> usize {
    fits(drafts).filter(|&fit| fit == Dialects::NONE).count()
}

impl<'a> Reader<'a> {
    pub fn new(options: &'a ReadOptions) -> Result<Self> {
        Ok(Self {
            options,
            disabled: Disabled::read(options)?,
            variables: Variables::read(options)?,
        })
    }

    /// A file's rules, and its dialect.
    pub(super) fn read(&self, source: &Source) -> (Vec<Entry>, Dialect) {
        let given = self.options.dialect.map(Dialects::only);
        let entries = |drafts: Vec<Draft>, file: Dialects| {
            let entries = drafts
                .into_iter()
                .map(|draft| self.entry(draft, file, source));
            (entries.collect(), file.first())
        };
        let statements = lines::statements(source, Layout::Lines);
        let by_lines = drafts(&statements);
        let file = given.unwrap_or_else(|| Dialects::commonest(fits(&by_lines)));
        let unfit = count_unfit(&by_lines);
        if file != Dialects::SNORT3 && (given.is_some() || unfit == 0) {
            return entries(by_lines, file);
        }
        // What no dialect reads line by line may be Snort 3's comments.
        let statements = lines::statements(source, Layout::Free);
        let free = drafts(&statements);
        if file != Dialects::SNORT3 && count_unfit(&free) >= unfit {
            return entries(by_lines, file);
        }
        let file = given.unwrap_or_else(|| Dialects::commonest(fits(&free)));
        entries(free, (file & Dialects::SNORT3).or(file))
    }

    fn entry(&self, draft: Draft, file: Dialects, source: &Source) -> Entry {
        // A file may have been put together from the rules of several IDSs.
        let dialects = match self.options.dialect {
            Some(_) => file,
            None => (file & draft.fits).or(draft.fits).or(file),
        };
        let statement = draft.statement;
        let options = draft.options(dialects);
        if statement.commented {
            let name = options.and_then(|options| Identity::of(&options));
            let name = name.ok().and_then(|identity| identity.name());
            return Entry::new(
                statement.line,
                name,
                Outcome::Unused(Omission::CommentedOut),
            );
        }
        let entry =
            options.and_then(|options| self.live_entry(statement, &options, dialects, source));
        let mut entry =
            entry.unwrap_or_else(|cause| Entry::new(statement.line, None, Outcome::Invalid(cause)));
        if !file.meets(dialects) {
            let own = dialects.first().name();
            let usual = file.first().name();
            entry.warning.get_or_insert_with(|| {
                format!("this is read as a rule for {own}, and the file's others for {usual}")
            });
        }
        entry
    }

    fn live_entry(
        &self,
        Statement { line, text, .. }: &Statement,
        options: &[RuleOption],
        dialects: Dialects,
        source: &Source,
    ) -> Result<Entry, String> {
        let identity = Identity::of(options)?;
        let header = lines::header(text);
        let rule = SnortRule::new(header, options, dialects, self.options.nocase)?;
        let mut entry = Entry {
            message: rule.message,
            action: rule.action,
            ..Entry::new(*line, identity.name(), Outcome::Unused(Omission::Disabled))
        };
        if self
            .disabled
            .covers(identity, text, source.label().as_ref())
        {
            return Ok(entry);
        }
        (entry.outcome, entry.off_wire) = select::patterns(&rule.built, self.options.select);
        let mut check = rule.built.check;
        let header = String::from_utf8_lossy(header);
        (check.conditions.header, entry.caveat) =
            (self.variables).header(&header, &rule.services, dialects.first());
        conditions::require_a_test(&mut check);
        entry.check = Some(check);
        entry.scope = rule.built.scope;
        entry.warning = rule.warning;
        entry.version = identity.sid.map(|_| Version {
            revision: identity.revision,
            replaces_equal: dialects.first() != Dialect::Suricata,
        });
        Ok(entry)
    }
}
