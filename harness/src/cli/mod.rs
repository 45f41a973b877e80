//! The command line: a small file for each command.

mod check;
mod copies;
mod plot;
mod report;
mod run;
mod trace;

use crate::error::{BadInput, say};
use crate::experiment::{Experiment, Overrides};
use anyhow::Result;
use clap::{Parser, Subcommand};
use dtn_sim_core::Registry;
use std::path::PathBuf;
use std::process::ExitCode;

/// Compare routing protocols for delay-tolerant networks: one TOML file in, tables and figures out.
#[derive(Parser)]
#[command(
    name = "dtnlab",
    version,
    after_help = "Exit status: 0 done; 1 a run or a check failed; 2 bad input or usage."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// How many runs at once [default: one for each core]
    #[arg(long, short, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    jobs: Option<u16>,
}

#[derive(Subcommand)]
enum Command {
    /// Run experiments, and write their tables and figures
    Run(run::Run),
    /// Draw the figures again from stored results
    Plot(plot::Plot),
    /// Rerun a quick form of experiments, and compare every metric with its baseline
    Check(check::Check),
    /// Write one Markdown page of all figures and claims, from stored results
    Report(report::Report),
    /// Say how many copies Spray and Wait needs to stay within a multiple of the optimal delay
    Copies(copies::Copies),
    /// Look into a contact trace
    #[command(subcommand)]
    Trace(trace::TraceCommand),
}

/// What commands that work on experiments share.
#[derive(Debug, Clone, clap::Args)]
struct Selection {
    /// Experiment files, or folders of them
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Where results/ and plots/ are
    #[arg(long, short, default_value = ".", value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    overrides: Overrides,
}

impl Selection {
    fn load(&self, registry: &Registry) -> Result<Vec<Experiment>> {
        Ok(Experiment::load_all(&self.files, &self.overrides, registry)?)
    }
}

/// Runs the command line with the protocols in `registry`, and returns its exit status.
pub fn main(registry: Registry) -> ExitCode {
    let Cli { command, jobs } = Cli::parse();
    // This thread is one of the workers, so that `--jobs 1` is one thread.
    _ = rayon::ThreadPoolBuilder::new()
        .num_threads(jobs.map_or(0, usize::from))
        .use_current_thread()
        .build_global();
    let outcome = match command {
        Command::Run(command) => command.execute(&registry),
        Command::Plot(command) => command.execute(&registry),
        Command::Check(command) => command.execute(&registry),
        Command::Report(command) => command.execute(&registry),
        Command::Copies(command) => command.execute(),
        Command::Trace(command) => command.execute(),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    if error
        .downcast_ref::<std::io::Error>()
        .is_some_and(|error| error.kind() == std::io::ErrorKind::BrokenPipe)
    {
        return ExitCode::SUCCESS;
    }
    say(format_args!("error: {error:#}"));
    ExitCode::from(if error.is::<BadInput>() { 2 } else { 1 })
}
