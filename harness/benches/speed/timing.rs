//! What a process costs.

use anyhow::{Result, ensure};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use wait4::Wait4;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Cost {
    pub(crate) wall: Duration,
    pub(crate) cpu: Duration,
    /// Peak resident bytes.
    pub(crate) memory: u64,
}

impl std::fmt::Display for Cost {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "{:>9.4} s{:>9.4} s{:>7} MB",
            self.wall.as_secs_f64(),
            self.cpu.as_secs_f64(),
            self.memory / 1_000_000
        )
    }
}

pub(crate) fn once(command: &mut Command) -> Result<Cost> {
    let started = Instant::now();
    let used = command
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()?
        .wait4()?;
    ensure!(used.status.success(), "{command:?} failed: {}", used.status);
    Ok(Cost {
        wall: started.elapsed(),
        cpu: used.rusage.utime + used.rusage.stime,
        memory: used.rusage.maxrss,
    })
}

/// The mean of as many trials as fit in `budget`. A peer's one long run is a mean over the
/// machine's quick and slow spells too, which a median would not match.
pub(crate) fn mean(budget: Duration, mut trial: impl FnMut() -> Result<Cost>) -> Result<Cost> {
    let (started, mut costs) = (Instant::now(), vec![trial()?]);
    while started.elapsed() < budget {
        costs.push(trial()?);
    }
    let mean =
        |time: fn(&Cost) -> Duration| costs.iter().map(time).sum::<Duration>() / costs.len() as u32;
    let memory = costs.iter().map(|cost| cost.memory).max().unwrap_or_default();
    Ok(Cost { wall: mean(|cost| cost.wall), cpu: mean(|cost| cost.cpu), memory })
}
