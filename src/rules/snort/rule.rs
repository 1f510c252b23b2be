//! What one Snort rule's options mean.

use super::dialect::Dialects;
use super::keywords::{Modifier, Role, URI};
use super::lines::words;
use super::options::{Quoted, RuleOption};
use super::{header_tests, numbers, scope};
use crate::pattern::text::{self, excerpt};
use crate::pattern::{Action, Body, Check, Class, Step};
use crate::rules::buffers::{Buffer, Message};
use crate::rules::conditions::{self, Builder, Built};
use crate::rules::content::{self, Notation};
use crate::rules::forms::Form;

/// What a keyword that patgen doesn't know is taken to select.
const UNKNOWN_BUFFER: Buffer = Buffer {
    form: Form::Plain,
    message: Message::Any,
};

/// What tells a rule, and a version of it, from the others.
#[derive(Clone, Copy, Debug, Default)]
pub struct Identity {
    pub gid: u64,
    pub sid: Option<u64>,
    pub revision: u64,
}

impl Identity {
    pub fn of(options: &[RuleOption]) -> Result<Self, String> {
        let mut identity = Self {
            gid: 1,
            ..Self::default()
        };
        for option in options {
            let number = || {
                option.text().parse().map_err(|_| {
                    let value = excerpt(option.value, 30);
                    format!("the {} `{value}` is not a number", option.name)
                })
            };
            match &*option.name {
                "gid" => identity.gid = number()?,
                "sid" => identity.sid = Some(number()?),
                "rev" => identity.revision = number().unwrap_or(0),
                _ => {}
            }
        }
        Ok(identity)
    }

    pub fn name(&self) -> Option<String> {
        Some(format!("{}:{}", self.gid, self.sid?))
    }
}

pub struct SnortRule<'a> {
    pub message: Option<String>,
    pub action: Action,
    pub built: Built,
    /// The services that it applies to on any port. An empty name is one that its buffers imply.
    pub services: Vec<&'a str>,
    pub warning: Option<String>,
}

struct Interpreter<'a> {
    dialects: Dialects,
    nocase: bool,
    /// Whether the rule's header names HTTP, as only Suricata holds it to.
    is_http: bool,
    builder: Builder,
    message: Option<String>,
    alerts: Option<bool>,
    services: Vec<&'a str>,
    warning: Option<String>,
    /// For the last content: the bytes in a character, and whether its lowest comes first.
    width: usize,
    little_endian: bool,
}

impl<'a> SnortRule<'a> {
    pub fn new(
        header: &[u8],
        options: &[RuleOption<'a>],
        dialects: Dialects,
        nocase: bool,
    ) -> Result<Self, String> {
        let protocol = words(header).nth(1).unwrap_or_default();
        let mut rule = Interpreter {
            dialects,
            is_http: dialects.meets(Dialects::SURICATA) && matches!(protocol, b"http" | b"http1"),
            nocase,
            builder: Builder::default(),
            message: None,
            alerts: None,
            services: Vec::new(),
            warning: None,
            width: 1,
            little_endian: false,
        };
        rule.builder.two_way = rule.is_snort3() || words(header).any(|word| word == b"=>");
        options.iter().try_for_each(|option| rule.apply(option))?;
        let verb = text::name(words(header).next().unwrap_or_default()).to_ascii_lowercase();
        let reads_payload = rule.builder.reads_payload();
        let mut built = rule.builder.finish();
        let protocol = text::name(protocol).to_ascii_lowercase();
        scope::complete(&mut built.scope, &protocol, options, reads_payload);
        if dialects == Dialects::SURICATA {
            open_windows_before_start(&mut built.check);
        }
        Ok(Self {
            message: rule.message,
            action: Action::new(&verb, rule.alerts),
            built,
            services: rule.services,
            warning: rule.warning,
        })
    }
}

impl<'a> Interpreter<'a> {
    fn is_snort3(&self) -> bool {
        self.dialects == Dialects::SNORT3
    }

    fn leave_to_host(&mut self, option: &RuleOption) {
        self.builder.check.leave_to_host(&option.name);
    }

    fn move_unseen(&mut self, option: &RuleOption) {
        self.leave_to_host(option);
        self.builder.move_cursor();
    }

