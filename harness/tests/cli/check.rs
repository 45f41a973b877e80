//! `dtnlab check`.

use crate::support::*;

#[test]
fn a_baseline_that_is_off_fails_until_it_is_blessed() {
    let lab = Lab::new();
    lab.write("experiments/deep/x.toml", [MEETINGS, TWO_PROTOCOLS].concat());
    lab.fails(&["check"], 1, &["no baseline"]);
    lab.ok(&["check", "--bless"]);
    lab.ok(&["check"]);
    let blessed = lab.read("results/x/baseline.csv");
    lab.write("results/x/baseline.csv", blessed.replacen(",119,", ",100,", 1));
    lab.fails(
        &["check"],
        1,
        &["protocol=epidemic seed=1 network.buffer=10000: created 100 -> 119 (+19.0%)"],
    );
    lab.ok(&["check", "--bless"]);
    assert_eq!(lab.read("results/x/baseline.csv"), blessed);
}

#[test]
fn a_new_file_is_picked_up_and_a_base_is_not() {
    let lab = Lab::new();
    lab.write("experiments/base.toml", MEETINGS.replace("name = \"x\"", ""));
    lab.write("experiments/one.toml", ["extends = \"base.toml\"\n", TWO_PROTOCOLS].concat());
    assert_eq!(lab.ok(&["check", "--bless"]).out.matches("blessed").count(), 1);
    lab.write("experiments/two.toml", "extends = \"base.toml\"\n[[protocol]]\nkind = \"direct\"\n");
    lab.fails(&["check"], 1, &["one: 9 runs, unchanged", "two: 1 run, NEW"]);
}
