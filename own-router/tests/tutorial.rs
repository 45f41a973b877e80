//! The tutorial's commands, run on its router.

use std::process::Command;

#[test]
fn gossip_spans_direct_delivery_to_epidemic() {
    let out = env!("CARGO_TARGET_TMPDIR");
    let dtnlab = |arguments: &[&str]| {
        let output = Command::new(env!("CARGO_BIN_EXE_own-router"))
            .args(arguments)
            .args(["gossip.toml", "--out", out])
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
    };
    [&["run"][..], &["check", "--bless"], &["check"]].into_iter().for_each(dtnlab);

    let summary = std::fs::read_to_string(format!("{out}/results/gossip/summary.csv")).unwrap();
    let rows: Vec<Vec<&str>> = summary.lines().map(|line| line.split(',').collect()).collect();
    let column = rows[0].iter().position(|name| *name == "delay_mean_s_mean").unwrap();
    let delay = |start: &[&str]| rows.iter().find(|row| row.starts_with(start)).unwrap()[column];
    assert_eq!(delay(&["gossip", "0", "40"]), delay(&["direct"]));
    assert_eq!(delay(&["gossip", "1", "40"]), delay(&["epidemic"]));
    assert_ne!(delay(&["direct"]), delay(&["epidemic"]));
}

#[test]
fn the_tutorial_shows_this_router() {
    assert!(
        include_str!("../../docs/writing-a-router.md").contains(include_str!("../src/main.rs"))
    );
}
