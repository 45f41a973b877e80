//! Input at the edges, and past the limits, under a 2 GB cap on memory.

use crate::support::*;
use std::process::Command;

fn capped(lab: &Lab, set: &[&str]) -> (Option<i32>, String) {
    let mut command = Command::new("sh");
    command.args([
        "-c",
        "ulimit -v 2000000; exec \"$0\" run x.toml --jobs 2 \"$@\"",
        env!("CARGO_BIN_EXE_dtnlab"),
    ]);
    let output = command
        .args(set.iter().flat_map(|setting| ["--set", setting]))
        .current_dir(lab.path(""))
        .output()
        .unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn what_is_past_a_limit_is_refused() {
    let lab = Lab::with(&[MEETINGS, "[[protocol]]\nkind = \"epidemic\"\n"]);
    for (setting, cause) in [
        ("scenario.nodes=4000000000", "limit"),
        ("scenario.nodes=900000", "limit"),
        ("scenario.duration=200 y", "limit"),
        ("traffic.interval=1 ns", "limit"),
        ("seeds=9000000000", "limit"),
        ("traffic.interval=0 s", "interval"),
        ("network.buffer=nan", "not a number"),
        ("scenario.nodes=1", "node"),
        ("extends=x.toml", "extends"),
    ] {
        let (status, said) = if setting.starts_with("extends") {
            capped(&Lab::with(&["extends = \"x.toml\""]), &[])
        } else {
            capped(&lab, &[setting])
        };
        assert!(status == Some(2) && said.contains(cause), "{setting}: {status:?} {said}");
    }
    let lab = Lab::with(&[FROM_FILES]);
    let (status, said) = capped(lab.write("contacts.csv", "a".repeat(17 << 20)), &[]);
    assert!(status == Some(2) && said.contains("limit"), "{said}");
}

#[test]
fn extreme_values_that_make_sense_run() {
    let lab = Lab::with(&[MEETINGS, "[[protocol]]\nkind = \"epidemic\"\n"]);
    let usual = lab.run(&[]);
    for setting in ["traffic.ttl=900 y", "network.buffer=4 GiB"] {
        assert_eq!(capped(&lab, &[setting]).0, Some(0), "{setting}");
        assert_eq!(lab.rows("results/x/runs.csv"), usual);
    }
    assert!(capped(&lab, &["network.buffer=1 kB"]).1.contains("buffer smaller than a message"));
    let too_large = &lab.run(&["--set", "network.buffer=1 kB"])[0];
    assert_eq!(
        [too_large.text("delivered"), too_large.text("dropped")],
        ["0", too_large.text("created")]
    );
}

#[test]
fn empty_inputs_are_pointed_out() {
    let lab = Lab::with(&[FROM_FILES]);
    lab.write("contacts.csv", "a,b,start,end\n")
        .write("messages.csv", "time,source,destination,size\n");
    let said = lab.ok(&["run", "x.toml"]).err;
    assert!(
        said.contains("contacts.csv has no contacts") && said.contains("no message was created"),
        "{said}"
    );
    assert_eq!(lab.rows("results/x/runs.csv")[0].text("delivery_ratio"), "");
}

#[test]
fn a_small_archive_of_a_huge_file_and_a_deep_chain_of_bases_are_refused() {
    use std::io::Write;
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    encoder.write_all(format!("#{}\n", "x".repeat(1 << 20)).as_bytes()).unwrap();
    // Archives that are joined read as one.
    let huge = encoder.finish().unwrap().repeat(2100);
    let lab = Lab::with(&[FROM_FILES]);
    let (status, said) = capped(lab.write("contacts.csv", huge), &[]);
    assert!(status == Some(2) && said.contains("limit of 2 GB"), "{said}");

    let lab = Lab::with(&["extends = '0.toml'"]);
    (0..20).for_each(|depth| {
        _ = lab.write(&format!("{depth}.toml"), format!("extends = '{}.toml'", depth + 1))
    });
    let (status, said) = capped(&lab, &[]);
    assert!(status == Some(2) && said.contains("depth of 16"), "{said}");
}

#[test]
fn a_message_to_its_own_source_or_to_nobody_is_refused_with_its_line() {
    let lab = Lab::with(&[FROM_FILES]);
    lab.write("contacts.csv", "a,b,start,end\n1,2,0,10\n");
    for (row, cause) in [("0,1,1,10", "destination"), ("0,1,7,10", "`7`")] {
        lab.write("messages.csv", format!("time,source,destination,size\n0,1,2,10\n{row}\n"));
        let (status, said) = capped(&lab, &[]);
        assert!(
            status == Some(2) && said.contains("messages.csv:3") && said.contains(cause),
            "{said}"
        );
    }
}

#[test]
fn limits_on_contacts_and_rows_are_met_before_the_memory_is_spent() {
    let lab = Lab::with(&[MEETINGS, "[[protocol]]\nkind = \"epidemic\"\n"]);
    let crowd = "scenario={ kind = 'random-waypoint', nodes = 20000, area = '1 km2', range = '2 km', speed = '1 m/s', duration = '1 h' }";
    // Each of 1,500 messages floods a line of 4,000 nodes.
    let flood = [
        "scenario={ kind = 'fixed', topology = { shape = 'line', nodes = 4000 }, duration = '2 h' }",
        "network.bandwidth=inf",
        "traffic.interval=1 s",
        "measure.events=true",
        "traffic.ttl=1 s",
        "traffic.stop=25 min",
    ];
    let many = [
        "seeds=100000",
        "measure.messages=true",
        "traffic.interval=0.1 s",
        "scenario.mean_interval=9 y",
    ];
    for (settings, cause) in
        [(&[crowd][..], "20000000 contacts"), (&flood, "10000000 rows"), (&many, "10000000 rows")]
    {
        let (status, said) = capped(&lab, settings);
        assert!(status == Some(2) && said.contains(cause), "{settings:?}: {status:?} {said}");
    }
}
