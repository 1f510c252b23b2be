//! The core's ports, beside its clock and reset.

use super::Settings;

#[derive(Clone, Copy, Debug)]
pub struct Port {
    pub name: &'static str,
    pub is_input: bool,
    /// The bits of all channels together.
    pub bits: usize,
    /// The bits of one channel; 0 for a port that they share.
    pub channel_bits: usize,
}

impl Port {
    /// The range of its declaration, padded so that the names line up.
    pub fn range(&self) -> String {
        format!("{:8}", format!("[{}:0]", self.bits - 1))
    }

    /// Its declaration, with this many bits.
    pub fn declared(&self, bits: &usize) -> String {
        let direction = if self.is_input { "input " } else { "output" };
        format!(
            "{direction} wire {} {}",
            Self {
                bits: *bits,
                ..*self
            }
            .range(),
            self.name
        )
    }
}

/// The stream ports, and then those of the bus.
pub fn ports(settings: &Settings) -> Vec<Port> {
    let (width, records, flow_bits) = (
        settings.bytes_per_cycle,
        settings.records_per_cycle,
        settings.flow_bits(),
    );
    let channel = [
        ("s_axis_tdata", true, 8 * width),
        ("s_axis_tkeep", true, width),
        ("s_axis_tvalid", true, 1),
        ("s_axis_tready", false, 1),
        ("s_axis_tlast", true, 1),
        ("s_axis_tuser", true, settings.user_bits),
        ("s_axis_tid", true, flow_bits),
        ("s_flow_start", true, flow_bits.min(1)),
        ("s_groups", true, settings.groups.len()),
        ("m_axis_tdata", false, 64 * records),
        (
            "m_axis_tkeep",
            false,
            if records > 1 { 8 * records } else { 0 },
        ),
        ("m_axis_tvalid", false, 1),
        ("m_axis_tready", true, 1),
        ("m_axis_tlast", false, 1),
        ("m_axis_tuser", false, settings.user_bits),
        ("m_axis_tid", false, flow_bits),
    ];
    let streams = channel.map(|(name, is_input, bits)| Port {
        name,
        is_input,
        bits: bits * settings.channels,
        channel_bits: bits,
    });
    let bus = BUS
        .iter()
        .filter(|_| settings.loadable)
        .map(|&(name, is_input, bits)| Port {
            name,
            is_input,
            bits,
            channel_bits: 0,
        });
    streams
        .into_iter()
        .filter(|port| port.bits > 0)
        .chain(bus)
        .collect()
}

const BUS: [(&str, bool, usize); 17] = [
    ("s_axil_awaddr", true, 32),
    ("s_axil_awvalid", true, 1),
    ("s_axil_awready", false, 1),
    ("s_axil_wdata", true, 32),
    ("s_axil_wstrb", true, 4),
    ("s_axil_wvalid", true, 1),
    ("s_axil_wready", false, 1),
    ("s_axil_bresp", false, 2),
    ("s_axil_bvalid", false, 1),
    ("s_axil_bready", true, 1),
    ("s_axil_araddr", true, 32),
    ("s_axil_arvalid", true, 1),
    ("s_axil_arready", false, 1),
    ("s_axil_rdata", false, 32),
    ("s_axil_rresp", false, 2),
    ("s_axil_rvalid", false, 1),
    ("s_axil_rready", true, 1),
];
