//! `sim`: a core's RTL against the golden model.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::expectation::Expectation;
use super::listing::{Listing, PrintOptions, print};
use super::outputs;
use super::verify::{self, Checked, Expected};
use crate::bundle::{self, Bundle, Files, TESTBENCH, Testbench};
use crate::error::{Error, FileContext, Result};
use crate::pattern::text::counted;
use crate::tools::simulator::Model;
use crate::tools::transcript::{self, Ending, Transfer};
use crate::tools::{Playlist, Progress, Simulator, scratch_folder, yosys};
use crate::traffic::{self, Framing, Packet};

/// The arguments of [`simulate`].
#[derive(Clone, Debug, clap::Args)]
#[non_exhaustive]
pub struct SimulateOptions {
    /// The simulator [default: verilator, or icarus if only that is installed]
    #[arg(long)]
    pub simulator: Option<Simulator>,
    /// Write the figures to this file, as JSON
    #[arg(long, value_name = "FILE")]
    pub stats: Option<PathBuf>,
    /// Leave the input idle in this many cycles of 100, and end some packets with an empty beat
    #[arg(long, default_value_t = 0, value_name = "PERCENT")]
    pub gaps: u8,
    /// Hold the output back in this many cycles of 100
    #[arg(long, default_value_t = 0, value_name = "PERCENT")]
    pub back_pressure: u8,
    /// The seed of both
    #[arg(long, default_value_t = 1, value_name = "N")]
    pub seed: u32,
    /// Reset the core in this cycle, and play the input again from its start
    #[arg(long, value_name = "CYCLE")]
    pub reset_at: Option<u32>,
    /// Write the core's waveforms to this file, as VCD
    #[arg(long, value_name = "FILE")]
    pub waves: Option<PathBuf>,
    /// Simulate the netlist that Yosys makes for the core's target, in place of the RTL
    #[arg(long)]
    pub netlist: bool,
    /// Play this update.bus on the AXI4-Lite port during the traffic, and expect its folder's set
    /// after it; several are spread over the traffic
    #[arg(long, value_name = "FILE", conflicts_with_all = ["reset_at", "export"])]
    pub script: Vec<PathBuf>,
    /// Play this load.bus before the traffic [default: the core's own, if it starts empty]
    #[arg(long, value_name = "FILE", conflicts_with_all = ["reset_at", "export"])]
    pub load: Option<PathBuf>,
    /// Pace the input as an Ethernet link of this many bytes a cycle, with its 24 bytes between
    /// frames: 50 is 100 Gb/s at 250 MHz
    #[arg(long, value_name = "BYTES")]
    pub link: Option<f64>,
    /// Write the testbench and the expected matches into DIR/testbench, and run nothing
    #[arg(long, conflicts_with_all = ["simulator", "stats", "waves", "netlist"])]
    pub export: bool,
    /// What is printed.
    #[command(flatten)]
    pub printing: PrintOptions,
}

super::default_from_arguments!(SimulateOptions);

/// What a simulation showed.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Simulation {
    /// Packets played, over all channels.
    pub packets: u64,
    /// Their bytes.
    pub bytes: u64,
    /// Cycles from the first beat in to the last record out.
    pub cycles: u64,
    /// Cycles from the first beat in to the last beat in.
    pub input_cycles: u64,
    /// Cycles in which an input was valid but not ready, summed over the channels.
    pub stalls: u64,
    /// Packets that were inside the core while a script was played.
    pub packets_during_scripts: u64,
    /// `bytes` over `cycles`.
    pub bytes_per_cycle: f64,
    /// Match records that the core gave.
    pub matches: u64,
    /// Packets that it flagged `lost`.
    pub lost_packets: u64,
    /// Packets that have a match or a flag.
    pub flagged_packets: u64,
    /// Differences from the golden model, and breaches of the protocol.
    pub mismatches: u64,
    /// Memory images whose words are not those that patgen wrote.
    pub altered_images: Vec<String>,
}

impl Simulation {
    /// Whether the core is the one that patgen wrote, and agrees with the golden model.
    pub fn passed(&self) -> bool {
        self.mismatches == 0 && self.altered_images.is_empty()
    }
}

