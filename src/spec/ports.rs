//! The core's ports, beside its clock and reset.

use super::Spec;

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
    /// One that each of so many channels has.
    pub fn of_channels(name: &'static str, is_input: bool, bits: usize, channels: usize) -> Self {
        Self {
            name,
            is_input,
            bits: bits * channels,
            channel_bits: bits,
        }
    }

    const fn shared(name: &'static str, is_input: bool, bits: usize) -> Self {
        Self {
            name,
            is_input,
            bits,
            channel_bits: 0,
        }
    }

    /// The port that it is joined to.
    pub fn reversed(&self) -> Self {
        Self {
            is_input: !self.is_input,
            ..*self
        }
    }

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
pub fn ports(spec: &Spec) -> Vec<Port> {
    let width = spec.bytes_per_cycle;
    let records = spec.records_per_cycle;
    let flow_bits = spec.tid_bits();
    let channel = [
        ("s_axis_tdata", true, 8 * width),
        ("s_axis_tkeep", true, width),
        ("s_axis_tvalid", true, 1),
        ("s_axis_tready", false, 1),
        ("s_axis_tlast", true, 1),
        ("s_axis_tuser", true, spec.user_bits),
        ("s_axis_tid", true, flow_bits),
        ("s_flow_start", true, flow_bits.min(1)),
        ("s_groups", true, spec.groups.len()),
        ("m_axis_tdata", false, 64 * records),
        (
            "m_axis_tkeep",
            false,
            if records > 1 { 8 * records } else { 0 },
        ),
        ("m_axis_tvalid", false, 1),
        ("m_axis_tready", true, 1),
        ("m_axis_tlast", false, 1),
        ("m_axis_tuser", false, spec.user_bits),
        ("m_axis_tid", false, flow_bits),
    ];
    let streams = channel
        .map(|(name, is_input, bits)| Port::of_channels(name, is_input, bits, spec.channels));
    let bus = BUS.into_iter().filter(|_| spec.loadable);
    streams
        .into_iter()
        .filter(|port| port.bits > 0)
        .chain(bus)
        .collect()
}

pub const BUS: [Port; 17] = [
    Port::shared("s_axil_awaddr", true, 32),
    Port::shared("s_axil_awvalid", true, 1),
    Port::shared("s_axil_awready", false, 1),
    Port::shared("s_axil_wdata", true, 32),
    Port::shared("s_axil_wstrb", true, 4),
    Port::shared("s_axil_wvalid", true, 1),
    Port::shared("s_axil_wready", false, 1),
    Port::shared("s_axil_bresp", false, 2),
    Port::shared("s_axil_bvalid", false, 1),
    Port::shared("s_axil_bready", true, 1),
    Port::shared("s_axil_araddr", true, 32),
    Port::shared("s_axil_arvalid", true, 1),
    Port::shared("s_axil_arready", false, 1),
    Port::shared("s_axil_rdata", false, 32),
    Port::shared("s_axil_rresp", false, 2),
    Port::shared("s_axil_rvalid", false, 1),
    Port::shared("s_axil_rready", true, 1),
];