    fn test(&mut self, reading: Option<numbers::Reading>, option: &RuleOption) {
        if reading.as_ref().is_none_or(|reading| reading.is_wider) {
            self.leave_to_host(option);
        }
        if let Some(reading) = reading {
            self.builder.test(reading.step);
        }
    }

    fn apply(&mut self, option: &RuleOption<'a>) -> Result<(), String> {
        let Some(role) = option.role(self.dialects) else {
            self.unknown_option(option);
            return Ok(());
        };
        if let Some(quoted) = &option.content {
            self.content(quoted)?;
        }
        match role {
            Role::Content => {}
            Role::UriContent => self.builder.move_last(URI),
            Role::Note => self.note(option),
            Role::HeaderTest(byte) => {
                let test = header_tests::read(byte, option, self.dialects);
                self.builder.check.conditions.header_tests.extend(test);
            }
            Role::ByteTest => self.test(numbers::byte_test(option), option),
            Role::DataTest => self.test(numbers::isdataat(option, self.dialects), option),
            Role::ByteJump => match numbers::byte_jump(option) {
                None => self.move_unseen(option),
                jump => self.test(jump, option),
            },
            Role::Test => {
                self.leave_to_host(option);
                if option.name == "flowbits" && option.text() == "noalert" {
                    self.alerts = Some(false);
                }
            }
            Role::Move => self.move_unseen(option),
            Role::Digest => {
                self.leave_to_host(option);
                // Its modifiers are taken for those of the content before.
                if let Some(last) = self.builder.contents.last_mut() {
                    last.in_doubt = true;
                }
                self.builder.move_cursor();
            }
            Role::Modifier(Modifier::Width | Modifier::Endian) => self.doubt_last_content(option),
            Role::Modifier(modifier) => self.modify(modifier, option)?,
            Role::BufferModifier(buffer) if !self.builder.contents.is_empty() => {
                self.builder.move_last(buffer)
            }
            Role::Sticky(buffer) | Role::BufferModifier(buffer) => self.select(buffer, option),
            Role::Transform(transform) => self.builder.selection().transforms.push(transform),
            Role::Absent => {
                self.leave_to_host(option);
                self.builder.selection().in_doubt = true;
            }
            Role::PacketSize => {
                let with_ends = self.dialects.meets(Dialects::SNORT2);
                match conditions::size(option.text(), with_ends) {
                    Some(size) => self.builder.limit_size(size),
                    None => self.leave_to_host(option),
                }
            }
            Role::BufferSize => {
                self.leave_to_host(option);
                self.builder.selection().size = option.text().parse().ok();
            }
        }
        Ok(())
    }

    fn note(&mut self, option: &RuleOption<'a>) {
        self.services.extend(option.services());
        match &*option.name {
            "msg" => self.message = Some(message(option.value)),
            "noalert" => self.alerts = Some(false),
            "alert" => self.alerts = Some(true),
            "flow" => self.builder.sender = scope::sender(option),
            _ => {}
        }
    }

    fn select(&mut self, mut buffer: Buffer, option: &RuleOption) {
        if self.is_snort3() && buffer != Buffer::PACKET {
            self.services.push("");
            if option.items().any(|item| item == "request") {
                buffer.message = Message::Request;
            }
        }
        if self.is_http && buffer.form == Form::File {
            buffer.form = Form::Body;
        }
        self.builder.select(buffer);
    }

    fn content(&mut self, quoted: &Quoted) -> Result<(), String> {
        let notation = self.dialects.notation();
        let bytes = content::decode(quoted.text, notation)?;
        if bytes.is_empty() {
            return Err("a content is empty".into());
        }
        if notation != Notation::Snort3 && self.warning.is_none() {
            self.warning = content::dropped_backslash(quoted.text);
        }
        (self.builder).content(Body::literal(bytes)?, self.nocase, quoted.negated);
        (self.width, self.little_endian) = (1, false);
        for modifier in quoted.modifiers() {
            match modifier.role(self.dialects) {
                Some(Role::Modifier(known)) => self.modify(known, &modifier)?,
                Some(Role::BufferModifier(buffer) | Role::Sticky(buffer)) => {
                    self.builder.move_last(buffer)
                }
                Some(Role::Note) => {}
                _ => self.doubt_last_content(&modifier),
            }
        }
        self.widen()
    }