/// Runs the core in `folder` on the inputs, and writes a line to `out` for each of its matches.
pub fn simulate(
    folder: &Path,
    inputs: &[PathBuf],
    options: &SimulateOptions,
    out: &mut dyn Write,
    progress: Progress,
) -> Result<Simulation> {
    if options.gaps > 99 || options.back_pressure > 99 {
        return Err(Error::input(
            "--gaps and --back-pressure must be from 0 to 99",
        ));
    }
    if options
        .link
        .is_some_and(|link| !(0.01..=1e3).contains(&link))
    {
        return Err(Error::input("--link must be from 0.01 to 1000"));
    }
    let scripts = options.script.iter().chain(&options.load);
    let read: Vec<_> = inputs.iter().chain(scripts).cloned().collect();
    outputs::check(&[options.stats.as_deref(), options.waves.as_deref()], &read)?;
    let bundle = Bundle::open(folder)?;
    let spec = &bundle.spec;
    let unselected = options.printing.unselected(&bundle.manifest.set()?)?;
    let (mut packets, summary) = traffic::collect(inputs, spec.cutting())?;
    for packet in &mut packets {
        packet.about.unselected = unselected;
    }
    progress.warn(&summary.warnings);
    progress.say(summary);
    let (simulation, _) = simulate_packets(&bundle, &packets, inputs, options, out, progress)?;
    outputs::write_stats(options.stats.as_deref(), &simulation)?;
    Ok(simulation)
}

/// Also gives what the core said of each packet.
pub(super) fn simulate_packets(
    bundle: &Bundle,
    packets: &[Packet],
    inputs: &[PathBuf],
    options: &SimulateOptions,
    out: &mut dyn Write,
    progress: Progress,
) -> Result<(Simulation, Vec<Checked>)> {
    let spec = &bundle.spec;
    let mut files = bundle.images()?;
    let mut simulation = Simulation {
        packets: packets.len() as u64,
        bytes: packets.iter().map(|packet| packet.bytes.len() as u64).sum(),
        altered_images: bundle.altered(&files),
        ..Simulation::default()
    };
    for image in &simulation.altered_images {
        progress.say(format_args!(
            "the memory image {image} is not as patgen wrote it"
        ));
    }
    let playlist = Playlist::read(bundle, options.load.as_deref(), &options.script)?;
    let expectation = Expectation::new(&playlist.sets, spec, packets)?;
    let bench = Testbench::new(spec, packets);
    let mut beats = bench.beats(options.gaps > 0, options.link);
    beats.extend(playlist.steps(spec, packets.len()));
    if spec.start_empty && (options.export || options.reset_at.is_some()) {
        return Err(Error::input(
            "a core that starts empty is loaded first, which --export and --reset-at can't do",
        ));
    }
    if options.export {
        beats.extend(bench.self_checking(&expectation.hits[0], &expectation.opaque[0]));
        export(bundle, beats, inputs, progress)?;
        return Ok((simulation, Vec::new()));
    }

    files.append(&mut beats);
    let scratch = scratch_folder()?;
    let records = expectation.most_records();
    let mut ending = run(
        bundle,
        &bench,
        &files,
        records,
        scratch.path(),
        options,
        progress,
    )?;
    for fault in &mut ending.faults {
        *fault = playlist.explain(fault);
    }
    let sets = transcript::sets_met(&bench, scratch.path(), playlist.sets.len() - 1)?;
    let during_scripts = sets.iter().filter(|sets| sets.start() != sets.end());
    simulation.packets_during_scripts = during_scripts.count() as u64;

    let check = |number: usize, transfers: &[Transfer]| {
        let packet = &packets[number];
        let (must, may) = expectation.of(number, &sets);
        let expected = Expected {
            length: packet.scanned().len(),
            user: bench.user(number),
            flow: bench.tid(number),
            opacity: expectation.opacity(number, &sets),
            unparsed: spec.framing == Framing::Ethernet && packet.about.payload.is_none(),
            generations: sets[number].clone(),
            must: &must,
            may: &may,
            is_candidate: &|id| expectation.is_candidate(id, packet),
        };
        verify::check(transfers, &expected, spec)
    };
    let results = check_channels(&bench, scratch.path(), check, &mut ending.faults)?;
    simulation.tally(&results, &ending);

    let mut listing = Listing::new(&playlist.sets[0], spec.report, options.printing.json);
    for set in &playlist.sets[1..] {
        listing.add(set, spec.report);
    }
    print_matches(&results, packets, &listing, out)?;
    for fault in &ending.faults {
        progress.say(format_args!("fault: {fault}"));
    }
    if let Some(first) = first_mismatch(&results, packets, &listing) {
        progress.say(format_args!("first mismatch: {first}"));
    }
    progress.say(&simulation);
    Ok((simulation, results))
}

/// Writes a testbench that checks itself into the core's folder.
fn export(bundle: &Bundle, files: Files, inputs: &[PathBuf], progress: Progress) -> Result<()> {
    bundle.sources()?;
    bundle.export_testbench(files, inputs)?;
    progress.say(format_args!(
        "wrote {}; in {} run, for example:\n  \
         iverilog -o simulation -f files.f -f {TESTBENCH}/files.f && vvp simulation",
        bundle.folder.join(TESTBENCH).display(),
        bundle.folder.display()
    ));
    Ok(())
}

