//! A YAML document as a tree, in time and memory that grow only as the file does.

use std::borrow::Cow;
use std::rc::Rc;

use libyaml_safer::{EventData, Parser};
use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::rules::source::Source;

/// How deep lists and mappings may nest. No file of patgen's needs more than five levels.
const MAX_DEPTH: usize = 32;

/// The most that aliases may stand for, all together.
const MAX_ALIASED: usize = 16 << 20;

/// What a node counts for beside its text.
const NODE_SIZE: usize = 32;

pub struct Node {
    pub line: usize,
    pub value: Value,
    /// Its bytes and its levels, with aliases written out.
    size: usize,
    height: usize,
}

pub enum Value {
    /// As it was written. Only a plain one can be a number, a truth value or null.
    Scalar {
        text: String,
        is_plain: bool,
    },
    List(Vec<Rc<Node>>),
    /// Each key, and then its value.
    Mapping(Vec<Rc<Node>>),
}

impl Node {
    fn new(line: usize, value: Value) -> Self {
        let (length, children) = match &value {
            Value::Scalar { text, .. } => (text.len(), &[][..]),
            Value::List(children) | Value::Mapping(children) => (0, &children[..]),
        };
        Self {
            line,
            size: NODE_SIZE + length + children.iter().map(|child| child.size).sum::<usize>(),
            height: 1 + children.iter().map(|child| child.height).max().unwrap_or(0),
            value,
        }
    }

    pub fn text(&self) -> Option<&str> {
        match &self.value {
            Value::Scalar { text, .. } => Some(text),
            _ => None,
        }
    }

    pub fn is_null(&self) -> bool {
        matches!(&self.value, Value::Scalar { text, is_plain: true }
            if matches!(text.as_str(), "" | "~" | "null" | "Null" | "NULL"))
    }

    /// A list's items. Null has none.
    pub fn items(&self) -> Option<&[Rc<Self>]> {
        match &self.value {
            Value::List(items) => Some(items),
            _ => self.is_null().then_some(&[]),
        }
    }

    /// A mapping's keys, each with its line and its value, if the keys are scalars. Null has none.
    pub fn entries(&self) -> Option<Vec<(&str, usize, &Self)>> {
        let Value::Mapping(nodes) = &self.value else {
            return self.is_null().then(Vec::new);
        };
        let pairs = nodes.as_chunks().0.iter();
        (pairs.map(|[key, value]| Some((key.text()?, key.line, &**value)))).collect()
    }
}

/// A list or a mapping whose end hasn't come.
struct Open {
    line: usize,
    anchor: Option<String>,
    children: Vec<Rc<Node>>,
}

#[derive(Default)]
struct Composer {
    open: Vec<Open>,
    anchors: FxHashMap<String, Rc<Node>>,
    aliased: usize,
    root: Option<Rc<Node>>,
}

/// A file's one document, if it has any.
pub fn parse(source: &Source) -> Result<Option<Rc<Node>>> {
    let bad = |line, cause: &str| source.error(line, &format!("bad YAML: {cause}"));
    let text = unicode(source);
    let mut parser = Parser::new();
    let mut input = text.as_bytes();
    parser.set_input_string(&mut input);
    let mut composer = Composer::default();
    let mut line = 1;
    for event in parser {
        let event = event.map_err(|error| {
            let line = error
                .problem_mark()
                .map_or(line, |mark| mark.line as usize + 1);
            bad(
                line,
                &[error.problem(), error.context().unwrap_or_default()].join(" "),
            )
        })?;
        line = event.start_mark.line as usize + 1;
        composer
            .take(event.data, line)
            .map_err(|cause| bad(line, &cause))?;
    }
    Ok(composer.root)
}

/// YAML is Unicode, so a file that isn't UTF-8 is taken as Latin-1.
fn unicode(source: &Source) -> Cow<'_, str> {
    std::str::from_utf8(source.text()).map_or_else(
        |_| source.text().iter().copied().map(char::from).collect(),
        Cow::Borrowed,
    )
}

impl Composer {
    fn take(&mut self, event: EventData, line: usize) -> Result<(), String> {
        match event {
            EventData::DocumentStart { .. } if self.root.is_some() => {
                return Err("a file may have only one document".into());
            }
            EventData::Scalar {
                anchor,
                value: text,
                plain_implicit: is_plain,
                ..
            } => self.add(
                Node::new(line, Value::Scalar { text, is_plain }).into(),
                anchor,
            ),
            EventData::SequenceStart { anchor, .. } | EventData::MappingStart { anchor, .. } => {
                self.check_depth(1)?;
                self.open.push(Open {
                    line,
                    anchor,
                    children: Vec::new(),
                });
            }
            EventData::SequenceEnd => self.close(Value::List),
            EventData::MappingEnd => self.close(Value::Mapping),
            EventData::Alias { anchor } => {
                let node = self.anchors.get(&anchor).cloned();
                let node = node.ok_or("an alias has no finished anchor before it")?;
                self.check_depth(node.height)?;
                self.aliased += node.size;
                if self.aliased > MAX_ALIASED {
                    return Err(format!(
                        "its aliases stand for over {} MB",
                        MAX_ALIASED >> 20
                    ));
                }
                self.add(node, None);
            }
            _ => {}
        }
        Ok(())
    }

    fn check_depth(&self, more: usize) -> Result<(), String> {
        match self.open.len() + more {
            ..=MAX_DEPTH => Ok(()),
            _ => Err(format!("it nests more than {MAX_DEPTH} deep")),
        }
    }

    fn close(&mut self, kind: fn(Vec<Rc<Node>>) -> Value) {
        if let Some(open) = self.open.pop() {
            self.add(
                Node::new(open.line, kind(open.children)).into(),
                open.anchor,
            );
        }
    }

    fn add(&mut self, node: Rc<Node>, anchor: Option<String>) {
        self.anchors
            .extend(anchor.map(|anchor| (anchor, node.clone())));
        match self.open.last_mut() {
            Some(parent) => parent.children.push(node),
            None => self.root = Some(node),
        }
    }
}
