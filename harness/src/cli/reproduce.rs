//! `dtnlab reproduce`.

use super::{Selection, report, run};
use crate::error::BadInput;
use crate::experiment::Overrides;
use crate::output;
use anyhow::Result;
use clap::builder::PossibleValuesParser;
use dtn_sim_core::Registry;
use indexmap::IndexSet;
use std::path::PathBuf;

/// Each paper's experiment files, as its folder, a file's name and its text.
const FILES: &[(&str, &str, &str)] = include!(concat!(env!("OUT_DIR"), "/papers.rs"));

fn papers() -> IndexSet<&'static str> {
    FILES.iter().map(|&(paper, ..)| paper).collect()
}

#[derive(clap::Args)]
pub(super) struct Reproduce {
    /// The paper. Its experiment files are put in DIR/experiments/, unless they are there already
    #[arg(value_parser = PossibleValuesParser::new(papers()))]
    paper: Option<String>,
    /// Where experiments/, results/ and plots/ go
    #[arg(long, short, default_value = ".", value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    overrides: Overrides,
}

impl Reproduce {
    pub(super) fn execute(&self, registry: &Registry) -> Result<()> {
        let Some(wanted) = &self.paper else {
            return Err(
                BadInput(format!("name a paper: {}", Vec::from_iter(papers()).join(", "))).into()
            );
        };
        let ours = || FILES.iter().filter(|(paper, ..)| paper == wanted);
        let experiments = self.out.join("experiments");
        let is_extended = |paper: &str, name: &str| {
            ours().any(|(.., text)| text.contains(&format!("../{paper}/{name}")))
        };
        for (paper, name, text) in
            FILES.iter().filter(|(paper, name, _)| paper == wanted || is_extended(paper, name))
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
            files: vec![experiments.join(wanted)],
            out: self.out.clone(),
            overrides: self.overrides.clone(),
        };
        run::run_all(&selection, registry, None)?;
        let page = self.out.join("results").join(wanted).join("reproduction.md");
        report::write(&selection, registry, &page, false)?;
        output::print(format_args!(
            "The figures and claims are in {}, and the experiment files in {}",
            page.display(),
            selection.files[0].display()
        ))
    }
}
