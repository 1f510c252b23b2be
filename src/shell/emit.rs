//! From a design to its Verilog modules.

use askama::Template;

use super::chain::Chain;
use super::channel::{FEW_STREAMS, Shape, port_stages};
use super::conditions::Conditions;
use super::{Design, Port, Settings, ports};
use crate::engine::Job;
use crate::hdl::{Context, Module, bits_for, blocks, static_modules};
use crate::pattern::Report;
use crate::pattern::text::counted;
use crate::traffic::Framing;

/// What the templates of the shell's upper modules see.
struct Core<'a> {
    design: &'a Design,
    settings: &'a Settings,
    shape: &'a Shape,
    job: Job<'a>,
    ports: Vec<Port>,
    streams: usize,
    chain: Chain,
}

impl Core<'_> {
    fn framed(&self) -> bool {
        self.settings.framing == Framing::Ethernet
    }

    fn may_lose(&self) -> bool {
        self.settings.overflow == super::Overflow::Drop
    }

    fn first_only(&self) -> bool {
        self.settings.report == Report::First
    }

    fn reports_rules(&self) -> bool {
        self.settings.report == Report::Rules
    }

    /// Bits that the circuit is told of each packet.
    fn note_bits(&self) -> usize {
        match self.settings.flow_bits() {
            0 if self.framed() && self.reports_rules() => 34,
            bits => bits + 1,
        }
    }

    fn identity(&self) -> u32 {
        self.design.loading().map_or(0, |loading| loading.identity)
    }

    fn stream_ports(&self) -> impl Iterator<Item = &Port> {
        self.ports.iter().filter(|port| port.channel_bits > 0)
    }

    fn bus_ports(&self) -> impl Iterator<Item = &Port> {
        self.ports.iter().filter(|port| port.channel_bits == 0)
    }

    /// What the core finds. A loadable core's Verilog is the same for every set.
    fn subject(&self) -> String {
        match self.settings.report {
            _ if self.settings.loadable => "the patterns in its tables".into(),
            Report::Rules => counted(self.design.set.covered().count(), "rule"),
            _ => counted(self.design.set.patterns.len(), "pattern"),
        }
    }
}

/// The modules of templates that see the context and the core.
macro_rules! core_modules {
    ($top:expr, $core:expr; $($path:literal),+) => {
        vec![$({
            #[derive(Template)]
            #[template(path = $path)]
            struct Upper<'a> {
                top: &'a Context,
                core: &'a Core<'a>,
            }
            Module::render(&Upper { top: $top, core: $core })
        }),+]
    };
}

impl Design {
    pub fn context(&self) -> Context {
        let mut top = Context::new(
            &self.settings.top,
            self.settings.flow_count(),
            self.settings.loadable,
        );
        top.starts_empty = self.settings.start_empty;
        top.bases = self
            .loading()
            .map(|loading| loading.bases.clone())
            .unwrap_or_default();
        top
    }

    /// Every module of the core, each after those that it needs.
    pub fn modules(&self) -> Vec<Module> {
        let top = &self.context();
        let core = &Core {
            design: self,
            settings: &self.settings,
            shape: &self.shape,
            job: self.job(),
            ports: ports(&self.settings),
            streams: self.matcher().streams(),
            chain: Chain::default(),
        };
        let mut library = static_modules![#[derive(Template)] top;
            "shell/admission.v",
            "shell/egress.v",
            "shell/first_filter.v",
            "shell/flow_keeper.v",
            "shell/gatherer.v",
            "shell/group_filter.v",
            "shell/ingress.v",
            "shell/merger.v",
            "shell/regroup.v",
            "shell/settlement.v",
            "shell/spreader.v",
            "shell/tap.v",
            "frames/aligner.v",
            "frames/framer.v",
            "frames/header_stage.v",
            "frames/header_words.v",
            "frames/parser.v",
            "loading/counter.v",
            "loading/stamper.v",
        ];
        library.extend(core_modules![top, core; "shell/channel.v", "loading/control.v"]);
        if let Some((circuit, ids)) = self.plan.circuit.as_ref().zip(self.outputs.as_ref()) {
            let (id_bits, note_bits, leap) = (self.id_bits(), core.note_bits(), self.shape.leap);
            library.extend(
                Conditions {
                    top,
                    circuit,
                    ids,
                    id_bits,
                    note_bits,
                    leap,
                }
                .modules(),
            );
        }
        library.extend(self.matcher().modules(&core.job, top));
        library.extend(blocks::library(top, &self.target, self.shape.queue_bits));
        let mut upper = core_modules![top, core; "shell/top.v"];
        if self.settings.filter.is_some() {
            upper.splice(..0, core_modules![top, core; "frames/filter.v"]);
        }
        let highest = upper.remove(0);
        library.append(&mut upper);
        highest.with_submodules(library)
    }
}
