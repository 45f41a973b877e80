//! Computes what a cache lacks.

use super::{Cache, Progress, Run, Runner, Shard, Stages};
use crate::experiment::Experiment;
use anyhow::Result;
use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

/// How a sweep went.
#[derive(Default)]
pub(crate) struct Completed {
    /// All its runs, in plan order.
    pub(crate) runs: Vec<Run>,
    /// How many were not stored already.
    pub(crate) computed: usize,
    /// What the runs that panicked said.
    pub(crate) failed: BTreeMap<Run, String>,
}

/// Runs an experiment, or one shard of it, and stores each run as it ends. `ready` is called once
/// the settings are found sound, before anything is written.
pub(crate) fn complete(
    experiment: &Experiment,
    cache: &mut Cache,
    shard: Option<Shard>,
    ready: impl FnOnce() -> Result<()>,
) -> Result<Completed> {
    let (runner, mut stages, mut done) =
        (Runner::new(experiment), Stages::new(experiment), Completed::default());
    runner.check(&cache.lacking(&stages.share(shard)))?;
    ready()?;
    cache.claim(shard)?;
    loop {
        done.runs = stages.share(shard);
        let mut new = cache.lacking(&done.runs);
        new.retain(|run| !done.failed.contains_key(run));
        done.computed += new.len();
        let state = Mutex::new((
            &mut *cache,
            &mut done.failed,
            Progress::new(&experiment.about.name, new.len()),
        ));
        runner.run(&new, &|index, outcome| {
            let (cache, failed, progress) =
                &mut *state.lock().unwrap_or_else(PoisonError::into_inner);
            match outcome {
                Ok(outcome) => cache.add(new[index], outcome)?,
                Err(panic) => _ = failed.insert(new[index], panic),
            }
            progress.step();
            Ok(())
        })?;
        drop(state);
        if !stages.advance(|run| cache.get(run)) {
            return Ok(done);
        }
    }
}
