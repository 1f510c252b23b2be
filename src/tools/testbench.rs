//! The one testbench: its Verilog, the files that it plays, and those that it writes.

use std::fmt::Write;
use std::ops::RangeInclusive;
use std::path::Path;

use askama::Template;
use rustc_hash::FxHashSet;

pub use super::playlist::Playlist;
use crate::bundle::{Files, TESTBENCH};
use crate::error::{Error, FileContext, Result};
use crate::hdl::{Context, Module, static_modules};
use crate::pattern::{Hit, Report, text};
use crate::shell::{Overflow, Port, Record, Settings, ports};
use crate::traffic::{Framing, Packet};

/// What a frame takes of a link beside its bytes: the checksum, the preamble and the gap.
const FRAME_OVERHEAD: usize = 24;
const SHORTEST_FRAME: usize = 60;

#[derive(Template)]
#[template(path = "testbench.v")]
struct Top<'a> {
    top: &'a Context,
    settings: &'a Settings,
    ports: Vec<Port>,
    most_expected: usize,
}

impl Top<'_> {
    fn may_lose(&self) -> bool {
        self.settings.overflow == Overflow::Drop
    }

    fn reports_rules(&self) -> bool {
        self.settings.report == Report::Rules
    }

    fn first_only(&self) -> bool {
        self.settings.report == Report::First
    }
}

/// One record on `m_axis`.
#[derive(Clone, Debug)]
pub struct Transfer {
    pub last: bool,
    pub record: Record,
    /// In hex.
    pub user: String,
    pub flow: usize,
}

/// How a run ended.
#[derive(Debug, Default)]
pub struct Ending {
    pub cycles: u64,
    pub input_cycles: u64,
    pub stalls: u64,
    /// Breaches of the protocol.
    pub faults: Vec<String>,
}

/// Packets, dealt out to a core's channels.
pub struct Testbench<'a> {
    settings: &'a Settings,
    packets: &'a [Packet],
    /// The numbers of the packets that each channel gets.
    pub channels: Vec<Vec<usize>>,
}

impl<'a> Testbench<'a> {
    /// Gives each packet to the channel that has the fewest beats so far, or to that of its flow.
    pub fn new(settings: &'a Settings, packets: &'a [Packet]) -> Self {
        let mut channels = vec![Vec::new(); settings.channels];
        let mut beats = vec![0; settings.channels];
        for (number, packet) in packets.iter().enumerate() {
            let channel = (0..beats.len())
                .min_by_key(|&channel| beats[channel])
                .unwrap_or(0);
            let channel = settings
                .flows
                .map_or(channel, |_| packet.about.flow % settings.channels);
            beats[channel] += packet.bytes.len().div_ceil(settings.bytes_per_cycle).max(1);
            channels[channel].push(number);
        }
        Self {
            settings,
            packets,
            channels,
        }
    }

    pub fn top(&self) -> String {
        format!("{}_testbench", self.settings.top)
    }

