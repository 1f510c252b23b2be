//! Spreads packets, and overlapping regions of large ones, over threads, in bounded memory: the
//! MT-ROMP of Kwok and Kwok.
//!
//! A region starts with the bytes before it that a match could reach back to, and reports only
//! what ends in its own. Flows are dealt out to the threads instead, and each is walked in order.

use std::io::Write;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver};

use rayon::prelude::*;
use rayon::{Scope, ThreadPool};
use rustc_hash::FxHashSet;

use super::in_order::InOrder;
use crate::error::Result;
use crate::jobs::listing::{Listing, print};
use crate::pattern::{Hit, PatternId, Report, Searcher};
use crate::traffic::About;

/// Bytes for each thread in one batch.
const BATCH_BYTES: usize = 1 << 19;

/// Bytes that a thread takes at a time.
const TASK_BYTES: usize = 1 << 15;

/// The longest overlap that is worth scanning twice.
const MAX_OVERLAP: usize = 1 << 16;

/// What is looked for, and how it is reported.
pub struct Work<'a> {
    pub searcher: &'a dyn Searcher,
    /// The length of the longest match, if packets may be cut.
    pub reach: Option<usize>,
    pub report: Report,
    /// With flows, a walker for each thread, which has every so-manyth flow.
    pub flow_walkers: Vec<Mutex<InOrder<'a>>>,
    pub unselected: u64,
    pub listing: &'a Listing,
    pub pool: &'a ThreadPool,
    pub spare_hits: Spares<Hit>,
    pub spare_lines: Spares<u8>,
}

/// Buffers to use again, since fresh memory costs more in page faults than filling it does.
pub struct Spares<T>(Mutex<Vec<Vec<T>>>);

impl<T> Spares<T> {
    /// More than a batch needs on most machines.
    const MOST: usize = 256;

    pub fn new() -> Self {
        Self(Mutex::default())
    }

    fn take(&self) -> Vec<T> {
        let spare = self.0.lock().ok().and_then(|mut spares| spares.pop());
        spare.unwrap_or_default()
    }

    fn give(&self, mut buffer: Vec<T>) {
        buffer.clear();
        if let Ok(mut spares) = self.0.lock()
            && buffer.capacity() > 0
            && spares.len() < Self::MOST
        {
            spares.push(buffer);
        }
    }
}

/// A packet, or a piece of one.
struct Region {
    /// Its place in its batch.
    number: usize,
    packet: u64,
    about: About,
    /// Its bytes in the batch, with the overlap.
    bytes: Range<usize>,
    overlap: usize,
    /// The packet's bytes before the overlap.
    offset: u64,
    whole: bool,
    ends_packet: bool,
}

#[derive(Default)]
struct Batch {
    data: Vec<u8>,
    regions: Vec<Region>,
}

/// What a task gives: lines, or hits whose packet's earlier ones must be known first.
enum Found {
    Lines(Vec<u8>, usize),
    Hits(u64, About, Vec<Hit>),
}

/// Prints in order.
struct Printer<'w, 'a> {
    work: &'a Work<'w>,
    out: &'a mut dyn Write,
    /// The packet whose matches were last printed, and their ids.
    seen: (u64, FxHashSet<PatternId>),
    matches: u64,
}

pub struct Scanner<'w, 'a, 'b> {
    work: &'a Work<'w>,
    scope: &'b Scope<'a>,
    overlap: Option<usize>,
    printer: Printer<'w, 'b>,
    in_order: InOrder<'w>,
    batch: Batch,
    /// The batch before. The threads work on it while the next is read.
    pending: Option<Receiver<(Batch, Vec<Found>)>>,
    packet: u64,
    /// The open packet's bytes so far: all, those scanned, and the last of those.
    read: usize,
    position: u64,
    tail: Vec<u8>,
}

