//! What is timed.

use crate::timing::{self, Cost};
use anyhow::Result;
use std::path::{Path, PathBuf};
use std::process::Command;

/// An experiment, run on one thread with nothing stored.
pub(crate) struct Case {
    pub(crate) name: String,
    experiment: String,
}

impl Case {
    fn new(name: &str, base: &str, protocol: &str) -> Self {
        Self { name: name.into(), experiment: format!("{base}\n[[protocol]]\n{protocol}\n") }
    }

    pub(crate) fn time(&self, scratch: &Path) -> Result<Cost> {
        std::fs::write(scratch.join("x.toml"), &self.experiment)?;
        timing::median(|| {
            _ = std::fs::remove_dir_all(scratch.join("results"));
            timing::once(
                Command::new(env!("CARGO_BIN_EXE_dtnlab"))
                    .args(["run", "x.toml", "--jobs", "1"])
                    .current_dir(scratch),
            )
        })
    }
}

fn repository() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

fn shared(file: &str) -> Option<PathBuf> {
    repository()
        .join(std::env::var_os("DTNLAB_SHARED").unwrap_or("../shared".into()))
        .join(file)
        .canonicalize()
        .ok()
}

fn conference(buffer: &str) -> Option<String> {
    let (trace, messages) =
        (shared("data/sociopatterns/SFHH_tij.dat.gz")?, shared("reference/sfhh-messages.csv")?);
    Some(format!(
        "scenario = {{ kind = 'trace', path = {trace:?} }}\ntraffic = {{ kind = 'file', path = {messages:?} }}\n\
         network = {{ medium = 'one-at-a-time', bandwidth = '2 Mbit/s', buffer = '{buffer}' }}"
    ))
}

pub(crate) fn all() -> Vec<Case> {
    let mut cases = Vec::new();
    for (kind, buffer) in [
        ("direct", "inf"),
        ("spray-and-wait", "inf"),
        ("spray-and-wait", "10 MB"),
        ("epidemic", "10 MB"),
    ] {
        cases.extend(conference(buffer).map(|base| {
            Case::new(&format!("SFHH {kind}, {buffer}"), &base, &format!("kind = '{kind}'"))
        }));
    }
    for kind in ["epidemic", "spray-and-wait"] {
        cases.push(Case::new(
            &format!("waypoint {kind}"),
            include_str!("waypoint.toml"),
            &format!("kind = '{kind}'"),
        ));
    }
    cases
}
