//! The open NICs into whose application slot a core can go.

use serde::{Deserialize, Serialize};

/// The NIC project that a core is wrapped for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Wrap {
    /// A module for Corundum's application block
    Corundum,
    /// A plugin for OpenNIC's 250 MHz box
    Opennic,
}

impl Wrap {
    /// The width of OpenNIC's streams, and of Corundum's at 100 Gb/s.
    pub(crate) const USUAL_WIDTH: usize = 64;

    /// The largest frame that is held for its verdict, unless `--filter` says otherwise.
    pub(crate) const USUAL_FRAME: usize = 2048;

    /// The streams of OpenNIC's box, and the signals of each, with their bits for one port.
    pub(crate) const OPENNIC_STREAMS: [&str; 4] = [
        "s_axis_qdma_h2c",
        "m_axis_adap_tx_250mhz",
        "s_axis_adap_rx_250mhz",
        "m_axis_qdma_c2h",
    ];
    pub(crate) const OPENNIC_SIGNALS: [(&str, usize); 8] = [
        ("tdata", 512),
        ("tkeep", 64),
        ("tuser_size", 16),
        ("tuser_src", 16),
        ("tuser_dst", 16),
        ("tlast", 1),
        ("tvalid", 1),
        ("tready", 1),
    ];

    /// What the names of its module and its files end in.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Corundum => "corundum",
            Self::Opennic => "opennic",
        }
    }

    /// The bits of `tuser` that travel with each beat.
    pub(crate) fn user_bits(self) -> usize {
        match self {
            // The longest timestamp, above the flag of a bad frame.
            Self::Corundum => 96 + 1,
            // The frame's size and its source.
            Self::Opennic => 16 + 16,
        }
    }
}
