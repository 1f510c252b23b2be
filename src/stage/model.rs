//! The cycle model of a channel. Traffic is cut into steps of a few bytes, and each stage adds the
//! cycles that it needs for each, and its queue.

use super::schedule::{self, Queue, Server};
use super::workload::Load;
use crate::pattern::Hit;
use crate::traffic::Packet;

/// Bytes of a payload in one step: the widest beat.
pub const STEP: usize = 64;

/// A channel that is this close to the pace of its input port is limited by that.
const NEAR_LINE_RATE: f64 = 1.05;

#[derive(Clone, Debug)]
pub struct Rate {
    pub bytes_per_cycle: f64,
    /// The stage that holds it up most.
    pub limited_by: String,
}

/// One way through the stages. The engine may fork it into several, which the gatherer joins.
#[derive(Default)]
pub struct Path {
    /// After the engine, each packet's hits by ascending end.
    pub hits: Vec<Vec<Hit>>,
    /// The servers that the next one follows.
    last: Vec<usize>,
}

pub struct Model<'a> {
    pub packets: &'a [Packet],
    /// Each packet's first step, and the count of all.
    first_steps: Vec<usize>,
    /// The lanes that the traffic is spread over now; each step's lane, and the bytes that it repeats.
    pub lanes: usize,
    pub lane_of_step: Vec<u16>,
    pub repeated_bytes: Vec<u32>,
    pub paths: Vec<Path>,
    servers: Vec<Server>,
    stage: String,
    task: &'static str,
}

impl<'a> Model<'a> {
    pub fn new(packets: &'a [Packet]) -> Self {
        let (mut first_steps, mut steps) = (vec![0], 0);
        for packet in packets {
            steps += packet.scanned().len().div_ceil(STEP).max(1);
            first_steps.push(steps);
        }
        Self {
            packets,
            first_steps,
            lanes: 1,
            lane_of_step: vec![0; steps],
            repeated_bytes: vec![0; steps],
            paths: vec![Path::default()],
            servers: Vec::new(),
            stage: String::new(),
            task: "",
        }
    }

    /// Names the stage whose servers follow.
    pub fn enter(&mut self, stage: String) {
        self.stage = stage;
        self.task = "";
    }

    /// Says what those servers do, in a stage that does several things.
    pub fn begin(&mut self, task: &'static str) {
        self.task = task;
    }

    /// A count for each step, all 0.
    pub fn no_cycles(&self) -> Vec<u32> {
        vec![0; self.lane_of_step.len()]
    }

    pub fn steps_of(&self, packet: usize) -> std::ops::Range<usize> {
        self.first_steps[packet]..self.first_steps[packet + 1]
    }

    /// The step that has the last of a packet's first `end` bytes.
    pub fn step_at(&self, packet: usize, end: u64) -> usize {
        let steps = self.steps_of(packet);
        (steps.start + end.saturating_sub(1) as usize / STEP).min(steps.end - 1)
    }

    /// The step with which a packet closes.
    pub fn last_step(&self, packet: usize) -> usize {
        self.steps_of(packet).end - 1
    }

    /// Each step's beats of payload, at some width.
    pub fn beats(&self, width: usize) -> Vec<u32> {
        let mut beats = Vec::with_capacity(self.repeated_bytes.len());
        for (number, packet) in self.packets.iter().enumerate() {
            let length = packet.scanned().len();
            for (step, start) in self.steps_of(number).zip((0..).step_by(STEP)) {
                let bytes = (length - start).min(STEP) + self.repeated_bytes[step] as usize;
                beats.push(bytes.div_ceil(width).max(1) as u32);
            }
        }
        beats
    }

    /// The same with the frames' headers and padding, which go with the first step.
    pub fn frame_beats(&self, width: usize) -> Vec<u32> {
        let mut beats = self.beats(width);
        for (number, packet) in self.packets.iter().enumerate() {
            let [whole, scanned] = [&packet.bytes[..], packet.scanned()]
                .map(|bytes| bytes.len().div_ceil(width).max(1));
            beats[self.first_steps[number]] += (whole - scanned) as u32;
        }
        beats
    }

    /// Each step's hits on a path, with a cycle for each packet's close.
    pub fn hits_and_closes(&self, path: usize) -> Vec<u32> {
        let mut cycles = self.no_cycles();
        for (packet, hits) in self.paths[path].hits.iter().enumerate() {
            for hit in hits {
                cycles[self.step_at(packet, hit.end)] += 1;
            }
            cycles[self.last_step(packet)] += 1;
        }
        cycles
    }

    /// Puts the present stage at the end of a path, with its cycles and the queue before it.
    pub fn serve(&mut self, path: usize, cycles: Vec<u32>, queue: Option<Queue>) {
        let sources = std::mem::replace(&mut self.paths[path].last, vec![self.servers.len()]);
        self.servers.push(Server {
            name: self.stage.clone(),
            task: self.task,
            cycles,
            queue,
            lanes: self.lanes,
            sources,
        });
    }

    /// Makes so many paths of the only one.
    pub fn fork(&mut self, count: usize) {
        let last = std::mem::take(&mut self.paths[0].last);
        let path = |_| Path {
            hits: Vec::new(),
            last: last.clone(),
        };
        self.paths = (0..count).map(path).collect();
    }

    /// Makes one path of all, with these hits.
    pub fn join(&mut self, hits: Vec<Vec<Hit>>) {
        let last = self.paths.drain(..).flat_map(|path| path.last).collect();
        self.paths.push(Path { hits, last });
    }

    /// Until the last packet has left.
    pub fn cycles(&self) -> u64 {
        schedule::cycles(&self.servers, &self.lane_of_step).max(1)
    }

    /// Of several servers with one task, as on several paths, the busiest stands for all.
    pub fn loads(&self) -> Vec<Load> {
        let cycles = self.cycles() as f64;
        let share = |server: &Server| {
            let busy: f64 = server.cycles.iter().copied().map(f64::from).sum();
            busy / server.lanes as f64 / cycles
        };
        let load = |alike: &[Server]| Load {
            stage: alike[0].name.clone(),
            task: alike[0].task,
            share: alike.iter().map(share).fold(0.0, f64::max),
        };
        let tasks = (self.servers).chunk_by(|a, b| (&a.name, a.task) == (&b.name, b.task));
        tasks.map(load).collect()
    }

    /// The first server is the input port.
    pub fn rate(&self) -> Rate {
        let cycles = self.cycles() as f64;
        let bytes: usize = self.packets.iter().map(|packet| packet.bytes.len()).sum();
        let port = &self.servers[0];
        let line_cycles: f64 = port.cycles.iter().copied().map(f64::from).sum();
        // The cycles by which it falls behind the port, and else whether its lanes may be uneven.
        let blame = |server: &&Server| {
            let steps = server.cycles.iter().zip(&port.cycles);
            let behind =
                steps.map(|(&own, &line)| (own / server.lanes as u32).saturating_sub(line));
            (behind.map(u64::from).sum::<u64>(), server.lanes)
        };
        let slowest = self.servers.iter().max_by_key(blame);
        let limit = slowest.filter(|_| cycles > NEAR_LINE_RATE * line_cycles);
        Rate {
            bytes_per_cycle: bytes as f64 / cycles,
            limited_by: limit.unwrap_or(port).name.clone(),
        }
    }
}
