//! Shards, and their merge.

use crate::support::*;

#[test]
fn shards_merge_into_the_plain_run() {
    let precise = "[precision]\nmetric = \"delivery_ratio\"\nhalf_width = \"2%\"\nmax_seeds = 20\n";
    let tuned = TWO_PROTOCOLS.replace(
        "copies = [2, 4]",
        "copies = [2, 4]\ntune = { least = \"delay_mean_s\", seeds = 2 }",
    );
    for parts in [
        [MEETINGS, TWO_PROTOCOLS, ""],
        [MEETINGS, TWO_PROTOCOLS, precise],
        [MEETINGS, &tuned, precise],
    ] {
        let (lab, plain) = (Lab::with(&parts), Lab::with(&parts));
        let children = ["1/3", "2/3", "3/3"]
            .map(|shard| lab.command(&["run", "x.toml", "--shard", shard]).spawn().unwrap());
        children.into_iter().for_each(|mut child| assert!(child.wait().unwrap().success()));
        lab.ok(&["merge", "x.toml"]);
        plain.run(&[]);
        for file in ["results/x/runs.csv", "results/x/runs.parquet", "results/x/summary.csv"] {
            assert!(lab.bytes(file) == plain.bytes(file), "{file}");
        }
    }
}

#[test]
fn merge_names_what_is_missing() {
    let lab = Lab::with(&[MEETINGS, TWO_PROTOCOLS]);
    lab.fails(&["merge", "x.toml"], 1, &["no shard"]);
    lab.ok(&["run", "x.toml", "--shard", "3/4"]);
    let cache = lab.path("results/x/cache");
    let log = std::fs::read_dir(&cache)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .find(|path| path.extension().is_some());
    std::fs::rename(log.unwrap(), cache.join("0123-3of4.log")).unwrap();
    lab.ok(&["run", "x.toml", "--shard", "1/4"]);
    lab.ok(&["run", "x.toml", "--shard", "4/4", "--set", "traffic.size=1 kB"]);
    lab.fails(
        &["merge", "x.toml"],
        1,
        &["2/4 is missing", "3/4 is from another build", "4/4 is unfinished"],
    );
    assert!(lab.ok(&["submit", "x.toml", "--shards", "4", "--print"]).out.contains("--array=2-4 "));
    assert!(!lab.path("results/x/runs.csv").exists());
    for shard in ["0/4", "5/4", "1", "1/0"] {
        lab.fails(&["run", "x.toml", "--shard", shard], 2, &["I/N"]);
    }
}

#[test]
#[cfg(unix)]
fn the_merge_follows_its_array_and_is_no_array_itself() {
    let lab = Lab::with(&[MEETINGS, TWO_PROTOCOLS]);
    let calls = |more: &[&str], answer: &str| {
        let script = lab.ok(&[&["submit", "x.toml", "--print", "--shards=4"], more].concat()).out;
        let stub = format!("sbatch() {{ echo \"$*\" >&2; echo '{answer}'; }}\n{script}");
        let output = std::process::Command::new("sh").args(["-c", &stub]).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        <[String; 2]>::try_from(Vec::from_iter(
            String::from_utf8(output.stderr).unwrap().lines().map(String::from),
        ))
        .unwrap()
    };
    let [array, merge] = calls(&["--max-running=2"], "7");
    assert!(
        array.contains("--array=1-4%2 ") && merge.contains("afterany:7 --wrap"),
        "{array}\n{merge}"
    );
    let [array, merge] = calls(&["--sbatch=--array=1,3%1", "--sbatch=--clusters=a,b"], "7;b");
    assert!(array.contains("--array=1,3%1 ") && !merge.contains("--array"), "{array}\n{merge}");
    assert!(merge.contains("afterany:7 --clusters=b "), "{merge}");
}
