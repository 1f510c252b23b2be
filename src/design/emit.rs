//! From a design to its Verilog modules.

use askama::Template;

use super::Design;
use crate::hdl::ram::RamRules;
use crate::hdl::{BUS_BITS, Context, Module, blocks, declare_blocks};
use crate::pattern::Report;
use crate::pattern::text::counted;
use crate::spec::{Port, ports};
use crate::stage::{Fields, TRACKER_EVENTS, Wiring, lane_ports};

declare_blocks! { #[derive(Template)] top;
    axi_lite_port = "loading/axi_lite_port.v";
    counter = "loading/counter.v" [blocks::reduce_tree];
    control = "loading/control.v" [axi_lite_port, counter];
}

#[derive(Template)]
#[template(path = "core/channel.v")]
struct ChannelModule<'a> {
    top: &'a Context,
    ports: &'a [Port],
    wiring: &'a Wiring,
}

#[derive(Template)]
#[template(path = "core/top.v")]
struct TopModule<'a> {
    top: &'a Context,
    design: &'a Design,
    fields: Fields,
    ports: &'a [Port],
    lane_ports: &'a [Port],
}

impl TopModule<'_> {
    fn identity(&self) -> u32 {
        (self.design.loading.as_ref()).map_or(0, |loading| loading.identity)
    }

    /// What the core finds. A loadable core's Verilog is the same for every set.
    fn subject(&self) -> String {
        let (spec, set) = (&self.design.spec, &self.design.set);
        match spec.report {
            Report::Rules if spec.loadable => "the rules in its tables".into(),
            _ if spec.loadable => "the patterns in its tables".into(),
            Report::Rules => counted(set.covered().count(), "rule"),
            _ => counted(set.patterns.len(), "pattern"),
        }
    }
}

impl Design {
    fn context(&self) -> Context {
        let spec = &self.spec;
        let mut top = Context::new(&spec.top, spec.flow_count(), spec.loadable);
        top.tracks = spec.track.is_some();
        top.marks_cuts = self.marks_cuts();
        top.joins_lanes = self.job().joined > 1;
        top.has_window = spec.register_window;
        top.starts_empty = spec.start_empty;
        top.queue_bits = self.queue_bits();
        top.ram = RamRules::new(&self.target, self.memories());
        if let Some(loading) = &self.loading {
            top.bases.clone_from(&loading.bases);
        }
        top
    }

    /// The ports that join a channel of a loadable core to the control.
    fn control_ports(&self) -> Vec<Port> {
        let fields = Fields::of(self);
        let ports = [
            ("bus", true, BUS_BITS),
            ("commit", true, 1),
            ("generation", true, fields.generation.width()),
            ("epoch", true, fields.epoch.width()),
            ("draining", false, 1),
            (
                TRACKER_EVENTS.name,
                false,
                self.spec.track.map_or(0, |_| TRACKER_EVENTS.bits),
            ),
        ];
        let ports = ports
            .into_iter()
            .filter(|port| self.spec.loadable && port.2 > 0);
        (ports.map(|(name, is_input, bits)| Port::of_channels(name, is_input, bits, 1))).collect()
    }

    fn channel_module(&self, top: &Context, ports: &[Port]) -> Module {
        let wiring = Wiring::new(&self.stages(), self, top, ports);
        let channel = Module::render(&ChannelModule {
            top,
            ports,
            wiring: &wiring,
        });
        channel.over(wiring.modules)
    }

    /// Every module of the core, each after those that it needs.
    pub fn modules(&self) -> Vec<Module> {
        let top = &self.context();
        let ports = &ports(&self.spec);
        let lane_ports = &lane_ports(self, self.matcher());
        let own_ports = ports.iter().filter(|port| port.channel_bits > 0).copied();
        let channel_ports = [
            own_ports.collect(),
            self.control_ports(),
            lane_ports.clone(),
        ];
        let core = Module::render(&TopModule {
            top,
            design: self,
            fields: Fields::of(self),
            ports,
            lane_ports,
        });
        let core = core
            .over([self.matcher().module(&self.job(), top)])
            .over([self.channel_module(top, &channel_ports.concat())])
            .over(self.spec.loadable.then(|| control(top)));
        self.surrounded(core, top, ports).flatten()
    }
}