    fn modify(&mut self, modifier: Modifier, option: &RuleOption) -> Result<(), String> {
        let in_packet = self.builder.selection().is_packet();
        let Some(content) = self.builder.contents.last_mut() else {
            if matches!(modifier, Modifier::Nocase | Modifier::FastPattern) {
                return Err(format!("{} has no content before it", option.name));
            }
            self.leave_to_host(option);
            return Ok(());
        };
        match (modifier, option.text()) {
            (Modifier::Place(place), number) => content.place(place, self.dialects.place(number)),
            (Modifier::Nocase, _) => content.term.nocase = true,
            (Modifier::FastPattern, _) => content.fast_pattern = true,
            (Modifier::StartsWith, _) => content.starts_buffer = true,
            // Suricata judges this by the first occurrence, whatever the packet ends with.
            (Modifier::EndsWith, _) if content.term.negated && in_packet => content.in_doubt = true,
            (Modifier::EndsWith, _) => content.term.at_end = true,
            (Modifier::Width, "8") => self.width = 1,
            (Modifier::Width, "16") => self.width = 2,
            (Modifier::Width, "32") => self.width = 4,
            (Modifier::Width, _) => return Err("width must be 8, 16 or 32".into()),
            (Modifier::Endian, "big") => self.little_endian = false,
            (Modifier::Endian, "little") => self.little_endian = true,
            (Modifier::Endian, _) => return Err("endian must be big or little".into()),
        }
        Ok(())
    }

    /// Gives each byte of the last content the width of a character.
    fn widen(&mut self) -> Result<(), String> {
        let last = self.builder.contents.last_mut().filter(|_| self.width > 1);
        let Some(body) = last.map(|content| &mut content.term.body) else {
            return Ok(());
        };
        if let Body::Literal(bytes) = body {
            let mut wide = vec![0; bytes.len() * self.width];
            let first = if self.little_endian {
                0
            } else {
                self.width - 1
            };
            for (place, &byte) in wide[first..].iter_mut().step_by(self.width).zip(&*bytes) {
                *place = byte;
            }
            *body = Body::literal(wide)?;
        }
        Ok(())
    }

    /// It may select a buffer or transform one. Outside Snort 3 it may also modify a content.
    fn unknown_option(&mut self, option: &RuleOption) {
        match self.is_snort3() {
            true => self.warn_of_unknown(option),
            false => self.doubt_last_content(option),
        }
        self.builder.select(UNKNOWN_BUFFER).in_doubt = true;
    }

    fn doubt_last_content(&mut self, option: &RuleOption) {
        self.warn_of_unknown(option);
        if let Some(content) = self.builder.contents.last_mut() {
            content.in_doubt = true;
        }
    }

    fn warn_of_unknown(&mut self, option: &RuleOption) {
        let name = excerpt(option.name.as_bytes(), 40);
        let reason = format!("patgen doesn't know {name}");
        self.warning = Some(format!(
            "{reason}, so it leaves out the contents that this may change, and reports the rule more widely"
        ));
        self.builder.check.lower(Class::Candidate, reason);
    }
}

/// Where a negative `distance` puts the end of a `within` before the packet's start, Suricata searches
/// the whole packet.
fn open_windows_before_start(check: &mut Check) {
    let mut least_cursor = 0;
    let mut is_opened = false;
    for step in &mut check.conditions.steps {
        match step {
            Step::Term(term) if !term.negated => {
                let base = if term.relative { least_cursor } else { 0 };
                let first = base + term.from;
                let closed = term
                    .within
                    .take_if(|within| term.relative && first + *within < 0);
                is_opened |= closed.is_some();
                least_cursor = first.max(0) + term.body.characters() as i64;
            }
            Step::ByteJump(_) => least_cursor = 0,
            _ => {}
        }
    }
    if is_opened {
        check.lower(
            Class::Candidate,
            "a `within` that may end before the packet's start",
        );
    }
}

/// A `msg` without its quotes and backslashes.
fn message(value: &[u8]) -> String {
    let value = value
        .strip_prefix(b"\"")
        .map_or(value, |rest| rest.strip_suffix(b"\"").unwrap_or(rest));
    let mut escaped = false;
    let kept = |byte: &u8| {
        escaped = !escaped && *byte == b'\\';
        !escaped
    };
    text::name(&value.iter().copied().filter(kept).collect::<Vec<_>>())
}
