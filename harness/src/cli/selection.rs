//! The arguments that commands on experiments share.

use crate::error::BadInput;
use crate::experiment::{Experiment, Overrides, Reading};
use crate::results::Results;
use anyhow::Result;
use dtn_sim_core::Registry;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

#[derive(Debug, Clone, clap::Args)]
pub(super) struct Selection {
    /// Experiment files, or folders of them
    #[arg(required = true, value_name = "FILE")]
    pub(super) files: Vec<PathBuf>,
    /// Where results/ and plots/ are
    #[arg(long, short, default_value = ".", value_name = "DIR")]
    pub(super) out: PathBuf,
    #[command(flatten)]
    pub(super) overrides: Overrides,
}

/// One word for a POSIX shell, whatever it holds.
pub(super) fn quote(word: impl AsRef<OsStr>) -> String {
    // Only a NUL cannot be quoted, and no argument or path has one.
    shlex::try_quote(&word.as_ref().to_string_lossy()).unwrap_or_default().into()
}

impl Selection {
    pub(super) fn load(&self, registry: &Registry) -> Result<Vec<Experiment>> {
        Ok(Experiment::load_all(&self.files, &self.overrides, registry)?)
    }

    pub(super) fn load_one(&self, registry: &Registry) -> Result<Experiment> {
        let [experiment] = <[Experiment; 1]>::try_from(self.load(registry)?).map_err(|all| {
            BadInput(format!("this takes one experiment, and was given {}", all.len()))
        })?;
        Ok(experiment)
    }

    /// The stored runs of `experiment` that the selection asks for.
    pub(super) fn recall(&self, experiment: &Experiment, registry: &Registry) -> Result<Results> {
        crate::stages::recall(
            experiment,
            &self.overrides,
            &crate::sweep::build(registry)?,
            &self.out,
        )
    }

    /// A line for a shell, in which this program does `command` on the same selection.
    pub(super) fn command_line(&self, command: &str) -> String {
        let mut words =
            vec![quote(std::env::current_exe().unwrap_or("dtnlab".into())), command.into()];
        // A file's name must not pass for an option.
        let is_dashed = |file: &Path| file.as_os_str().as_encoded_bytes().starts_with(b"-");
        words.extend(
            self.files
                .iter()
                .map(|file| quote(Path::new(if is_dashed(file) { "." } else { "" }).join(file))),
        );
        words.extend((self.out != Path::new(".")).then(|| format!("--out={}", quote(&self.out))));
        words.extend(self.overrides.seeds.map(|seeds| format!("--seeds={seeds}")));
        if let Some(Reading::Joint(number)) = self.overrides.reading {
            words.push(format!("--reading={number}"));
        }
        words.extend(self.overrides.set.iter().map(|setting| format!("--set={}", quote(setting))));
        words.join(" ")
    }
}
