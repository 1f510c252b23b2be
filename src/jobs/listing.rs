//! The lines that `scan` and `sim` print.

use std::io::Write;

use serde_json::{Value, json};

use crate::error::{Error, Result};
use crate::pattern::text::{append_first, printable};
use crate::pattern::{Action, Hit, PatternId, Protocol, Report, RuleSet, SENTINEL, Subject};
use crate::traffic::About;

/// What `scan` and `sim` report, and how they print it.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Printing")]
#[non_exhaustive]
pub struct PrintOptions {
    /// Print JSON lines, with the field names of Suricata's EVE alerts
    #[arg(long)]
    pub json: bool,
    /// Select only these groups for every packet, with commas between [default: all]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub use_groups: Option<Vec<String>>,
}

impl PrintOptions {
    /// A bit for each of the set's groups that isn't selected.
    pub(super) fn unselected(&self, set: &RuleSet) -> Result<u64> {
        let Some(names) = &self.use_groups else {
            return Ok(0);
        };
        names
            .iter()
            .filter(|name| !name.is_empty())
            .try_fold(u64::MAX, |bits, name| {
                let group = set.groups.iter().position(|known| known == name);
                Ok(bits
                    & !(1
                        << group.ok_or_else(|| {
                            Error::input(format!("--use-groups: there is no group {name:?}"))
                        })?))
            })
    }
}

/// Text that is appended very often. Most is short, and a copy of a fixed size needs no call.
#[derive(Clone, Default)]
struct Piece {
    padded: Vec<u8>,
    length: usize,
}

impl Piece {
    const SHORT: usize = 32;

    fn new(text: &str) -> Self {
        let mut piece = Self::default();
        piece.push(text);
        piece
    }

    fn push(&mut self, text: &str) {
        self.padded.truncate(self.length);
        self.padded.extend_from_slice(text.as_bytes());
        self.length += text.len();
        self.padded.resize(self.length.max(Self::SHORT), 0);
    }

    fn append_to(&self, lines: &mut Vec<u8>) {
        match <&[u8; Self::SHORT]>::try_from(&self.padded[..]) {
            Ok(short) => append_first(short, self.length, lines),
            Err(_) => lines.extend_from_slice(&self.padded),
        }
    }
}

/// What is known of each id.
#[derive(Default)]
pub struct Listing {
    json: bool,
    /// The end of its line, from the id on.
    tails: Vec<Piece>,
    names: Vec<String>,
    groups: Vec<u64>,
}

impl Listing {
    pub fn new(set: &RuleSet, report: Report, json: bool) -> Self {
        let mut listing = Self {
            json,
            ..Self::default()
        };
        listing.add(set, report);
        listing
    }

    /// Takes in the ids of a later set of the same core.
    pub fn add(&mut self, set: &RuleSet, report: Report) {
        for subject in set.subjects(report) {
            let id = subject.id as usize;
            let name = printable(subject.name.as_bytes());
            let ids = self.tails.len().max(id + 1);
            self.tails.resize(ids, Piece::default());
            self.names.resize(ids, "?".into());
            self.groups.resize(ids, 0);
            let tail = match self.json {
                true => eve_tail(&subject, report),
                false => format!("\t{id}\t{name}\n"),
            };
            self.tails[id] = Piece::new(&tail);
            (self.names[id], self.groups[id]) = (name, subject.groups);
        }
    }

    /// An id's printed name. A faulty core may report one that has none.
    pub fn name(&self, id: PatternId) -> &str {
        self.names.get(id as usize).map_or("?", String::as_str)
    }

    /// Drops the sorted hits that give no record: a sentinel's, and those that are only in groups that
    /// a packet leaves out.
    pub fn select(&self, hits: &mut Vec<Hit>, unselected: u64) {
        hits.pop_if(|last| last.id == SENTINEL);
        if unselected != 0 {
            hits.retain(|hit| {
                self.groups
                    .get(hit.id as usize)
                    .is_none_or(|&groups| is_selected(groups, unselected))
            });
        }
    }

