//! `dtnlab submit` against a real Slurm, which `.ci/run` starts.

use crate::support::*;
use std::process::Command;
use std::time::{Duration, Instant};

fn slurm(program: &str, arguments: &[&str]) -> String {
    assert!(
        std::env::var_os("SLURM_CONF").is_some(),
        "set SLURM_CONF, or Slurm looks for a controller in DNS"
    );
    let output = Command::new(program).args(arguments).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

fn wait_until(done: impl Fn() -> bool) {
    let started = Instant::now();
    while !done() {
        assert!(started.elapsed() < Duration::from_secs(300), "{}", slurm("squeue", &[]));
        std::thread::sleep(Duration::from_millis(20));
    }
}

#[test]
#[ignore = "needs Slurm"]
fn an_array_with_a_killed_task_is_resubmitted_to_the_same_bytes() {
    let (lab, file, out) = (Lab::new(), "it's $(touch owned) `x`.toml", "a b;\"c\"");
    lab.write(file, [MEETINGS, TWO_PROTOCOLS].concat());
    let common = [file, "--seeds", "1500", "--set", "scenario.duration=12 h"];
    let submit = || {
        let options =
            ["--out", out, "--shards", "3", "--partition", "test", "--time", "10", "--mem", "300M"];
        lab.ok(&[&["submit"], &common[..], &options].concat()).out
    };
    let job = |said: &str, line: usize| {
        said.lines().nth(line).unwrap().split(' ').nth(1).unwrap().to_owned()
    };
    let finish = |said: &str| {
        wait_until(|| {
            !slurm("squeue", &["--noheader", "--format=%i"]).lines().any(|id| id == job(said, 1))
        })
    };

    let said = submit();
    let settings = slurm("scontrol", &["show", "job", &job(&said, 1)]);
    assert!(
        ["Partition=test", "TimeLimit=00:10:00", "MinMemoryNode=300M", "afterany"]
            .iter()
            .all(|part| settings.contains(part)),
        "{settings}"
    );
    let logs =
        || std::fs::read_dir(lab.path(out).join("results/x/cache")).into_iter().flatten().flatten();
    wait_until(|| logs().any(|log| log.file_name().to_string_lossy().contains("2of3")));
    slurm("scancel", &["--full", "--signal=KILL", &format!("{}_2", job(&said, 0))]);
    finish(&said);
    assert!(
        lab.read(&format!("{out}/slurm-logs/slurm-{}.out", job(&said, 1)))
            .contains("shard 2/3 is unfinished")
    );

    let said = submit();
    assert!(said.contains("runs shards 2 of 3"), "{said}");
    finish(&said);
    lab.ok(&[&["run"], &common[..]].concat());
    assert!(lab.bytes("results/x/runs.csv") == lab.bytes(&format!("{out}/results/x/runs.csv")));
    assert!(!lab.path("owned").exists());
}