impl<'w, 'a: 'b, 'b> Scanner<'w, 'a, 'b> {
    pub fn new(work: &'a Work<'w>, scope: &'b Scope<'a>, out: &'b mut dyn Write) -> Self {
        Self {
            work,
            scope,
            overlap: (work.reach.map(|reach| reach - 1)).filter(|&overlap| overlap <= MAX_OVERLAP),
            printer: Printer {
                work,
                out,
                seen: Default::default(),
                matches: 0,
            },
            in_order: InOrder::new(work.searcher, false),
            batch: Batch::default(),
            pending: None,
            packet: 0,
            read: 0,
            position: 0,
            tail: Vec::new(),
        }
    }

    /// Takes the next piece of a packet.
    pub fn take(&mut self, read: &[u8], last: bool, about: &About) -> Result<()> {
        let piece = about.scanned(read, self.read);
        let whole = last && self.read == 0;
        let has_no_regions =
            self.work.searcher.shares_a_packet() || self.overlap.is_none() && !whole;
        if has_no_regions && !self.work.has_flows() {
            self.drain()?;
            let in_order = &mut self.in_order;
            let before = self.position;
            let mut hits = self.work.spare_hits.take();
            (self.work.pool).install(|| in_order.walk(piece, before, last, about, &mut hits));
            self.printer
                .print(Found::Hits(self.packet, about.clone(), hits))?;
        } else {
            let Batch { data, regions } = &mut self.batch;
            let start = data.len();
            data.extend_from_slice(&self.tail);
            data.extend_from_slice(piece);
            let overlap = self.tail.len();
            let bytes = start..data.len();
            regions.push(Region {
                number: regions.len(),
                packet: self.packet,
                about: about.clone(),
                bytes,
                overlap,
                offset: self.position - overlap as u64,
                whole,
                ends_packet: last,
            });
            let kept = self
                .overlap
                .filter(|_| !last)
                .unwrap_or(0)
                .min(data.len() - start);
            self.tail.clear();
            self.tail.extend_from_slice(&data[data.len() - kept..]);
            if data.len() + 64 * regions.len() >= BATCH_BYTES * self.work.pool.current_num_threads()
            {
                self.flush()?;
            }
        }
        (self.read, self.position) = if last {
            (0, 0)
        } else {
            (self.read + read.len(), self.position + piece.len() as u64)
        };
        self.packet += u64::from(last);
        Ok(())
    }

    /// Prints what is left, and gives the number of matches.
    pub fn finish(mut self) -> Result<u64> {
        self.drain()?;
        Ok(self.printer.matches)
    }

    fn drain(&mut self) -> Result<()> {
        if !self.batch.regions.is_empty() {
            self.flush()?;
        }
        self.collect()
    }

    /// Hands the batch to the threads.
    fn flush(&mut self) -> Result<()> {
        let work = self.work;
        let batch = std::mem::take(&mut self.batch);
        // The batch before must be through first, since flows go on from it.
        let before = self.wait();
        let (sender, receiver) = mpsc::channel();
        self.scope.spawn(move |_| {
            let found = work.search(&batch);
            // Nobody listens after an error.
            let _ = sender.send((batch, found));
        });
        self.print(before)?;
        self.pending = Some(receiver);
        // One thread is to take one core.
        match work.pool.current_num_threads() {
            1 => self.collect(),
            _ => Ok(()),
        }
    }

    fn collect(&mut self) -> Result<()> {
        let found = self.wait();
        self.print(found)
    }

    /// What the pending batch gives. Its memory is filled next, so this batch must be empty.
    fn wait(&mut self) -> Vec<Found> {
        // A thread that panicked sends nothing, and the scope passes that on.
        let Some(Ok((mut batch, found))) = self.pending.take().map(|pending| pending.recv()) else {
            return Vec::new();
        };
        batch.data.clear();
        batch.regions.clear();
        self.batch = batch;
        found
    }

    fn print(&mut self, found: Vec<Found>) -> Result<()> {
        found
            .into_iter()
            .try_for_each(|found| self.printer.print(found))
    }
}

/// The hits that one thread found in its flows of a batch.
struct FlowHits {
    hits: Vec<Hit>,
    /// Each region's number, and where its hits start.
    starts: Vec<(usize, usize)>,
}

impl FlowHits {
    fn of(&self, region: &Region) -> &[Hit] {
        let index = self.starts.partition_point(|start| start.0 < region.number);
        let end = self
            .starts
            .get(index + 1)
            .map_or(self.hits.len(), |next| next.1);
        &self.hits[self.starts[index].1..end]
    }
}

