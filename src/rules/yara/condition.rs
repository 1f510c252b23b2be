//! What a YARA condition needs of its rule's strings.

use boreal_parser::expression::{Expression, ExpressionKind as Kind, ForSelection, VariableSet};
use boreal_parser::rule::Rule;

use crate::rules::needs::Need;

struct Reader<'a> {
    rule: &'a Rule,
    /// In the body of a `for`, the string that `$` stands for.
    current: Option<usize>,
}

pub fn need(rule: &Rule) -> Need {
    let reader = Reader {
        rule,
        current: None,
    };
    reader.need(&rule.condition)
}

fn integer(expression: &Expression) -> Option<i64> {
    match expression.expr {
        Kind::Integer(value) => Some(value),
        _ => None,
    }
}

impl Reader<'_> {
    fn need(&self, expression: &Expression) -> Need {
        let each = |parts: &[Expression]| parts.iter().map(|part| self.need(part)).collect();
        match &expression.expr {
            Kind::And(parts) => Need::all(each(parts)),
            Kind::Or(parts) => Need::any(each(parts)),
            Kind::Variable(name)
            | Kind::Count(name)
            | Kind::VariableAt {
                variable_name: name,
                ..
            }
            | Kind::VariableIn {
                variable_name: name,
                ..
            } => self.string(name),
            Kind::Cmp {
                left,
                right,
                less_than,
                can_be_equal,
            } => {
                let (low, high) = if *less_than {
                    (left, right)
                } else {
                    (right, left)
                };
                let least = integer(low).map(|value| value.saturating_add((!can_be_equal).into()));
                self.counted(high, least)
            }
            Kind::Eq(left, right) => Need::all(vec![
                self.counted(left, integer(right)),
                self.counted(right, integer(left)),
            ]),
            Kind::For {
                selection,
                set,
                body,
            } => self.some_of(selection, set, body.as_deref()),
            Kind::ForIn { selection, set, .. } | Kind::ForAt { selection, set, .. } => {
                self.some_of(selection, set, None)
            }
            _ => Need::Nothing,
        }
    }

    fn string(&self, name: &str) -> Need {
        let place = match name {
            "" => self.current,
            _ => (self.rule.variables.iter()).position(|string| string.name == name),
        };
        place.map_or(Need::Nothing, Need::String)
    }

    /// What it takes for an expression to be at least some number.
    fn counted(&self, expression: &Expression, least: Option<i64>) -> Need {
        match &expression.expr {
            Kind::Count(name)
            | Kind::CountInRange {
                variable_name: name,
                ..
            } if least > Some(0) => self.string(name),
            _ => Need::Nothing,
        }
    }

    /// `2 of ($a*)`, or `for 2 of ($a*) : (body)`.
    fn some_of(
        &self,
        selection: &ForSelection,
        set: &VariableSet,
        body: Option<&Expression>,
    ) -> Need {
        let strings = &self.rule.variables;
        // A string that the set names twice counts twice.
        let named = set.elements.iter().flat_map(|element| {
            (0..strings.len()).filter(|&index| match element.is_wildcard {
                true => strings[index].name.starts_with(&element.name),
                false => strings[index].name == element.name,
            })
        });
        let them = (0..strings.len()).filter(|_| set.elements.is_empty());
        let need = |index| match body {
            None => Need::String(index),
            // YARA allows no such loop within another.
            Some(_) if self.current.is_some() => Need::Nothing,
            Some(body) => {
                let inner = Reader {
                    rule: self.rule,
                    current: Some(index),
                };
                inner.need(body)
            }
        };
        let needs: Vec<_> = named.chain(them).map(need).collect();
        let least = match selection {
            ForSelection::Any => 1,
            ForSelection::All => needs.len(),
            ForSelection::None => 0,
            ForSelection::Expr { expr, as_percent } => {
                let number = integer(expr).and_then(|value| usize::try_from(value).ok());
                let number = number.unwrap_or(0);
                if *as_percent { number.min(1) } else { number }
            }
        };
        Need::AtLeast(least, needs)
    }
}
