//! Computes what a cache lacks.

use super::{Cache, Outcome, Progress, Run, Runner, Shard, Stages, survey};
use crate::error::{BadInput, Checked, Notice};
use crate::experiment::Experiment;
use crate::limits;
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
    /// What there is to say of its input files.
    pub(crate) notices: Vec<Notice>,
    /// What the runs that panicked said.
    pub(crate) failed: BTreeMap<Run, String>,
}

/// Refuses more rows of messages, samples and events than the limit.
pub(crate) fn check_rows(experiment: &Experiment, rows: usize) -> Checked<()> {
    let (file, limit) = (experiment.file.display(), limits::DETAIL_ROWS);
    if rows > limit {
        return Err(BadInput(format!(
            "{file}: the runs have over {limit} rows of messages, samples and events, which is the limit; keep them for fewer runs"
        )));
    }
    Ok(())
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
    done.notices = survey(experiment, &runner)?;
    runner.check(&cache.lacking(&stages.share(shard)))?;
    ready()?;
    cache.claim(shard)?;
    loop {
        done.runs = stages.share(shard);
        let mut new = cache.lacking(&done.runs);
        new.retain(|run| !done.failed.contains_key(run));
        done.computed += new.len();
        let rows =
            done.runs.iter().filter_map(|&run| cache.get(run)).map(Outcome::detail_rows).sum();
        let state = Mutex::new((
            rows,
            &mut *cache,
            &mut done.failed,
            Progress::new(&experiment.about.name, new.len()),
        ));
        runner.run(&new, &|index, outcome| {
            let (rows, cache, failed, progress) =
                &mut *state.lock().unwrap_or_else(PoisonError::into_inner);
            match outcome {
                Ok(outcome) => {
                    *rows += outcome.detail_rows();
                    check_rows(experiment, *rows)?;
                    cache.add(new[index], outcome)?;
                }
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
