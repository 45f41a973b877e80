//! `dtnlab merge`.

use super::Selection;
use super::run::publish;
use crate::error::say;
use crate::experiment::Experiment;
use crate::library::run::Swept;
use crate::stages::Stages;
use crate::sweep::{self, Cache, Completed, Shard};
use anyhow::{Result, ensure};
use dtn_sim_core::Registry;

#[derive(clap::Args)]
pub(super) struct Merge {
    #[command(flatten)]
    selection: Selection,
}

impl Merge {
    pub(super) fn execute(&self, registry: &Registry) -> Result<()> {
        let (build, mut unfinished) = (sweep::build(registry)?, 0);
        for experiment in &self.selection.load(registry)? {
            let mut cache = Cache::read(experiment, &build, &self.selection.out)?;
            let stages = Stages::settled(experiment, |run| cache.get(run));
            if cache.lacking(&stages.runs()).is_empty() {
                cache.claim(None)?;
                let notices = sweep::survey(experiment, &sweep::Runner::new(experiment))?;
                let done = Completed { runs: stages.runs(), notices, ..Completed::default() };
                publish(experiment, &mut Swept { cache, done }, &self.selection.out)?;
            } else {
                unfinished += 1;
                what_is_missing(experiment, &build, &cache, &stages).iter().for_each(say);
            }
        }
        ensure!(
            unfinished == 0,
            "run what is missing, with the same file, --seeds and --set, and merge again"
        );
        Ok(())
    }
}

fn what_is_missing(
    experiment: &Experiment,
    build: &str,
    cache: &Cache,
    stages: &Stages<'_>,
) -> Vec<String> {
    let (name, logs) = (&experiment.about.name, cache.logs());
    let Some(Shard { count, .. }) = logs.iter().rev().find_map(|log| log.shard) else {
        return vec![format!("{name}: no shard has been run")];
    };
    let line = |(index, runs): (usize, usize)| {
        let shard = Shard { index, count };
        let builds: Vec<&str> =
            logs.iter().filter(|log| log.shard == Some(shard)).map(|log| &*log.build).collect();
        let state = match builds.last() {
            None => "is missing".into(),
            Some(_) if builds.contains(&build) => {
                "is unfinished, or was run with other settings or data".into()
            }
            Some(other) => format!("is from another build, {other}; this one is {build}"),
        };
        format!("{name}: shard {shard} {state} ({runs} runs)")
    };
    stages.lacking_by_shard(count, |run| cache.get(run)).into_iter().map(line).collect()
}
