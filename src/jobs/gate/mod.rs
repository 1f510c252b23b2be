//! `gate`: lets through what an IDS must see of some traffic.

mod judge;

use std::io::Write;
use std::path::{Path, PathBuf};

use super::outputs;
use crate::bundle::{Bundle, OutputFile};
use crate::error::{Error, FileContext, Result};
use crate::gate::{Gate, Limits, Passage, SECOND, Suspects};
use crate::golden;
use crate::pattern::{Report, RuleSet};
use crate::tools::{Progress, Simulator};
use crate::traffic::{self, Captured, FrameSink, PcapFormat, Summary};
use judge::{Judge, Recording};

/// The bytes that are written at a time, unless the input pauses.
const BATCH: usize = 1 << 17;

/// The longest `--idle`: a year.
const MAX_IDLE: u64 = 366 * 86_400;

/// The arguments of [`gate`].
#[derive(Clone, Debug, clap::Args)]
#[non_exhaustive]
pub struct GateOptions {
    /// Write the figures to this file, as JSON
    #[arg(long, value_name = "FILE")]
    pub stats: Option<PathBuf>,
    /// The most that is held. Past it, connections are let through
    #[arg(long, default_value_t = 1 << 30, value_name = "BYTES")]
    pub memory: usize,
    /// The IDS's stream.reassembly.depth; 0 is none
    #[arg(long, default_value_t = 1 << 20, value_name = "BYTES")]
    pub stream_depth: u32,
    /// The IDS's longest flow timeout
    #[arg(long, default_value_t = 600, value_name = "SECONDS")]
    pub idle: u64,
    /// Take the verdicts from the core's RTL, in place of its model
    #[arg(long, conflicts_with = "stamped")]
    pub simulate: bool,
    /// The simulator [default: verilator, or icarus if only that is installed]
    #[arg(long)]
    pub simulator: Option<Simulator>,
    /// Take the verdicts from the stamps of a filter that was built with --stamp, and take those off
    #[arg(long)]
    pub stamped: bool,
    /// The generation in which the core has DIR's rules [default: the updates that lead to DIR]
    #[arg(long, value_name = "N", requires = "stamped")]
    pub generation: Option<u8>,
    /// The folder of the core's next update; repeated, of those after it
    #[arg(long, value_name = "DIR", requires = "stamped")]
    pub next: Vec<PathBuf>,
}

super::default_from_arguments!(GateOptions);

/// Takes frames to the gate, and what that lets through to the output.
struct Run<'a> {
    judge: Judge<'a>,
    gate: Gate<'a>,
    /// That of the first frame.
    format: Option<PcapFormat>,
    out: &'a mut dyn Write,
    name: &'a Path,
    summary: Summary,
    progress: Progress,
    has_warned_of_memory: bool,
}

impl FrameSink for Run<'_> {
    fn take(&mut self, frame: Captured) -> Result<()> {
        let own = PcapFormat::of(&frame);
        if self.format.is_none() {
            self.gate.output.start(own);
        }
        if !self.format.get_or_insert(own).keeps(&frame) {
            return Err(Error::input(
                "the frames have several link types, or finer times than the first, and a pcap file has one of each",
            )
            .with_help("run the gate on each capture by itself"));
        }
        let (frame, verdict) = self.judge.judge(frame);
        self.gate.take(&frame, verdict);
        match self.gate.output.records.len() >= BATCH {
            true => self.pause(),
            false => Ok(()),
        }
    }

    fn summary(&mut self) -> &mut Summary {
        &mut self.summary
    }

    fn pause(&mut self) -> Result<()> {
        let output = &mut self.gate.output;
        if output.has_been_short_of_memory() && !self.has_warned_of_memory {
            self.has_warned_of_memory = true;
            let warning = "the gate is short of memory, and lets connections through that it would hold; --memory gives it more";
            self.progress.warn(&[warning.into()]);
        }
        self.out.write_all(&output.records).writing(self.name)?;
        output.records.clear();
        self.out.flush().writing(self.name)
    }
}

impl Run<'_> {
    fn finish(self) -> Passage {
        self.gate.finish()
    }

    /// Gives the count of mismatches.
    fn simulate(
        &mut self,
        bundle: &Bundle,
        inputs: &[PathBuf],
        simulator: Option<Simulator>,
    ) -> Result<u64> {
        let mut recording = Recording::default();
        traffic::read_frames(inputs, &mut recording)?;
        let (judge, mismatches) = Judge::simulate(bundle, &recording, simulator, self.progress)?;
        self.judge = judge;
        recording.frames().try_for_each(|frame| self.take(frame))?;
        self.summary = recording.summary;
        Ok(mismatches)
    }
}

