//! What a core's Verilog does differently by the release that wrote it.
//!
//! A stored core keeps its Verilog, and so do its updates. Its model must keep its behaviour too.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Revision(u32);

impl Revision {
    pub const LATEST: Self = Self(3);

    /// That of a manifest which names none.
    pub fn first() -> Self {
        Self(1)
    }

    /// Whether the frame parser gives `unparsed` for the UDP tunnels.
    pub fn flags_tunnels(self) -> bool {
        self.0 >= 2
    }

    /// Whether a channel's own lanes take turns in a loop, and leave a collector as one stream.
    pub fn joins_lanes(self) -> bool {
        self.0 >= 3
    }

    /// Whether a loadable TCAM keeps many columns in one image, and can clear them at once.
    pub fn has_wide_tables(self) -> bool {
        self.0 >= 3
    }

    /// Whether a rule's record has the whole length of a packet that was cut short.
    pub fn gives_whole_lengths(self) -> bool {
        self.0 >= 2
    }
}
