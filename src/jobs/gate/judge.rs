//! Where the gate's verdicts come from: a core's model, its RTL, or the stamps of a real one.

use crate::bundle::Bundle;
use crate::error::Result;
use crate::gate::Verdict;
use crate::jobs::simulate::{SimulateOptions, simulate_packets};
use crate::pattern::{Searcher, Walker};
use crate::spec::Spec;
use crate::tools::{Progress, Simulator};
use crate::traffic::{Captured, FrameSink, Observer, Packet, Summary, stamp};

pub enum Judge<'a> {
    Model {
        spec: &'a Spec,
        observer: Box<Observer>,
        walker: Box<dyn Walker + 'a>,
    },
    Stamps {
        /// The first generation that the gate knows, and how many it does.
        first: u8,
        count: usize,
        /// The last frame, without its stamp.
        plain: Vec<u8>,
    },
    /// Those of the frames to come.
    Listed(std::vec::IntoIter<Verdict>),
}

/// Frames that wait for a simulation.
#[derive(Default)]
pub struct Recording {
    frames: Vec<(Captured<'static>, Vec<u8>)>,
    pub summary: Summary,
}

impl Recording {
    pub fn frames(&self) -> impl Iterator<Item = Captured<'_>> {
        self.frames
            .iter()
            .map(|(frame, bytes)| Captured { bytes, ..*frame })
    }
}

impl FrameSink for Recording {
    fn take(&mut self, frame: Captured) -> Result<()> {
        self.frames.push((
            Captured {
                bytes: &[],
                ..frame
            },
            frame.bytes.into(),
        ));
        Ok(())
    }

    fn summary(&mut self) -> &mut Summary {
        &mut self.summary
    }
}

fn verdict(is_flagged: bool) -> Verdict {
    if is_flagged {
        Verdict::Flagged
    } else {
        Verdict::Clean
    }
}

impl<'a> Judge<'a> {
    pub fn of_model(spec: &'a Spec, model: &'a dyn Searcher) -> Self {
        Self::Model {
            spec,
            observer: Observer::new(spec.cutting()).into(),
            walker: model.walker(),
        }
    }

    pub fn of_stamps(first: u8, count: usize) -> Self {
        let plain = Vec::new();
        Self::Stamps {
            first,
            count,
            plain,
        }
    }

    /// Runs a core's RTL on some frames. Also gives the count of its differences from the model.
    pub fn simulate(
        bundle: &Bundle,
        recording: &Recording,
        simulator: Option<Simulator>,
        progress: Progress,
    ) -> Result<(Self, u64)> {
        let mut observer = Observer::new(bundle.spec.cutting());
        let packet = |frame: Captured| Packet {
            bytes: frame.bytes.into(),
            about: observer.about(frame.bytes),
        };
        let packets: Vec<_> = recording.frames().map(packet).collect();
        let options = SimulateOptions {
            simulator,
            ..SimulateOptions::default()
        };
        let nowhere = &mut std::io::sink();
        let (simulation, results) =
            simulate_packets(bundle, &packets, &[], &options, nowhere, progress)?;
        let verdicts: Vec<_> = results
            .iter()
            .map(|own| verdict(own.has_record_or_flag()))
            .collect();
        let mismatches = simulation.mismatches + simulation.altered_images.len() as u64;
        Ok((Self::Listed(verdicts.into_iter()), mismatches))
    }

    /// Also gives the frame as it was before any stamp.
    pub fn judge<'b>(&'b mut self, frame: Captured<'b>) -> (Captured<'b>, Verdict) {
        match self {
            Self::Model {
                spec,
                observer,
                walker,
            } => {
                let about = observer.about(frame.bytes);
                let payload = about.scanned(frame.bytes, 0);
                let has_flag =
                    about.payload.is_none() || about.is_opaque || spec.is_too_long(payload.len());
                walker.frame(about.headers);
                (
                    frame,
                    verdict(has_flag || !walker.packet(payload).is_empty()),
                )
            }
            Self::Stamps {
                first,
                count,
                plain,
            } => {
                let Some(stamp) =
                    stamp::take_off(frame.bytes, plain).filter(|_| frame.is_ethernet())
                else {
                    return (frame, Verdict::None);
                };
                let unstamped = Captured {
                    bytes: plain,
                    length: frame.length.saturating_sub(stamp::LENGTH as u32),
                    ..frame
                };
                match usize::from(stamp.generation.wrapping_sub(*first)) < *count {
                    true => (unstamped, verdict(stamp.verdict != 0)),
                    false => (unstamped, Verdict::None),
                }
            }
            Self::Listed(verdicts) => (frame, verdicts.next().unwrap_or(Verdict::None)),
        }
    }
}