    /// The Verilog. With `most_expected` above 0 it checks the records by itself.
    pub fn sources(&self, most_expected: usize) -> Files {
        let top = &Context::new(&self.settings.top, 0, false);
        let mut modules = static_modules![#[derive(Template)] top; "chance.v", "source.v", "sink.v", "stream_checker.v", "engine_checker.v"];
        if self.settings.loadable {
            modules.extend(static_modules![#[derive(Template)] top; "player.v"]);
        }
        modules.push(Module::render(&Top {
            top,
            settings: self.settings,
            ports: ports(self.settings),
            most_expected,
        }));
        let file = |module: Module| {
            (
                format!("{TESTBENCH}/{}", module.file_name()),
                module.text.into(),
            )
        };
        modules.into_iter().map(file).collect()
    }

    /// The user bits that a packet carries, in hex.
    pub fn user(&self, packet: usize) -> String {
        let mut random = fastrand::Rng::with_seed(packet as u64);
        let bits = self.settings.user_bits;
        let digit = |low: usize| char::from_digit(random.u32(..1 << (bits - low).min(4)), 16);
        (0..bits.max(1))
            .step_by(4)
            .rev()
            .filter_map(digit)
            .collect()
    }

    fn per_channel(&self, stem: &str, mut write: impl FnMut(&mut String, usize)) -> Files {
        let file = |(channel, numbers): (usize, &Vec<usize>)| {
            let mut text = String::new();
            numbers.iter().for_each(|&number| write(&mut text, number));
            (format!("{TESTBENCH}/{stem}_{channel}.txt"), text.into())
        };
        self.channels.iter().enumerate().map(file).collect()
    }

    /// The beats to play. With `empty_ends`, every other packet that fills its last beat gets an
    /// empty one after it. With a `link`, in bytes a cycle, each packet waits for its time.
    pub fn beats(&self, empty_ends: bool, link: Option<f64>) -> Files {
        let (width, flow_bits) = (
            self.settings.bytes_per_cycle,
            self.settings.flow_bits().max(1),
        );
        let mut sent = 0;
        self.per_channel("beats", |lines, number| {
            let Packet {
                bytes: packet,
                about,
            } = &self.packets[number];
            let groups = !about.unselected & ((1 << self.settings.groups.len()) - 1);
            let side =
                (groups << 1 | u64::from(about.starts_flow)) << flow_bits | about.flow as u64;
            sent *= usize::from(!lines.is_empty());
            let due = link.map_or(0, |link| (sent as f64 / link) as u64);
            sent += packet.len().max(SHORTEST_FRAME) + FRAME_OVERHEAD;
            let beats = match packet.is_empty() || empty_ends && number % 2 == 1 {
                true => packet.len() / width + 1,
                false => packet.len().div_ceil(width),
            };
            // Bytes that aren't kept go on as the next packet does, to tempt a match.
            let next = self
                .packets
                .get(number + 1)
                .map_or(&[][..], |next| &next.bytes);
            let mut bytes = packet
                .iter()
                .chain(next)
                .chain(packet.iter().cycle())
                .copied();
            for beat in 0..beats {
                let mut data: Vec<u8> = (0..width).map(|_| bytes.next().unwrap_or(0)).collect();
                data.reverse();
                let keep = (1u128 << (packet.len() - beat * width).min(width)) - 1;
                let last = beat + 1 == beats;
                let user = if last { self.user(number) } else { "0".into() };
                let _ = writeln!(
                    lines,
                    "{} {keep:x} {} {user} {side:x} {due:x}",
                    u8::from(last),
                    text::hex(&data)
                );
            }
        })
    }

    /// What a testbench that checks by itself needs beside the beats. `golden` has every match of
    /// each packet.
    pub fn self_checking(&self, golden: &[Vec<Hit>]) -> Files {
        let mut files = self.sources(golden.iter().map(Vec::len).max().unwrap_or(0).max(1));
        let listing: String = files.keys().map(|name| format!("{name}\n")).collect();
        files.insert(format!("{TESTBENCH}/files.f"), listing.into());
        files.extend(self.per_channel("expected", |lines, number| {
            let packet = &self.packets[number];
            let unparsed =
                self.settings.framing == Framing::Ethernet && packet.about.payload.is_none();
            let closing = Record::closing(packet.scanned().len(), false).flagged(unparsed, 0);
            let _ = writeln!(
                lines,
                "{:x} {:016x} {}",
                golden[number].len(),
                closing.0,
                self.user(number)
            );
            let mut seen = FxHashSet::default();
            for &hit in &golden[number] {
                let _ = writeln!(
                    lines,
                    "{:016x} {}",
                    Record::of_hit(hit).0,
                    u8::from(seen.insert(hit.id))
                );
            }
        }));
        // The simulation fills these. Written here, they go with the rest when that is replaced.
        files.extend(self.per_channel("records", |_, _| {}));
        files.extend(self.per_channel("updates", |_, _| {}));
        if self.settings.loadable {
            files.insert(
                format!("{TESTBENCH}/steps.txt"),
                super::playlist::START.into(),
            );
        }
        files
    }

    /// For each packet of the run that was made in `folder`, the numbers of the first and the last
    /// set that it may have met. `last` is the highest.
    pub fn sets_met(&self, folder: &Path, last: usize) -> Result<Vec<RangeInclusive<usize>>> {
        let mut sets = vec![0..=last; self.packets.len()];
        for (channel, numbers) in self.channels.iter().enumerate() {
            let path = folder.join(format!("{TESTBENCH}/updates_{channel}.txt"));
            let log = std::fs::read_to_string(&path).reading(&path)?;
            let counts = |event| {
                log.lines()
                    .filter_map(move |line| line.strip_prefix(event)?.parse().ok())
            };
            for ((&number, first), last) in
                numbers.iter().zip(counts("began ")).zip(counts("closed "))
            {
                sets[number] = first..=last;
            }
        }
        Ok(sets)
    }
}

/// What one channel gave out in the run that was made in `folder`, up to any record with an X.
pub fn transfers(folder: &Path, channel: usize) -> Result<Vec<Transfer>> {
    let path = folder.join(format!("{TESTBENCH}/records_{channel}.txt"));
    let transfer = |line: &str| {
        let mut fields = line.split(' ');
        Some(Transfer {
            last: fields.next()? == "1",
            record: Record(u64::from_str_radix(fields.next()?, 16).ok()?),
            user: fields.next()?.into(),
            flow: usize::from_str_radix(fields.next()?, 16).ok()?,
        })
    };
    let text = std::fs::read_to_string(&path).reading(&path)?;
    Ok(text.lines().map_while(transfer).collect())
}

impl Ending {
    /// Reads what the testbench printed.
    pub fn parse(output: &str) -> Result<Self> {
        let verdict = |line: &str| {
            let counts = line
                .strip_prefix("PASS after ")
                .or(line.strip_prefix("FAIL after "))?;
            <[u64; 3]>::try_from(
                counts
                    .split(' ')
                    .filter_map(|word| word.parse().ok())
                    .collect::<Vec<_>>(),
            )
            .ok()
        };
        let [cycles, input_cycles, stalls] =
            (output.lines().find_map(verdict)).ok_or_else(|| {
                Error::tool(format!(
                    "the simulation ended early:\n{}",
                    output.trim_end()
                ))
            })?;
        let faults = output
            .lines()
            .filter_map(|line| line.strip_prefix("FAULT: "));
        Ok(Self {
            cycles,
            input_cycles,
            stalls,
            faults: faults.map(str::to_owned).collect(),
        })
    }
}
