//! `dtnlab reproduce`.

use super::{Selection, report, run};
use crate::error::BadInput;
use crate::experiment::Overrides;
use crate::output;
use anyhow::Result;
use dtn_sim_core::{Registry, unknown_name};
use std::path::PathBuf;

/// Each paper's experiment files, as its folder, a file's name and its text.
const FILES: &[(&str, &str, &str)] = include!(concat!(env!("OUT_DIR"), "/papers.rs"));

#[derive(clap::Args)]
pub(super) struct Reproduce {
    /// The paper, such as dtlsr-2007. Its experiment files are put in DIR/experiments/, unless they are there already
    paper: String,
    /// Where experiments/, results/ and plots/ go
    #[arg(long, short, default_value = ".", value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    overrides: Overrides,
}

impl Reproduce {
    pub(super) fn execute(&self, registry: &Registry) -> Result<()> {
        let ours = || FILES.iter().filter(|(paper, ..)| *paper == self.paper);
        if ours().next().is_none() {
            return Err(BadInput(unknown_name(
                "paper",
                &self.paper,
                FILES.iter().map(|file| file.0).collect::<indexmap::IndexSet<_>>(),
            ))
            .into());
        }
        let experiments = self.out.join("experiments");
        let is_extended = |paper: &str, name: &str| {
            ours().any(|(.., text)| text.contains(&format!("../{paper}/{name}")))
        };
        for (paper, name, text) in
            FILES.iter().filter(|(paper, name, _)| *paper == self.paper || is_extended(paper, name))
        {
            let path = experiments.join(paper).join(name);
            match std::fs::read(&path) {
                Ok(present) if present != text.as_bytes() => crate::error::note(format!(
                    "{} differs from the built-in one, and is kept",
                    path.display()
                )),
                Ok(_) => {}
                Err(_) => output::write(&path, text)?,
            }
        }
        let selection = Selection {
            files: vec![experiments.join(&self.paper)],
            out: self.out.clone(),
            overrides: self.overrides.clone(),
        };
        run::run_all(&selection, registry, None)?;
        let page = self.out.join("results").join(&self.paper).join("reproduction.md");
        report::write(&selection, registry, &page)?;
        output::print(format_args!("The figures and claims are in {}", page.display()))
    }
}
