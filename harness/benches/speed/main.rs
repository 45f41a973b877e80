//! Times the `dtnlab` command as a whole process. An argument picks the cases whose names hold it.
//!
//! `DTNLAB_SHARED` names the folder of public data; cases that need it are left out without it.
//! `ONE` names the folder of a built ONE simulator and `ADYTON` a built Adyton, to time beside ours.

mod adyton;
mod cases;
mod one;
mod timing;

use anyhow::Result;

fn main() -> Result<()> {
    let only: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let scratch = tempfile::tempdir()?;
    println!(
        "{:<40}{:>11}{:>11}{:>10}{:>11}{:>12}{:>8}",
        "case", "wall", "CPU", "memory", "events", "peer's CPU", "times"
    );
    for case in cases::all() {
        if only.is_empty() || only.iter().any(|part| case.name.contains(part)) {
            let (cost, events, runs) = case.time(scratch.path())?;
            let peer = case.peer.as_ref().map(|peer| peer(scratch.path())).transpose()?.flatten();
            let beside = peer.map(|peer| {
                format!(
                    "{:>10.2} s{:>8.0}",
                    peer.cpu.as_secs_f64(),
                    peer.cpu.div_duration_f64(cost.cpu) * runs as f64
                )
            });
            println!("{:<40}{cost}{events:>11}{}", case.name, beside.unwrap_or_default());
        }
    }
    Ok(())
}
