//! Turns the ONE simulator's settings into an experiment file.

mod assemble;
mod events;
mod settings;
mod translate;

use crate::error::Checked;
use settings::Settings;
use std::fmt::Write;
use std::path::PathBuf;

/// How a remark begins if the experiment cannot run until it is dealt with.
const BLOCKER: &str = "To do before running";

/// The experiment, and what could not be carried over.
pub(crate) struct Imported {
    pub(crate) text: String,
    pub(crate) remarks: Vec<String>,
    pub(crate) is_ready: bool,
}

/// Later files override earlier ones. `runs` is how many run indices the ONE would be given.
pub(crate) fn import(files: &[PathBuf], runs: Option<usize>) -> Checked<Imported> {
    let mut settings = Settings::read(files)?;
    let (mut translated, mut names) = (Vec::new(), Vec::new());
    for run in 0..runs.map_or_else(|| settings.runs(), Ok)? {
        settings.run = run;
        names.push(settings.get("Scenario.name").unwrap_or_default());
        translated.push(translate::translate(&settings)?);
    }
    let body = assemble::assemble(&translated, &names, &settings)?;
    let mut remarks = settings.remarks();
    remarks.sort_by_key(|remark| remark.starts_with(BLOCKER));
    let is_ready = !remarks.iter().any(|remark| remark.starts_with(BLOCKER));
    let mut text = String::from("# Imported from the ONE's settings.\n");
    for remark in &remarks {
        _ = writeln!(text, "# {}", crate::text::printable(remark));
    }
    Ok(Imported { text: format!("{text}\n{body}"), remarks, is_ready })
}
