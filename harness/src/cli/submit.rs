//! `dtnlab submit`.

use super::{Selection, quote};
use crate::output;
use crate::sweep::{self, Cache, Runner, Stages};
use anyhow::{Context, Result, ensure};
use dtn_sim_core::Registry;
use std::collections::BTreeSet;
use std::process::Command;

#[derive(clap::Args)]
pub(super) struct Submit {
    #[command(flatten)]
    selection: Selection,
    /// How many tasks the array has. Only those with runs still to do are sent
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = clap::value_parser!(u16).range(1..))]
    shards: u16,
    /// Cores for each task
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=4096))]
    cpus: u16,
    /// As for sbatch
    #[arg(long)]
    partition: Option<String>,
    /// As for sbatch: the time limit of each task, such as 2:00:00
    #[arg(long)]
    time: Option<String>,
    /// As for sbatch: the memory of each task, such as 2G
    #[arg(long, alias = "memory")]
    mem: Option<String>,
    /// Any other option for sbatch, such as --sbatch=--account=dtn
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true)]
    sbatch: Vec<String>,
    /// Print the shell script that submits the jobs, and do not run it
    #[arg(long)]
    print: bool,
}

impl Submit {
    pub(super) fn execute(&self, registry: &Registry) -> Result<()> {
        let script = self.script(&self.unfinished(registry)?)?;
        if self.print {
            return output::print(script);
        }
        let status =
            Command::new("sh").args(["-c", &script]).status().context("cannot start sh")?;
        ensure!(status.success(), "sbatch did not take the jobs; --print shows what was tried");
        Ok(())
    }

    /// The shards with runs to do. Bad input is found here, and not after a wait in the queue.
    fn unfinished(&self, registry: &Registry) -> Result<BTreeSet<usize>> {
        let (build, mut shards) = (sweep::build(registry)?, BTreeSet::new());
        for experiment in &self.selection.load(registry)? {
            let cache = Cache::read(experiment, &build, &self.selection.out)?;
            Runner::new(experiment).check(&cache.lacking(&Stages::new(experiment).runs()))?;
            let stages = Stages::settled(experiment, |run| cache.get(run));
            shards.extend(
                stages.lacking_by_shard(self.shards.into(), |run| cache.get(run)).into_keys(),
            );
        }
        Ok(shards)
    }

    /// Users' text goes through [`quote`] once for each shell that reads it, and never into a
    /// `#SBATCH` line, which has no quoting to rely on.
    fn script(&self, shards: &BTreeSet<usize>) -> Result<String> {
        let here = std::env::current_dir()?;
        let logs = quote(here.join(&self.selection.out).join("slurm-logs"));
        let passed = [("partition", &self.partition), ("time", &self.time), ("mem", &self.mem)];
        let passed =
            passed.iter().filter_map(|(name, value)| Some(format!("--{name}={}", value.as_ref()?)));
        let options: String = passed
            .chain(self.sbatch.iter().cloned())
            .map(|option| format!(" {}", quote(option)))
            .collect();
        let sbatch = |command: &str, own: &str, more: &str| {
            let line = format!(
                "cd {} && exec {} --jobs {}{more}",
                quote(&here),
                self.selection.command_line(command),
                self.cpus
            );
            format!(
                "sbatch --parsable --job-name=dtnlab-{command} --chdir={logs} --cpus-per-task={}{options}{own} \\\n    --wrap={}",
                self.cpus,
                quote(line)
            )
        };
        let mut lines = vec![format!("#!/bin/sh\nset -eu\nmkdir -p {logs}")];
        let mut dependency = "";
        if !shards.is_empty() {
            let (tasks, shard) =
                (ranges(shards), format!(" --shard \"$SLURM_ARRAY_TASK_ID/{}\"", self.shards));
            lines.push(format!("array=$({})", sbatch("run", &format!(" --array={tasks}"), &shard)));
            lines.push(format!("echo \"Job $array runs shards {tasks} of {}.\"", self.shards));
            // After any end, so that the merge's log names the shards that failed.
            dependency = " --dependency=\"afterany:${array%%;*}\"";
        }
        lines.push(format!("merge=$({})", sbatch("merge", dependency, "")));
        lines.push(format!(
            "printf 'Job %s merges the shards. The logs are in %s\\n' \"$merge\" {logs}"
        ));
        Ok(lines.join("\n"))
    }
}

/// Such as `1-3,7`.
fn ranges(numbers: &BTreeSet<usize>) -> String {
    let range = |run: &[usize]| {
        if let [first, .., last] = run { format!("{first}-{last}") } else { run[0].to_string() }
    };
    Vec::from_iter(numbers.iter().copied())
        .chunk_by(|a, b| a + 1 == *b)
        .map(range)
        .collect::<Vec<_>>()
        .join(",")
}
