//! A core's settings as `patgen.json` has them. Released manifests fix each key and its meaning.

use serde::{Deserialize, Serialize};

use crate::engine::EngineOptions;
use crate::error::Result;
use crate::pattern::{Checker, Report};
use crate::spec::{Overflow, Request, Revision, Spec, Wrap};
use crate::target::Target;
use crate::traffic::Framing;

#[derive(Debug, Serialize, Deserialize)]
pub struct StoredSettings {
    engine: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    regex_engine: Option<String>,
    target: String,
    /// The device, if a file described it.
    #[serde(skip_serializing_if = "Option::is_none")]
    device: Option<Target>,
    reserve: Option<usize>,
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
    track: Option<usize>,
    pub groups: Vec<String>,
    loadable: bool,
    spare: Option<usize>,
    max_ids: Option<usize>,
    max_length: Option<usize>,
    start_empty: bool,
    #[serde(default)]
    register_window: bool,
    pipeline: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    lanes: Option<usize>,
    region_bytes: Option<usize>,
    filter: Option<usize>,
    #[serde(default)]
    stamp: bool,
    wrap: Option<Wrap>,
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
            regex_engine: spec.regex_engine.clone(),
            target: spec.target.name.clone(),
            device: (!spec.target.is_built_in()).then(|| spec.target.clone()),
            reserve: spec.reserve,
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
            track: spec.track,
            groups: spec.groups.clone(),
            loadable: spec.loadable,
            spare: spec.spare,
            max_ids: spec.max_ids,
            max_length: spec.max_length,
            start_empty: spec.start_empty,
            register_window: spec.register_window,
            pipeline: spec.pipeline,
            lanes: spec.lanes,
            region_bytes: spec.region_bytes,
            filter: spec.filter,
            stamp: spec.stamp,
            wrap: spec.wrap,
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
            regex_engine: self.regex_engine.clone(),
            engine_options: self.engine_options.clone(),
            target,
            reserve: self.reserve,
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
            track: self.track,
            loadable: self.loadable,
            spare: self.spare,
            max_ids: self.max_ids,
            max_length: self.max_length,
            start_empty: self.start_empty,
            register_window: self.register_window,
            pipeline: self.pipeline,
            lanes: self.lanes,
            region_bytes: self.region_bytes,
            filter: self.filter,
            stamp: self.stamp,
            wrap: self.wrap,
            queue_depth: self.queue_depth,
            skip_unsupported: self.skip_unsupported,
            groups: self.groups.clone(),
            is_split: false,
            learned: Default::default(),
            fixed_bodies: None,
            revision: self.rtl_revision,
        })
    }
}
