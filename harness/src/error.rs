//! Errors that are the input's fault, and notices of how input was read.

use std::cell::RefCell;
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

/// Something that a user should know of their input.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Notice {
    /// What a file was taken for: its format, columns, units, nodes and span.
    Read { file: String, taken_for: String },
    /// What was left unused, was repaired, or is implausible.
    Note(String),
}

impl std::fmt::Display for Notice {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Read { file, taken_for } => write!(f, "read {file} as {taken_for}"),
            Self::Note(text) => write!(f, "note: {text}"),
        }
    }
}

thread_local!(static GATHERED: RefCell<Option<Vec<Notice>>> = const { RefCell::new(None) });

/// Runs `work`, and returns the notices of this thread meanwhile in place of saying them.
pub(crate) fn gather<T>(work: impl FnOnce() -> T) -> (T, Vec<Notice>) {
    /// Gives the thread back as it was, even after a panic.
    struct Outer(Option<Vec<Notice>>);
    impl Drop for Outer {
        fn drop(&mut self) {
            GATHERED.set(self.0.take());
        }
    }
    let _outer = Outer(GATHERED.replace(Some(Vec::new())));
    (work(), GATHERED.take().unwrap_or_default())
}

/// Says something once, however many runs come across it.
pub(crate) fn announce(notice: Notice) {
    static SAID: Mutex<BTreeSet<Notice>> = Mutex::new(BTreeSet::new());
    GATHERED.with_borrow_mut(|gathered| match gathered {
        Some(gathered) if gathered.contains(&notice) => {}
        Some(gathered) => gathered.push(notice),
        None => {
            let mut said = SAID.lock().unwrap_or_else(PoisonError::into_inner);
            if !said.contains(&notice) {
                say(&notice);
                said.insert(notice);
            }
        }
    });
}

pub(crate) fn note(text: String) {
    announce(Notice::Note(text));
}
