//! `dtnlab submit`.

use super::{Selection, quote};
use crate::output;
use crate::stages::Stages;
use crate::sweep::{self, Cache, Runner};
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
    /// How many of them may run at once
    #[arg(long, value_name = "N", aliases = ["throttle", "max-parallel"], value_parser = clap::value_parser!(u16).range(1..))]
    max_running: Option<u16>,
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
        let (others, own_tasks) = without_array(&self.sbatch);
        let options: String =
            passed.chain(others).map(|option| format!(" {}", quote(option))).collect();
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
        let mut lines =
            vec![format!("#!/bin/sh\nset -eu\nunset SBATCH_ARRAY_INX\nmkdir -p {logs}")];
        let mut dependency = "";
        if !shards.is_empty() {
            let given = own_tasks.unwrap_or_else(|| ranges(shards));
            let (tasks, own_limit) = given
                .split_once('%')
                .map_or((&*given, None), |(tasks, limit)| (tasks, Some(limit.into())));
            let limit = self
                .max_running
                .map(|most| most.to_string())
                .or(own_limit)
                .map(|most| format!("%{most}"));
            let array =
                format!(" --array={}", quote(format!("{tasks}{}", limit.unwrap_or_default())));
            let shard = format!(" --shard \"$SLURM_ARRAY_TASK_ID/{}\"", self.shards);
            lines.push(format!("array=$({})", sbatch("run", &array, &shard)));
            lines.push(format!(
                "printf 'Job %s runs shards %s of {}.\\n' \"$array\" {}",
                self.shards,
                quote(tasks)
            ));
            // A job's number means that job only on its own cluster, which follows a semicolon.
            lines.push("case $array in *\\;*) cluster=${array#*;} ;; *) cluster= ;; esac".into());
            // After any end, so that the merge's log names the shards that failed.
            dependency =
                " --dependency=\"afterany:${array%%;*}\" ${cluster:+\"--clusters=$cluster\"}";
        }
        lines.push(format!("merge=$({})", sbatch("merge", dependency, "")));
        lines.push(format!(
            "printf 'Job %s merges the shards. The logs are in %s\\n' \"$merge\" {logs}"
        ));
        Ok(lines.join("\n"))
    }
}

/// The options that are for both jobs, and the tasks of any `--array`, which is for the first alone.
fn without_array(options: &[String]) -> (Vec<String>, Option<String>) {
    let (mut options, mut others, mut tasks) = (options.iter(), Vec::new(), None);
    while let Some(option) = options.next() {
        match option.strip_prefix("--array").or_else(|| option.strip_prefix("-a")) {
            Some("") => tasks = options.next().cloned(),
            Some(value) => tasks = Some(value.trim_start_matches(['=', ' ']).into()),
            None => others.push(option.clone()),
        }
    }
    (others, tasks)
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