    pub fn append(&self, packet: u64, about: &About, hits: &[Hit], lines: &mut Vec<u8>) {
        if hits.is_empty() {
            return;
        }
        let head = if self.json {
            eve_head(packet, about)
        } else {
            format!("{packet}\t")
        };
        let head = Piece::new(&head);
        let mut number = itoa::Buffer::new();
        // The ends of neighbouring hits mostly differ only in their last three digits.
        let mut thousands = 0;
        let mut start = head.clone();
        for hit in hits {
            if hit.end / 1000 != thousands {
                thousands = hit.end / 1000;
                start = head.clone();
                start.push(if thousands > 0 {
                    number.format(thousands)
                } else {
                    ""
                });
            }
            start.append_to(lines);
            let rest = (hit.end % 1000) as u32;
            let digits = if thousands > 0 {
                3
            } else {
                1 + usize::from(rest > 9) + usize::from(rest > 99)
            };
            let text = u32::from_le_bytes(
                [rest / 100, rest / 10 % 10, rest % 10, 0].map(|digit| b'0' + digit as u8),
            );
            append_first(&(text >> (8 * (3 - digits))).to_le_bytes(), digits, lines);
            match self
                .tails
                .get(hit.id as usize)
                .filter(|tail| tail.length > 0)
            {
                Some(tail) => tail.append_to(lines),
                None if self.json => {
                    lines.extend_from_slice(format!(",\"id\":{}}}\n", hit.id).as_bytes())
                }
                None => lines.extend_from_slice(format!("\t{}\t?\n", hit.id).as_bytes()),
            }
        }
    }
}

/// Whether something in these groups counts for a packet that leaves those out.
pub fn is_selected(groups: u64, unselected: u64) -> bool {
    groups == 0 || groups & !unselected != 0
}

/// A JSON line up to the value of `end`.
fn eve_head(packet: u64, about: &About) -> String {
    let mut fields: Vec<(&str, Value)> = Vec::new();
    if let Some((number, micros)) = about.frame {
        let time = micros.and_then(|micros| jiff::Timestamp::from_microsecond(micros).ok());
        fields.extend(time.map(|time| {
            (
                "timestamp",
                format!("{time:.6}").replace('Z', "+0000").into(),
            )
        }));
        fields.push(("pcap_cnt", number.into()));
    }
    if let Some(connection) = about.connection {
        let ([source, destination], transport) = (connection.addresses, connection.transport);
        fields.extend([
            ("src_ip", source.to_string().into()),
            ("dest_ip", destination.to_string().into()),
        ]);
        if transport.protocol != Protocol::Icmp {
            fields.extend([
                ("src_port", transport.ports[0].into()),
                ("dest_port", transport.ports[1].into()),
            ]);
        }
        let icmp = if source.is_ipv6() {
            "IPv6-ICMP"
        } else {
            "ICMP"
        };
        fields.push((
            "proto",
            ["TCP", "UDP", icmp][transport.protocol as usize].into(),
        ));
    }
    format!("{{{}\"packet\":{packet},\"end\":", members(fields))
}

/// The rest of that line. A rule that raises no alert is a `match`, and has `rule` for `alert`.
fn eve_tail(subject: &Subject, report: Report) -> String {
    let mut fields = vec![("id", json!(subject.id)), ("name", json!(subject.name))];
    let mut about = json!({"signature": subject.name});
    if let Some((gid, sid)) = subject.name.split_once(':')
        && let (Ok(gid), Ok(sid)) = (gid.parse::<u64>(), sid.parse::<u64>())
    {
        about["gid"] = gid.into();
        about["signature_id"] = sid.into();
    }
    if let Some(rule) = subject.rule.filter(|_| report == Report::Rules) {
        fields.push(("class", json!(rule.check().class)));
        about["signature"] = rule.message.as_deref().unwrap_or(subject.name).into();
    }
    let plain = Action::default();
    let action = subject.rule.map_or(&plain, |rule| &rule.action);
    if *action != plain {
        fields.push(("action", json!(action.name)));
    }
    if action.blocks() {
        about["action"] = "blocked".into();
    }
    let (event, key) = if action.alerts {
        ("alert", "alert")
    } else {
        ("match", "rule")
    };
    fields.push(("event_type", event.into()));
    format!(",{}\"{key}\":{about}}}\n", members(fields))
}

/// Members of a JSON object, in order, each with a comma after it.
fn members(fields: Vec<(&str, Value)>) -> String {
    let member = |(key, value)| format!("\"{key}\":{value},");
    fields.into_iter().map(member).collect()
}

pub fn print(lines: &[u8], out: &mut dyn Write) -> Result<()> {
    out.write_all(lines)
        .map_err(|cause| Error::input(format!("can't write the matches: {cause}")))
}