/// Cuts each channel's transcript in `folder` into packets, and checks each by its number.
fn check_channels(
    bench: &Testbench,
    folder: &Path,
    check: impl Fn(usize, &[Transfer]) -> Checked,
    faults: &mut Vec<String>,
) -> Result<Vec<Checked>> {
    let packets = bench.channels.iter().flatten();
    let mut results: Vec<Checked> = packets.map(|_| Checked::default()).collect();
    for (channel, numbers) in bench.channels.iter().enumerate() {
        let transfers = transcript::transfers(folder, channel)?;
        let mut given = transfers.split_inclusive(|transfer| transfer.last);
        for &number in numbers {
            results[number] = check(number, given.next().unwrap_or_default());
        }
        if given.next().is_some() {
            faults.push(format!(
                "channel {channel} gave records after its last packet"
            ));
        }
    }
    Ok(results)
}

fn print_matches(
    results: &[Checked],
    packets: &[Packet],
    listing: &Listing,
    out: &mut dyn Write,
) -> Result<()> {
    for (number, (result, packet)) in (0..).zip(results.iter().zip(packets)) {
        let mut lines = Vec::new();
        listing.append(number, &packet.about, &result.hits, &mut lines);
        print(&lines, out)?;
    }
    Ok(())
}

fn first_mismatch(results: &[Checked], packets: &[Packet], listing: &Listing) -> Option<String> {
    results.iter().enumerate().find_map(|(number, result)| {
        let difference = result.differences.first()?;
        Some(difference.describe(number, packets[number].scanned(), listing))
    })
}

/// Builds and runs the testbench in `folder`, with `files` beside it. At most `records` are due.
fn run(
    bundle: &Bundle,
    bench: &Testbench,
    files: &Files,
    records: usize,
    folder: &Path,
    options: &SimulateOptions,
    progress: Progress,
) -> Result<Ending> {
    let mut model = Model {
        top: bench.top(),
        sources: bench.sources(0),
        defines: options.netlist.then_some("NETLIST").into_iter().collect(),
        waves: options.waves.is_some(),
    };
    model.sources.extend(match options.netlist {
        true => yosys::netlist(bundle, progress)?,
        false => bundle.sources()?,
    });
    bundle::unpack(files, folder)?;
    let plusargs = [
        format!("+gaps={}", options.gaps),
        format!("+stalls={}", options.back_pressure),
        format!("+seed={}", options.seed),
        format!("+reset={}", options.reset_at.unwrap_or(0)),
        // A faulty core is heard out, so that its matches can be shown, but not for ever.
        format!("+most={}", 10 * records + 1000),
        "+waves".into(),
    ];
    let simulator = options.simulator.unwrap_or_else(Simulator::available);
    let output = simulator.run(&model, folder, &plusargs, progress)?;
    if let Some(path) = &options.waves {
        let dump = folder.join(TESTBENCH).join("waves.vcd");
        bundle::write_file(path, &std::fs::read(&dump).reading(&dump)?)?;
    }
    Ending::parse(&output)
}

impl Simulation {
    fn tally(&mut self, results: &[Checked], ending: &Ending) {
        self.cycles = ending.cycles;
        self.input_cycles = ending.input_cycles;
        self.stalls = ending.stalls;
        if ending.cycles > 0 {
            self.bytes_per_cycle = self.bytes as f64 / ending.cycles as f64;
        }
        self.mismatches = ending.faults.len() as u64;
        for result in results {
            self.matches += result.hits.len() as u64;
            self.lost_packets += u64::from(result.lost);
            self.flagged_packets += u64::from(result.has_record_or_flag());
            self.mismatches += result.differences.len() as u64;
        }
    }
}

impl std::fmt::Display for Simulation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let matches = counted(self.matches, "match");
        let cycles = counted(self.cycles, "cycle");
        write!(
            f,
            "{matches} in {cycles}, {:.3} bytes a cycle; ",
            self.bytes_per_cycle
        )?;
        if self.lost_packets > 0 {
            write!(f, "{} flagged lost; ", counted(self.lost_packets, "packet"))?;
        }
        match self.mismatches {
            0 if self.passed() => write!(f, "no mismatch with the golden model"),
            0 => write!(f, "this input shows no mismatch, but the core was altered"),
            count => write!(f, "{} with the golden model", counted(count, "mismatch")),
        }
    }
}
