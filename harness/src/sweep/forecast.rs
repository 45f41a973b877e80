//! How long runs will take, from a sample of them.

use super::{Run, Runner};
use crate::error::Checked;
use crate::experiment::Experiment;
use std::time::{Duration, Instant};

const SAMPLES: usize = 64;
const PATIENCE: Duration = Duration::from_secs(3);

/// The time for `runs` on all threads, and how many were tried to find it.
pub(crate) fn forecast(
    experiment: &Experiment,
    runner: &Runner<'_>,
    runs: &[Run],
) -> Checked<(Duration, usize)> {
    runner.check(runs)?;
    let (started, mut simulating, mut preparing, mut tried) =
        (Instant::now(), Duration::ZERO, Duration::ZERO, 0);
    // Inputs are made once for all runs that share them, so they are timed apart.
    let fresh = Runner::new(experiment);
    while tried < SAMPLES.min(runs.len()) && started.elapsed() < PATIENCE {
        // Steps of the golden ratio spread evenly however early they stop, and follow no period.
        let run =
            runs[((tried as f64 * 0.618_033_988_75 + 0.5).fract() * runs.len() as f64) as usize];
        let clock = Instant::now();
        let inputs = fresh.inputs(run)?;
        let prepared = clock.elapsed();
        fresh.record(run, &inputs, None)?;
        (preparing, simulating, tried) =
            (preparing + prepared, simulating + clock.elapsed() - prepared, tried + 1);
    }
    let total =
        preparing.mul_f64(runner.plans(runs) as f64) + simulating.mul_f64(runs.len() as f64);
    Ok((total.div_f64((tried * rayon::current_num_threads().min(runs.len())).max(1) as f64), tried))
}
