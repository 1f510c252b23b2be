//! A core's settings as `patgen.json` has them. Released manifests fix each key and its meaning.

use serde::{Deserialize, Serialize};

use crate::engine::EngineOptions;
use crate::error::Result;
use crate::pattern::{Checker, Report};
use crate::spec::{Overflow, Request, Revision, Spec};
use crate::target::Target;
use crate::traffic::Framing;

#[derive(Debug, Serialize, Deserialize)]
pub struct StoredSettings {
    engine: String,
    target: String,
    /// The device, if a file described it.
    #[serde(skip_serializing_if = "Option::is_none")]
    device: Option<Target>,
    rate: Option<f64>,
    top: String,
    bytes_per_cycle: usize,
    channels: usize,
    report: Report,
    /// Given with `--report rules`, but not by the first release.
    checker: Option<Checker>,
    checkers: Option<usize>,
    overflow: Overflow,
    user_bits: usize,
    records_per_cycle: usize,
    framing: Framing,
    flows: Option<usize>,
    pub groups: Vec<String>,
    loadable: bool,
    spare: Option<usize>,
    max_ids: Option<usize>,
    max_length: Option<usize>,
    start_empty: bool,
    pipeline: usize,
    region_bytes: Option<usize>,
    filter: Option<usize>,
    queue_depth: Option<usize>,
    skip_unsupported: bool,
    #[serde(default = "Revision::first")]
    rtl_revision: Revision,
    #[serde(flatten)]
    engine_options: EngineOptions,
}

impl StoredSettings {
    pub fn of(spec: &Spec) -> Self {
        Self {
            engine: spec.engine.clone(),
            target: spec.target.name.clone(),
            device: (!spec.target.is_built_in()).then(|| spec.target.clone()),
            rate: spec.rate,
            top: spec.top.clone(),
            bytes_per_cycle: spec.bytes_per_cycle,
            channels: spec.channels,
            report: spec.report,
            checker: (spec.report == Report::Rules).then_some(spec.checker),
            checkers: spec.checkers,
            overflow: spec.overflow,
            user_bits: spec.user_bits,
            records_per_cycle: spec.records_per_cycle,
            framing: spec.framing,
            flows: spec.flows,
            groups: spec.groups.clone(),
            loadable: spec.loadable,
            spare: spec.spare,
            max_ids: spec.max_ids,
            max_length: spec.max_length,
            start_empty: spec.start_empty,
            pipeline: spec.pipeline,
            region_bytes: spec.region_bytes,
            filter: spec.filter,
            queue_depth: spec.queue_depth,
            skip_unsupported: spec.skip_unsupported,
            rtl_revision: spec.revision,
            engine_options: spec.engine_options.clone(),
        }
    }

    pub fn is_from_a_later_release(&self) -> bool {
        self.rtl_revision > Revision::LATEST
    }

    pub fn spec(&self) -> Result<Spec> {
        let target = match &self.device {
            Some(device) => device.clone(),
            None => Target::built_in(&self.target)?.clone(),
        };
        Spec::check(Request {
            engine: self.engine.clone(),
            engine_options: self.engine_options.clone(),
            target,
            rate: self.rate,
            top: self.top.clone(),
            bytes_per_cycle: self.bytes_per_cycle,
            channels: self.channels,
            report: self.report,
            checker: self.checker.unwrap_or(Checker::Circuit),
            checkers: self.checkers,
            overflow: self.overflow,
            user_bits: self.user_bits,
            records_per_cycle: self.records_per_cycle,
            framing: self.framing,
            flows: self.flows,
            loadable: self.loadable,
            spare: self.spare,
            max_ids: self.max_ids,
            max_length: self.max_length,
            start_empty: self.start_empty,
            pipeline: self.pipeline,
            region_bytes: self.region_bytes,
            filter: self.filter,
            queue_depth: self.queue_depth,
            skip_unsupported: self.skip_unsupported,
            groups: self.groups.clone(),
            is_split: false,
            learned: Default::default(),
            revision: self.rtl_revision,
        })
    }
}