impl Work<'_> {
    fn has_flows(&self) -> bool {
        !self.flow_walkers.is_empty()
    }

    fn search(&self, batch: &Batch) -> Vec<Found> {
        let by_thread = self.walk_flows(batch);
        let tasks: Vec<_> = (batch.regions)
            .chunk_by(|a, b| a.bytes.start / TASK_BYTES == b.bytes.start / TASK_BYTES)
            .collect();
        let search = |task: &&[Region]| match self.has_flows() {
            true => self.list(task, |region, hits| {
                hits.extend(by_thread[region.about.flow % by_thread.len()].of(region))
            }),
            false => self.search_regions(task, &batch.data),
        };
        let found = tasks
            .par_iter()
            .with_max_len(1)
            .flat_map_iter(search)
            .collect();
        for own in by_thread {
            self.spare_hits.give(own.hits);
        }
        found
    }

    fn walk_flows(&self, batch: &Batch) -> Vec<FlowHits> {
        let walk = |(thread, walker): (usize, &Mutex<InOrder>)| {
            let mut walker = walker.lock().expect("no thread goes on after a panic");
            let mut hits = self.spare_hits.take();
            let mut starts = Vec::new();
            let is_own = |region: &&Region| region.about.flow % self.flow_walkers.len() == thread;
            for region in batch.regions.iter().filter(is_own) {
                starts.push((region.number, hits.len()));
                let piece = &batch.data[region.bytes.clone()];
                walker.walk(
                    piece,
                    region.offset,
                    region.ends_packet,
                    &region.about,
                    &mut hits,
                );
            }
            FlowHits { hits, starts }
        };
        self.flow_walkers.par_iter().enumerate().map(walk).collect()
    }

    fn search_regions(&self, regions: &[Region], data: &[u8]) -> Vec<Found> {
        let mut walker = self.searcher.walker();
        self.list(regions, |region, hits| {
            walker.frame(region.about.headers);
            walker.packet_into(&data[region.bytes.clone()], hits);
            if region.overlap > 0 {
                hits.drain(..hits.partition_point(|hit| hit.end <= region.overlap as u64));
            }
            hits.iter_mut().for_each(|hit| hit.end += region.offset);
        })
    }

    /// What is printed of some regions. `find` puts a region's sorted hits into an empty buffer.
    fn list(&self, regions: &[Region], mut find: impl FnMut(&Region, &mut Vec<Hit>)) -> Vec<Found> {
        let mut found = Vec::new();
        let mut lines = self.spare_lines.take();
        let mut count = 0;
        let mut hits = self.spare_hits.take();
        let mut seen = FxHashSet::default();
        for region in regions {
            hits.clear();
            find(region, &mut hits);
            seen.clear();
            self.report.filter(&mut hits, &mut seen);
            if region.whole || self.report != Report::First {
                self.listing.select(&mut hits, self.unselected);
                (self.listing).append(region.packet, &region.about, &hits, &mut lines);
                count += hits.len();
            } else {
                found.push(Found::Lines(
                    std::mem::take(&mut lines),
                    std::mem::take(&mut count),
                ));
                let hits = std::mem::replace(&mut hits, self.spare_hits.take());
                found.push(Found::Hits(region.packet, region.about.clone(), hits));
            }
        }
        self.spare_hits.give(hits);
        found.push(Found::Lines(lines, count));
        found
    }
}

impl Printer<'_, '_> {
    fn print(&mut self, found: Found) -> Result<()> {
        let (lines, count) = match found {
            Found::Lines(lines, count) => (lines, count),
            Found::Hits(packet, about, mut hits) => {
                if std::mem::replace(&mut self.seen.0, packet) != packet {
                    self.seen.1.clear();
                }
                self.work.report.filter(&mut hits, &mut self.seen.1);
                self.work.listing.select(&mut hits, self.work.unselected);
                let mut lines = self.work.spare_lines.take();
                self.work.listing.append(packet, &about, &hits, &mut lines);
                let count = hits.len();
                self.work.spare_hits.give(hits);
                (lines, count)
            }
        };
        self.matches += count as u64;
        if !lines.is_empty() {
            print(&lines, self.out)?;
        }
        self.work.spare_lines.give(lines);
        Ok(())
    }
}
