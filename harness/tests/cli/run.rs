//! `dtnlab run`: the plan, the tables, and the same bytes every time.

use crate::support::*;

#[test]
fn a_trace_worked_by_hand() {
    let lab = Lab::with(&[
        FROM_FILES,
        "[[protocol]]\nkind = \"direct\"\n[measure]\nmessages = true\nevents = true\n",
    ]);
    lab.write("contacts.csv", "a,b,start,end\nann,bob,100,110\nbob,cy,160,170\n");
    lab.write("messages.csv", "time,source,destination,size\n105,ann,cy,1000\n");
    let runs = lab.run(&[]);
    let cells = |row: &Row| {
        ["delivered", "delay_mean_s", "hops_mean", "overhead_ratio", "data_bytes"]
            .map(|column| row.text(column).to_owned())
    };
    assert_eq!(cells(&runs[0]), ["1", "55", "2", "1", "2000"]);
    assert_eq!(cells(&runs[1]), ["0", "", "", "", "0"]);
    let messages = lab.rows("results/x/messages.csv");
    assert_eq!(
        (messages[0].text("destination"), messages[0].text("delay_s"), messages[1].text("delay_s")),
        ("cy", "55", "")
    );
    let story: Vec<_> =
        lab.rows("results/x/events.csv").iter().map(|row| row.text("event").to_owned()).collect();
    assert_eq!(
        story,
        ["created", "stored", "copied", "stored", "copied", "delivered", "created", "stored"]
    );
}

#[test]
fn rows_are_the_full_product_in_plan_order_with_numbers_in_base_units() {
    let runs = Lab::with(&[MEETINGS, TWO_PROTOCOLS]).run(&[]);
    let mut expected = Vec::new();
    for buffer in ["10000", "20480", "inf"] {
        for (protocol, copies) in [("epidemic", ""), ("Spray", "2"), ("Spray", "4")] {
            expected.extend(["1", "2", "3"].map(|seed| [buffer, protocol, copies, seed]));
        }
    }
    assert_eq!(
        runs.iter()
            .map(|row| ["network.buffer", "protocol", "copies", "seed"].map(|c| row.text(c)))
            .collect::<Vec<_>>(),
        expected
    );
}

#[test]
fn the_summary_has_students_interval() {
    let lab = Lab::with(&[MEETINGS, TWO_PROTOCOLS]);
    let runs = lab.run(&[]);
    for (point, rows) in lab.rows("results/x/summary.csv").iter().zip(runs.chunks(3)) {
        let values: Vec<f64> = rows.iter().map(|row| row.number("delay_mean_s")).collect();
        let mean = values.iter().sum::<f64>() / 3.0;
        let deviation = (values.iter().map(|v| (v - mean).powi(2)).sum::<f64>() / 2.0).sqrt();
        for (part, expected) in [
            ("mean", mean),
            ("sd", deviation),
            ("ci95", 4.302653 * deviation / 3_f64.sqrt()),
            ("n", 3.0),
        ] {
            assert!(
                (point.number(&format!("delay_mean_s_{part}")) / expected - 1.0).abs() < 1e-6,
                "{part}"
            );
        }
    }
}

#[test]
fn one_thread_and_two_give_the_same_bytes() {
    let lab = Lab::with(&[
        MEETINGS,
        TWO_PROTOCOLS,
        "[[figure]]\nname = \"f\"\nx = \"network.buffer\"\ny = \"delay_mean_s\"\n",
    ]);
    for jobs in ["1", "2"] {
        lab.ok(&["run", "x.toml", "--jobs", jobs, "--out", jobs, "--seeds", "20"]);
    }
    for file in [
        "results/x/runs.csv",
        "results/x/runs.parquet",
        "results/x/summary.csv",
        "plots/x/f.svg",
        "plots/x/f.png",
        "plots/x/f.pdf",
    ] {
        assert!(lab.bytes(&format!("1/{file}")) == lab.bytes(&format!("2/{file}")), "{file}");
    }
}

#[test]
fn a_run_is_the_same_whatever_else_the_file_holds() {
    let all = Lab::with(&[MEETINGS, TWO_PROTOCOLS]).run(&[]);
    let alone = Lab::with(&[
        &MEETINGS.replace("seeds = 3", "seeds = [2]"),
        "[[protocol]]\nkind = \"spray-and-wait\"\ncopies = 4\n",
    ])
    .run(&[]);
    assert_eq!(alone[0].text("fingerprint"), all[25].text("fingerprint"));
    assert_ne!(alone[0].text("fingerprint"), all[24].text("fingerprint"));
}

#[test]
fn a_file_extends_a_base_whose_paths_stay_its_own() {
    let lab = Lab::with(&["extends = \"base/base.toml\"\n[network]\nlatency = \"2 s\"\n"]);
    lab.write(
        "base/base.toml",
        FROM_FILES.replace("\"x\"", "\"base\"")
            + "[network]\nlatency = \"1 s\"\nbandwidth = \"8 kbit/s\"\n",
    );
    lab.write("base/contacts.csv", "a,b,start,end\n1,2,0,10\n")
        .write("base/messages.csv", "time,source,destination,size\n0,1,2,1000\n");
    assert_eq!(lab.run(&[])[0].text("delay_mean_s"), "3");
    assert_eq!(lab.run(&["--set", "network.latency=5 s"])[0].text("delay_mean_s"), "6");
}

#[test]
fn set_replaces_a_swept_key_and_reaches_into_a_protocol() {
    let runs = Lab::with(&[MEETINGS, TWO_PROTOCOLS]).run(&[
        "--set",
        "network.buffer=4 kB",
        "--set",
        "protocol.Spray.copies=[3]",
        "--seeds",
        "1",
    ]);
    assert_eq!(
        runs.iter().map(|row| (row.text("network.buffer"), row.text("copies"))).collect::<Vec<_>>(),
        [("4000", ""), ("4000", "3")]
    );
}

#[test]
fn a_protocol_can_have_a_network_of_its_own() {
    let own = "[[protocol]]\nkind = \"epidemic\"\nlabel = \"roomy\"\nnetwork.buffer = \"inf\"\n";
    let runs = Lab::with(&[MEETINGS, own, TWO_PROTOCOLS]).run(&["--seeds", "1"]);
    assert_eq!(
        (runs[0].text("dropped"), runs[0].text("fingerprint")),
        ("0", runs[9].text("fingerprint"))
    );
    assert!(runs[1].number("dropped") > 0.0);
}
