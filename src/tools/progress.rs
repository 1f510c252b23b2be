//! Tells the user what a long job is doing.

use std::io::{IsTerminal, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::pattern::text::inert;

/// Where a job's progress, warnings and summary go.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    shown: bool,
}

/// A step under way. On a terminal it has a spinner, which goes when this is dropped.
pub(crate) struct Step(ProgressBar);

impl Progress {
    /// To standard error.
    pub const STDERR: Self = Self { shown: true };
    /// Nowhere.
    pub const QUIET: Self = Self { shown: false };

    pub(crate) fn say(self, line: impl std::fmt::Display) {
        if self.shown {
            let _ = writeln!(std::io::stderr(), "{}", inert(&line.to_string()));
        }
    }

    pub(crate) fn warn(self, warnings: &[String]) {
        for warning in warnings {
            self.say(format_args!("warning: {warning}"));
        }
    }

    pub(crate) fn step(self, what: &str) -> Step {
        if !self.shown || !std::io::stderr().is_terminal() {
            self.say(format_args!("{what}..."));
            return Step(ProgressBar::hidden());
        }
        let style = ProgressStyle::with_template("{spinner} {prefix} [{elapsed}] {wide_msg}");
        let bar = ProgressBar::new_spinner()
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()))
            .with_prefix(what.to_owned());
        bar.enable_steady_tick(Duration::from_millis(150));
        Step(bar)
    }
}

impl Step {
    /// Shows the latest word from the program that is running.
    pub fn detail(&self, text: &str) {
        self.0.set_message(inert(text.trim()));
    }
}

impl Drop for Step {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
