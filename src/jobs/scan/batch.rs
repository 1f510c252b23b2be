//! Spreads packets, and overlapping regions of large ones, over threads, in bounded memory: the
//! MT-ROMP of Kwok and Kwok.
//!
//! A region starts with the bytes before it that a match could reach back to, and reports only
//! what ends in its own.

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
    pub flows: bool,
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
    packet: u64,
    about: About,
    /// Its bytes in the batch, with the overlap.
    bytes: Range<usize>,
    overlap: usize,
    /// The packet's bytes before the overlap.
    offset: u64,
    whole: bool,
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
struct Printer<'a> {
    work: &'a Work<'a>,
    out: &'a mut dyn Write,
    /// The packet whose matches were last printed, and their ids.
    seen: (u64, FxHashSet<PatternId>),
    matches: u64,
}

pub struct Scanner<'a, 'b> {
    work: &'a Work<'a>,
    scope: &'b Scope<'a>,
    overlap: Option<usize>,
    printer: Printer<'b>,
    in_order: InOrder<'a>,
    batch: Batch,
    /// The batch before. The threads work on it while the next is read.
    pending: Option<Receiver<(Batch, Vec<Found>)>>,
    packet: u64,
    /// The open packet's bytes so far: all, those scanned, and the last of those.
    read: usize,
    position: u64,
    tail: Vec<u8>,
}

impl<'a: 'b, 'b> Scanner<'a, 'b> {
    pub fn new(work: &'a Work<'a>, scope: &'b Scope<'a>, out: &'b mut dyn Write) -> Self {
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
            in_order: InOrder::new(work.searcher, work.flows),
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
        let (piece, whole) = (about.scanned(read, self.read), last && self.read == 0);
        if self.work.flows
            || self.work.searcher.shares_a_packet()
            || self.overlap.is_none() && !whole
        {
            self.drain()?;
            let (in_order, before) = (&mut self.in_order, self.position);
            let hits = self
                .work
                .pool
                .install(|| in_order.walk(piece, before, last, about));
            self.printer
                .print(Found::Hits(self.packet, about.clone(), hits))?;
        } else {
            let Batch { data, regions } = &mut self.batch;
            let start = data.len();
            data.extend_from_slice(&self.tail);
            data.extend_from_slice(piece);
            let (overlap, bytes) = (self.tail.len(), start..data.len());
            regions.push(Region {
                packet: self.packet,
                about: about.clone(),
                bytes,
                overlap,
                offset: self.position - overlap as u64,
                whole,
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
        let (work, batch) = (self.work, std::mem::take(&mut self.batch));
        let (sender, receiver) = mpsc::channel();
        self.scope.spawn(move |_| {
            let tasks: Vec<_> = (batch.regions)
                .chunk_by(|a, b| a.bytes.start / TASK_BYTES == b.bytes.start / TASK_BYTES)
                .collect();
            let search = |task: &&[Region]| work.search(task, &batch.data);
            let found = tasks
                .par_iter()
                .with_max_len(1)
                .flat_map_iter(search)
                .collect();
            // Nobody listens after an error.
            let _ = sender.send((batch, found));
        });
        self.collect()?;
        self.pending = Some(receiver);
        // One thread is to take one core.
        match work.pool.current_num_threads() {
            1 => self.collect(),
            _ => Ok(()),
        }
    }

    /// Prints what the pending batch gives, and fills its memory next. This batch must be empty.
    fn collect(&mut self) -> Result<()> {
        // A thread that panicked sends nothing, and the scope passes that on.
        let Some(Ok((mut batch, found))) = self.pending.take().map(|pending| pending.recv()) else {
            return Ok(());
        };
        batch.data.clear();
        batch.regions.clear();
        self.batch = batch;
        found
            .into_iter()
            .try_for_each(|found| self.printer.print(found))
    }
}

impl Work<'_> {
    fn search(&self, regions: &[Region], data: &[u8]) -> Vec<Found> {
        let (mut walker, mut seen) = (self.searcher.walker(), FxHashSet::default());
        let (mut found, mut lines, mut count) = (Vec::new(), self.spare_lines.take(), 0);
        let mut hits = self.spare_hits.take();
        for region in regions {
            walker.transport(region.about.transport());
            hits.clear();
            walker.packet_into(&data[region.bytes.clone()], &mut hits);
            if region.overlap > 0 {
                hits.drain(..hits.partition_point(|hit| hit.end <= region.overlap as u64));
            }
            hits.iter_mut().for_each(|hit| hit.end += region.offset);
            seen.clear();
            self.report.filter(&mut hits, &mut seen);
            if region.whole || self.report != Report::First {
                self.listing.select(&mut hits, self.unselected);
                self.listing
                    .append(region.packet, &region.about, &hits, &mut lines);
                count += hits.len();
            } else {
                found.push(Found::Lines(
                    std::mem::take(&mut lines),
                    std::mem::take(&mut count),
                ));
                found.push(Found::Hits(
                    region.packet,
                    region.about.clone(),
                    hits.clone(),
                ));
            }
        }
        self.spare_hits.give(hits);
        found.push(Found::Lines(lines, count));
        found
    }
}

impl Printer<'_> {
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
                (lines, hits.len())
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
