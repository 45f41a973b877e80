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

/// The median of as many trials as fit in three seconds, up to 21.
pub(crate) fn median(mut trial: impl FnMut() -> Result<Cost>) -> Result<Cost> {
    let (started, mut costs) = (Instant::now(), vec![trial()?]);
    while costs.len() < 21 && started.elapsed() < Duration::from_secs(3) {
        costs.push(trial()?);
    }
    costs.sort_by_key(|cost| cost.wall);
    Ok(costs[costs.len() / 2])
}
