//! `synth`: area and speed, by the open tools.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::outputs;
use crate::bundle::Bundle;
use crate::design::gbps;
use crate::error::{Error, FileContext, Result};
use crate::tools::nextpnr::Router;
use crate::tools::yosys::{self, Part};
use crate::tools::{Progress, scratch_folder};

/// The arguments of [`synthesize`].
#[derive(Clone, Debug, clap::Args)]
#[non_exhaustive]
pub struct SynthesizeOptions {
    /// Write the figures to this file, as JSON
    #[arg(long, value_name = "FILE")]
    pub stats: Option<PathBuf>,
    /// What to measure
    #[arg(long, default_value = "core")]
    pub part: Part,
    /// Stop after synthesis: area, but no Fmax
    #[arg(long)]
    pub no_route: bool,
    /// The seed of the placer
    #[arg(long, default_value_t = 1, value_name = "N")]
    pub seed: u32,
    /// Work in this new or empty folder, and keep the netlist, the logs and the timing report
    #[arg(long, value_name = "DIR")]
    pub keep: Option<PathBuf>,
}

super::default_from_arguments!(SynthesizeOptions);

/// A core's area and speed.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Synthesis {
    /// The target's name.
    pub target: String,
    /// The device's lookup tables, those in carry chains and distributed RAM included.
    pub luts: usize,
    /// Flip-flops.
    pub flip_flops: usize,
    /// Block RAMs.
    pub block_rams: usize,
    /// UltraRAMs, on a device that has them.
    pub ultra_rams: usize,
    /// The most lookup tables on a path between registers or RAMs.
    pub lut_levels: usize,
    /// The bits of the longest carry chain.
    pub carry_bits: usize,
    /// The highest clock after routing, if the core was routed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fmax_mhz: Option<f64>,
    /// The rate at that clock of all channels, while the records keep up.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gbps: Option<f64>,
}

/// Synthesizes the core in `folder` for its target, and routes it where the open tools can.
pub fn synthesize(
    folder: &Path,
    options: &SynthesizeOptions,
    progress: Progress,
) -> Result<Synthesis> {
    outputs::check(&[options.stats.as_deref()], &[])?;
    let bundle = Bundle::open(folder)?;
    let spec = &bundle.spec;
    let target = &spec.usable_target();
    let intake = spec.intake(spec.named_engine()?)?;
    let peak_bytes_per_cycle = spec.peak_bytes_per_cycle(intake) * spec.channels as f64;
    let router = match options.no_route || options.part != Part::Core {
        true => None,
        false => Router::find(target)?,
    };
    let scratch = scratch_folder()?;
    let work = options.keep.as_deref().unwrap_or(scratch.path());
    std::fs::create_dir_all(work).writing(work)?;
    if work.read_dir().reading(work)?.next().is_some() {
        return Err(Error::input(format!(
            "--keep needs a new or empty folder, and {} has files",
            work.display()
        )));
    }

    let measures = yosys::measure(&bundle, options.part, work, progress)?;
    let used = measures.used;
    let mut synthesis = Synthesis {
        target: target.name.clone(),
        luts: used.luts,
        flip_flops: used.flip_flops,
        block_rams: used.block_rams,
        ultra_rams: used.ultra_rams,
        lut_levels: measures.lut_levels,
        carry_bits: measures.carry_bits,
        fmax_mhz: None,
        gbps: None,
    };
    let routed = target.check_fit(used, "").and_then(|()| {
        router
            .map(|router| router.route(work, options.seed, progress))
            .transpose()
    });
    if let Ok(Some(mhz)) = routed {
        synthesis.fmax_mhz = Some(mhz);
        synthesis.gbps = Some(gbps(peak_bytes_per_cycle, mhz));
    }
    // The area is worth having even of a core that doesn't fit.
    outputs::write_stats(options.stats.as_deref(), &synthesis)?;
    routed.map(|_| synthesis)
}

impl fmt::Display for Synthesis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "target      {}", self.target)?;
        writeln!(f, "LUTs        {}", self.luts)?;
        writeln!(f, "flip-flops  {}", self.flip_flops)?;
        writeln!(f, "block RAMs  {}", self.block_rams)?;
        if self.ultra_rams > 0 {
            writeln!(f, "UltraRAMs   {}", self.ultra_rams)?;
        }
        writeln!(f, "LUT levels  {}", self.lut_levels)?;
        match self.fmax_mhz.zip(self.gbps) {
            Some((mhz, gbps)) => writeln!(
                f,
                "Fmax        {mhz:.1} MHz\nrate        {gbps:.2} Gb/s, while the records keep up"
            ),
            None => writeln!(f, "Fmax        not routed"),
        }
    }
}
