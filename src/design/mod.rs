//! A whole core: a specification and a set, made into a list of stages.

mod advice;
mod dealing;
mod emit;
mod estimate;
mod loading;
mod profile;
pub mod ranking;
mod surround;
mod worst_case;

use rayon::prelude::*;

use crate::checker::tables::{RuleTables, TableWalk};
use crate::engine::{Matcher, drawing};
use crate::error::Result;
use crate::hdl::Memory;
use crate::pattern::{RuleSet, Searcher};
use crate::plan::Stepper;
use crate::spec::{Outline, Spec};
use crate::stage::{Channel, Placed, Tables, Workload};
use crate::target::Resources;
use crate::traffic::Packet;
pub use estimate::{Estimate, gbps};
pub use loading::{Loading, Stored};
pub use profile::Profile;
use ranking::Brief;
pub use worst_case::Slowest;

pub struct Design {
    outline: Outline,
    channel: Channel,
    /// Given for a loadable core.
    pub loading: Option<Loading>,
    /// Given if patgen picked the engine or the width: what it expected of them.
    pub expected: Option<Estimate>,
}

impl std::ops::Deref for Design {
    type Target = Outline;
    fn deref(&self) -> &Outline {
        &self.outline
    }
}

impl Design {
    /// The best core among those that the specification leaves open.
    pub fn compile(set: &RuleSet, spec: &Spec, brief: Brief) -> Result<Self> {
        if spec.leaves_a_choice() {
            return ranking::choose(set, spec, brief);
        }
        (brief.announce)("compiling");
        Self::build(set, spec)
    }

    /// The core of the engine and the width that the specification gives.
    pub fn build(set: &RuleSet, spec: &Spec) -> Result<Self> {
        Self::of_outline(Outline::new(set, &spec.fitted_to(set)?)?, set)
    }

    /// `set` is what the outline was made of, with all that the engine leaves out.
    fn of_outline(outline: Outline, set: &RuleSet) -> Result<Self> {
        let tables = Tables::compile(&outline)?;
        if outline.spec.engine_options.draws() {
            drawing::check_size(tables.matcher())?;
        }
        let rules = outline
            .table_brief()
            .map(|brief| RuleTables::compile(&brief));
        let loading = outline.spec.loadable.then(|| Loading::first(set));
        let mut design = Self::assemble(outline, tables, rules.transpose()?, loading);
        design.map_bus()?;
        Ok(design)
    }

    fn assemble(
        mut outline: Outline,
        tables: Tables,
        rules: Option<RuleTables>,
        loading: Option<Loading>,
    ) -> Self {
        outline.settle_options(tables.matcher().options());
        Self {
            channel: Channel::new(&outline, tables, rules),
            outline,
            loading,
            expected: None,
        }
    }

    pub fn matcher(&self) -> &dyn Matcher {
        self.channel.tables().matcher()
    }

    pub fn rule_tables(&self) -> Option<&RuleTables> {
        self.channel.rule_tables()
    }

    /// Walks the engine's tables and then the checker's, if there is a checker.
    pub fn checked_searcher(&self) -> Result<Option<Box<dyn Searcher + '_>>> {
        if let Some((tables, geometry)) = self.rule_tables().zip(self.table_geometry()) {
            let walk = TableWalk::new(self.matcher(), tables, &self.set, geometry.span)?;
            return Ok(Some(Box::new(walk)));
        }
        let circuit = self.plan.circuit.as_ref();
        Ok(circuit.map(|circuit| Box::new(Stepper::new(self.matcher(), circuit)) as _))
    }

    /// The stages of a channel, from its input to its output.
    pub fn stages(&self) -> Vec<Placed<'_>> {
        self.channel.placed(self)
    }

    pub fn memories(&self) -> impl Iterator<Item = &Memory> {
        self.channel.memories()
    }

    /// The name and text of every memory image.
    pub fn images(&self) -> Vec<(String, Vec<u8>)> {
        let hash = self.loading.as_ref().map(Loading::hash_image);
        let memories: Vec<_> = self.memories().chain(&hash).collect();
        let images = |memory: &&Memory| memory.images(&self.spec.top, &self.target);
        memories.par_iter().flat_map_iter(images).collect()
    }

    /// Files for people to read, by name and text.
    pub fn documents(&self) -> Vec<(String, String)> {
        let top = &self.spec.top;
        let mut documents = self.matcher().documents(top);
        if self.spec.engine_options.draws() {
            let graph = drawing::graph(&self.matcher().drawings(&self.job()));
            documents.push((format!("{top}_automata.dot"), graph));
        }
        documents
    }

    /// Where a channel's cycles go on some packets.
    pub fn workload(&self, packets: &[Packet]) -> Result<Workload> {
        self.channel.workload(self, packets)
    }

    /// All table bits: those built as logic, and all copies, included.
    pub fn memory_bits(&self) -> usize {
        self.stages().iter().map(Placed::memory_bits).sum()
    }

    /// The bits that one flow of one channel takes; 0 without flows.
    pub fn flow_bits(&self) -> usize {
        self.channel.flow_bits(self)
    }

    /// Cycles from the only beat of a packet without matches to its closing record, in an idle core.
    pub fn latency(&self) -> usize {
        self.channel.latency(self)
    }

    /// What the core is expected to take of its target.
    pub fn cost(&self) -> Resources {
        let control = Resources::logic(500, 600) * usize::from(self.spec.loadable);
        control + self.wrapper_cost() + self.stages().iter().map(Placed::cost).sum()
    }

    pub fn share(&self) -> f64 {
        self.target.share(self.cost())
    }

    pub fn fits(&self) -> bool {
        self.target.holds(self.cost())
    }
}
