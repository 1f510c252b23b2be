//! The frames of a capture, as a core's packets: whole, or only their payloads.

use std::io::Read;
use std::path::Path;

use super::capture::{self, Captured, FrameSink};
use super::layers::Decoder;
use super::{About, Dispatch, Skip, Summary};
use crate::error::Result;

struct Packets<'a, 'b, 'c> {
    dispatch: &'a mut Dispatch<'b, 'c>,
    decoder: Decoder,
    frames: u64,
    has_foreign_frames: bool,
}

impl FrameSink for Packets<'_, '_, '_> {
    /// Gives a frame, or its payload, as a packet; or counts it as left out.
    fn take(&mut self, frame: Captured) -> Result<()> {
        self.frames += 1;
        self.has_foreign_frames |= !frame.is_ethernet();
        let mut about = About {
            frame: Some((self.frames, frame.micros())),
            ..About::default()
        };
        if self.dispatch.takes_frames() {
            return self.dispatch.begin(frame.bytes, true, &mut about);
        }
        let link = frame.link.ok_or(Skip::LinkType);
        match link.and_then(|link| self.decoder.payload(link, frame.bytes)) {
            Ok(Some(payload)) => {
                about.connection = self.decoder.connection();
                self.dispatch.begin(&payload, true, &mut about)?;
            }
            Ok(None) => {}
            Err(skip) => self.dispatch.summary.leave_out(skip, 1),
        }
        Ok(())
    }

    fn summary(&mut self) -> &mut Summary {
        &mut self.dispatch.summary
    }
}

pub(super) fn read(path: &Path, input: impl Read + Send, dispatch: &mut Dispatch) -> Result<()> {
    let mut packets = Packets {
        dispatch,
        decoder: Decoder::default(),
        frames: 0,
        has_foreign_frames: false,
    };
    capture::read(path, input, &mut packets)?;
    if packets.has_foreign_frames && packets.dispatch.takes_frames() {
        packets.summary().warnings.push(format!(
            "{}: frames of another link type are taken as Ethernet",
            path.display()
        ));
    }
    packets.decoder.finish(&mut packets.dispatch.summary);
    Ok(())
}
