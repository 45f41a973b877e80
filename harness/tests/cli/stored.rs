//! Results in every released format still open. `stored/N/` holds what version N wrote; never rewrite it.

use crate::support::*;

#[test]
fn every_released_format_gives_the_table_it_gave_then() {
    let versions = std::fs::read_dir(repository().join("harness/tests/cli/stored")).unwrap();
    for version in versions.map(|entry| entry.unwrap().path()) {
        let (lab, file) = (Lab::new(), |name: &str| std::fs::read(version.join(name)).unwrap());
        lab.write("x.toml", file("x.toml")).write("results/x/runs.parquet", file("runs.parquet"));
        lab.ok(&["plot", "x.toml"]);
        assert_eq!(lab.bytes("plots/x/delivered.md"), file("delivered.md"), "{version:?}");
    }
}
