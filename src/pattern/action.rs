//! What an IDS does when a rule holds.

/// The actions that raise no alert of their own.
const SILENT: [&str; 6] = ["pass", "log", "sdrop", "dynamic", "config", "file_id"];

/// Those that keep a packet from its receiver, where the IDS is inline.
const BLOCKING: [&str; 9] = [
    "drop",
    "sdrop",
    "block",
    "react",
    "reset",
    "reject",
    "rejectsrc",
    "rejectdst",
    "rejectboth",
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Action {
    /// A rule's first word, or `noalert` for an `alert` rule that has that option.
    pub name: String,
    pub alerts: bool,
}

impl Default for Action {
    fn default() -> Self {
        Self::new("alert", None)
    }
}

impl Action {
    /// `alerts` is what the rule's options say, if they say anything.
    pub fn new(word: &str, alerts: Option<bool>) -> Self {
        let name = match (word, alerts) {
            ("alert", Some(false)) => "noalert",
            _ => word,
        };
        Self {
            name: name.into(),
            alerts: alerts.unwrap_or(!SILENT.contains(&word)),
        }
    }

    pub fn blocks(&self) -> bool {
        BLOCKING.contains(&self.name.as_str())
    }
}
