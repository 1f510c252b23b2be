//! The one testbench: its Verilog, and the files that it plays.

use std::fmt::Write;

use askama::Template;
use rustc_hash::FxHashSet;

use super::{Files, TESTBENCH};
use crate::hdl::{Context, Module, declare_blocks};
use crate::pattern::{Hit, Report, text};
use crate::spec::{Port, Record, Spec, ports};
use crate::traffic::{Framing, Packet};

declare_blocks! { #[derive(Template)] top;
    chance = "chance.v";
    source = "source.v" [chance];
    sink = "sink.v" [chance];
    stream_checker = "stream_checker.v";
    engine_checker = "engine_checker.v";
    player = "player.v";
}

/// The step of `sim/player.v` that lets the traffic start.
pub const START: &str = "5 0 0 0 0 0\n";

/// What a frame takes of a link beside its bytes: the checksum, the preamble and the gap.
const FRAME_OVERHEAD: usize = 24;
const SHORTEST_FRAME: usize = 60;

#[derive(Template)]
#[template(path = "testbench.v")]
struct Top<'a> {
    top: &'a Context,
    spec: &'a Spec,
    ports: Vec<Port>,
    most_expected: usize,
}

impl Top<'_> {
    fn may_lose(&self) -> bool {
        self.spec.may_lose()
    }

    fn reports_rules(&self) -> bool {
        self.spec.report == Report::Rules
    }

    fn joined_lanes(&self) -> usize {
        let engine = self.spec.named_engine();
        engine.map_or(1, |engine| self.spec.joined_lanes(engine))
    }

    fn first_only(&self) -> bool {
        self.spec.report == Report::First
    }

    /// The cycles without a transfer after which a core has hung. A program may take many.
    fn patience(&self) -> usize {
        let clearing = self.spec.track.unwrap_or(0);
        clearing
            + if self.spec.has_tables() {
                20_000_000
            } else {
                100_000
            }
    }
}

/// Packets, dealt out to a core's channels.
pub struct Testbench<'a> {
    spec: &'a Spec,
    packets: &'a [Packet],
    /// The numbers of the packets that each channel gets.
    pub channels: Vec<Vec<usize>>,
}

impl<'a> Testbench<'a> {
    /// Gives each packet to the channel that has the fewest beats so far, or to that of its flow.
    pub fn new(spec: &'a Spec, packets: &'a [Packet]) -> Self {
        let mut channels = vec![Vec::new(); spec.channels];
        let mut beats = vec![0; spec.channels];
        for (number, packet) in packets.iter().enumerate() {
            let channel = (0..beats.len())
                .min_by_key(|&channel| beats[channel])
                .unwrap_or(0);
            let channel = match spec.flows.or(spec.track) {
                Some(_) => packet.about.flow % spec.channels,
                None => channel,
            };
            beats[channel] += packet.bytes.len().div_ceil(spec.bytes_per_cycle).max(1);
            channels[channel].push(number);
        }
        Self {
            spec,
            packets,
            channels,
        }
    }

    pub fn top(&self) -> String {
        format!("{}_testbench", self.spec.top)
    }

    /// The Verilog. With `most_expected` above 0 it checks the records by itself.
    pub fn sources(&self, most_expected: usize) -> Files {
        let top = &Context::new(&self.spec.top, 0, false);
        let testbench = Module::render(&Top {
            top,
            spec: self.spec,
            ports: ports(self.spec),
            most_expected,
        });
        let modules = testbench
            .over([
                source(top),
                sink(top),
                stream_checker(top),
                engine_checker(top),
            ])
            .over(self.spec.loadable.then(|| player(top)))
            .flatten();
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
        let bits = self.spec.user_bits;
        let digit = |low: usize| char::from_digit(random.u32(..1 << (bits - low).min(4)), 16);
        (0..bits.max(1))
            .step_by(4)
            .rev()
            .filter_map(digit)
            .collect()
    }

    /// The flow that a packet names at the ports.
    pub fn tid(&self, packet: usize) -> usize {
        (self.spec.flows).map_or(0, |_| self.packets[packet].about.flow)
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
        let width = self.spec.bytes_per_cycle;
        let flow_bits = self.spec.tid_bits().max(1);
        let mut sent = 0;
        self.per_channel("beats", |lines, number| {
            let Packet {
                bytes: packet,
                about,
            } = &self.packets[number];
            let groups = !about.unselected & ((1 << self.spec.groups.len()) - 1);
            let tid = self.tid(number) as u64;
            let fields = (groups << 1 | u64::from(about.starts_flow)) << flow_bits | tid;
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
                    "{} {keep:x} {} {user} {fields:x} {due:x}",
                    u8::from(last),
                    text::hex(&data)
                );
            }
        })
    }

    /// What a testbench that checks by itself needs beside the beats. `golden` has every match of
    /// each packet, and `opaque` whether it has that flag.
    pub fn self_checking(&self, golden: &[Vec<Hit>], opaque: &[bool]) -> Files {
        let mut files = self.sources(golden.iter().map(Vec::len).max().unwrap_or(0).max(1));
        let listing: String = files.keys().map(|name| format!("{name}\n")).collect();
        files.insert(format!("{TESTBENCH}/files.f"), listing.into());
        files.extend(self.per_channel("expected", |lines, number| {
            let packet = &self.packets[number];
            let unparsed = self.spec.framing == Framing::Ethernet && packet.about.payload.is_none();
            let length = packet.scanned().len();
            let closing =
                Record::closing(length, self.spec.is_too_long(length)).flagged(unparsed, 0);
            let closing = closing.opaque(opaque[number]);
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
        if self.spec.loadable {
            files.insert(format!("{TESTBENCH}/steps.txt"), START.into());
        }
        files
    }
}
