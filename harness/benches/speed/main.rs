//! Times the `dtnlab` command as a whole process. An argument picks the cases whose names hold it.
//!
//! `DTNLAB_SHARED` names the folder of public data; cases that need it are left out without it.

mod cases;
mod timing;

use anyhow::Result;

fn main() -> Result<()> {
    let only: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let scratch = tempfile::tempdir()?;
    println!("{:<44}{:>11}{:>11}{:>10}", "case", "wall", "CPU", "memory");
    for case in cases::all() {
        if only.is_empty() || only.iter().any(|part| case.name.contains(part)) {
            println!("{:<44}{}", case.name, case.time(scratch.path())?);
        }
    }
    Ok(())
}