fn open_tracking(folder: &Path) -> Result<Bundle> {
    let bundle = Bundle::open(folder)?;
    match bundle.spec.tracks_rules() {
        true => Ok(bundle),
        false => Err(Error::input(format!(
            "the core in {} doesn't vouch for rules on connections",
            folder.display()
        ))
        .with_help("build it with --report rules --framing ethernet --track N")),
    }
}

/// The folders of a core's sets, in the order of their generations.
fn open_generations(first: &Path, later: &[PathBuf]) -> Result<Vec<Bundle>> {
    let mut bundles = vec![open_tracking(first)?];
    for folder in later {
        let bundle = open_tracking(folder)?;
        let [before, own] =
            [&bundles[bundles.len() - 1], &bundle].map(|own| own.manifest.loading.as_ref());
        let follows = (before.zip(own)).is_some_and(|(before, own)| {
            own.identity == before.identity && own.generation == before.generation + 1
        });
        if !follows {
            return Err(Error::input(format!(
                "--next {}: this is no update of the folder before it",
                folder.display()
            )));
        }
        bundles.push(bundle);
    }
    Ok(bundles)
}

impl GateOptions {
    fn limits(&self) -> Result<Limits> {
        if !(1..=MAX_IDLE).contains(&self.idle) {
            return Err(Error::input(format!("--idle must be from 1 to {MAX_IDLE}")));
        }
        Ok(Limits {
            memory: self.memory,
            stream_depth: (self.stream_depth > 0).then_some(self.stream_depth.into()),
            idle: self.idle as i64 * SECOND,
        })
    }
}

/// Writes, as a pcap file, the frames of some captures that an IDS must see in order to raise every alert
/// that the core in `folder` vouches for. For an `output` of `-` they go to `out`.
pub fn gate(
    folder: &Path,
    inputs: &[PathBuf],
    output: &Path,
    options: &GateOptions,
    out: &mut dyn Write,
    progress: Progress,
) -> Result<Passage> {
    let limits = options.limits()?;
    let path = Some(output).filter(|&path| path != Path::new("-"));
    outputs::check(&[path, options.stats.as_deref()], inputs)?;
    let bundles = open_generations(folder, &options.next)?;
    let first = &bundles[0];
    let sets = bundles.iter().map(|bundle| bundle.manifest.set());
    let sets: Vec<RuleSet> = sets.collect::<Result<_>>()?;
    let suspects = Suspects::of(&sets);
    let lists = bundles
        .iter()
        .filter_map(|bundle| bundle.manifest.not_vouched.as_ref());
    let not_vouched = lists.map(Vec::len).max().unwrap_or(0);
    progress.warn(super::not_vouched(not_vouched).as_slice());

    let needs_model = !options.stamped && !options.simulate;
    let model = needs_model
        .then(|| golden::searcher(&sets[0], Report::Rules))
        .transpose()?;
    let built = first
        .manifest
        .loading
        .as_ref()
        .map_or(0, |loading| loading.generation as u8);
    let judge = match &model {
        Some(model) => Judge::of_model(&first.spec, &**model),
        None => Judge::of_stamps(options.generation.unwrap_or(built), sets.len()),
    };
    let mut file = path.map(OutputFile::create).transpose()?;
    let mut run = Run {
        judge,
        gate: Gate::new(&suspects, limits),
        format: None,
        out: match &mut file {
            Some(file) => file.writer(),
            None => out,
        },
        name: path.unwrap_or(Path::new("standard output")),
        summary: Summary::default(),
        progress,
        has_warned_of_memory: false,
    };
    let mismatches = match options.simulate {
        true => run.simulate(first, inputs, options.simulator)?,
        false => traffic::read_frames(inputs, &mut run).map(|()| 0)?,
    };
    match run.format {
        None => run.gate.output.start(PcapFormat::ETHERNET),
        Some(format) if format.is_ethernet() => {}
        Some(_) => run
            .summary
            .warnings
            .push("the frames aren't Ethernet's, so all of them pass".into()),
    }
    run.pause()?;
    progress.warn(&run.summary.warnings);
    let mut passage = run.finish();
    file.map_or(Ok(()), OutputFile::finish)?;
    passage.mismatches = mismatches;
    passage.not_vouched = not_vouched as u64;
    outputs::write_stats(options.stats.as_deref(), &passage)?;
    progress.say(&passage);
    Ok(passage)
}
