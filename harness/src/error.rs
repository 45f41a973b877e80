//! Errors that are the input's fault, and notes about what was repaired.

use std::collections::BTreeSet;
use std::io::Write;
use std::sync::{Mutex, PoisonError};

/// Bad input or usage, with its place and cause already worded. The exit status is 2.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct BadInput(pub(crate) String);

pub(crate) type Checked<T> = Result<T, BadInput>;

impl std::fmt::Display for BadInput {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for BadInput {}

/// A fault in the file that a setting's `path` names.
impl From<BadInput> for dtn_sim_core::Invalid {
    fn from(error: BadInput) -> Self {
        Self::new("path", error.0)
    }
}

/// Writes a line to standard error, and carries on if nobody is listening.
pub(crate) fn say(line: impl std::fmt::Display) {
    // In one write, so that the lines of shards side by side stay whole.
    _ = std::io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// Says something once, however many runs come across it.
pub(crate) fn note(text: String) {
    static SAID: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    let mut said = SAID.lock().unwrap_or_else(PoisonError::into_inner);
    if !said.contains(&text) {
        say(format_args!("note: {text}"));
        said.insert(text);
    }
}
