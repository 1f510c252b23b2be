//! `slowest`: the packet that slows a core down most, as far as a search finds it.

use std::path::{Path, PathBuf};

use crate::bundle::{self, Bundle};
use crate::design::Slowest;
use crate::error::{Error, Result};
use crate::tools::Progress;
use crate::traffic::sample::FULL_SEGMENT;

/// The payload of a jumbo frame, and a little more.
const MAX_LENGTH: usize = 16_384;

/// The arguments of [`slowest`].
#[derive(Clone, Debug, clap::Args)]
#[non_exhaustive]
pub struct SlowestOptions {
    /// The file to write the packet's payload to
    #[arg(short, long, default_value = "slowest.bin", value_name = "FILE")]
    pub output: PathBuf,
    /// Bytes in that payload
    #[arg(long, default_value_t = FULL_SEGMENT, value_name = "N")]
    pub length: usize,
}

super::default_from_arguments!(SlowestOptions);

/// Writes the slowest payload that is found for the core in `folder`. Gives the bytes a cycle that
/// the core is expected to sustain on a stream of such packets.
pub fn slowest(folder: &Path, options: &SlowestOptions, progress: Progress) -> Result<f64> {
    if !(1..=MAX_LENGTH).contains(&options.length) {
        return Err(Error::input(format!(
            "--length must be from 1 to {MAX_LENGTH}"
        )));
    }
    let bundle = Bundle::open(folder)?;
    super::outputs::check(&[Some(&options.output)], &[])?;
    let spec = bundle
        .spec
        .with(|request| request.skip_unsupported = true)?;
    let design = super::stored_design(&bundle, &spec, progress)?;
    super::announcer(&design.set, progress)("searching");
    let Slowest {
        description,
        payload,
        rate,
    } = Slowest::search(&design, options.length)?;
    bundle::write_file(&options.output, &payload)?;
    progress.say(format_args!(
        "{:.2} bytes a cycle on {description}, limited by the {}; wrote {}",
        rate.bytes_per_cycle,
        rate.limited_by,
        options.output.display()
    ));
    Ok(rate.bytes_per_cycle)
}
