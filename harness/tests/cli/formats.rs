//! Other simulators' traces and movement, and files as people save them.

use crate::support::*;

const CLEAN: &str = "a,b,start,end\n1,2,10,20.5\n2,3,30,40\n";

fn converted(lab: &Lab, content: impl AsRef<[u8]>, more: &[&str]) -> String {
    lab.write("t", content).ok(&[&["trace", "convert", "t"], more].concat()).out
}

#[test]
fn every_format_gives_the_same_contacts() {
    let lab = Lab::new();
    let one = "# a comment\n10 CONN 1 2 up\n12 CONN 2 1 UP\n15 CONN 1 2 down\n20.5 CONN 1 2 down\n30 CONN 2 3 up\n40 CONN 2 3 down\n";
    let dtnsim2 = "@10 1 <-> 2 up\n@20.5 1 <-> 2 down\n@30 2 <-> 3 up\n@40 2 <-> 3 down\n";
    let milliseconds = "Stop (ms),Node 1,Node 2,Start (ms)\n20500,1,2,10000\n40000,2,3,30000\n";
    let saved =
        "\u{feff}Our contacts\r\n A ; B ; Start ; End \r\n1;2;10;20,5\r\n;;;\r\n2;3;30;40\r\n";
    let wide: Vec<u8> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for content in
        [one.as_bytes(), dtnsim2.as_bytes(), milliseconds.as_bytes(), saved.as_bytes(), &wide]
    {
        assert_eq!(converted(&lab, content, &[]), CLEAN);
    }
    let haggle = "2 3 30 40 1 0\n1 2 10 15 1 0\n2 1 14 20.5 1 0\n1 9 5 6 1 0\n";
    assert_eq!(converted(&lab, haggle, &["--format", "haggle", "--ids", "1,3"]), CLEAN);
    assert_eq!(converted(&lab, converted(&lab, CLEAN, &["--to", "one"]), &[]), CLEAN);
}

#[test]
fn a_malformed_row_is_an_error_with_its_line() {
    for content in [
        "1 CONN 1 2 up\n2 CONN 1 2 sideways\n",
        "@1 a <-> b up\n@x a <-> b down\n",
        "a contact +0 +9 1 2 10\na contact +9 +1 1 2 10\n",
    ] {
        Lab::new().write("t", content).fails(&["trace", "stats", "t"], 2, &["t:2"]);
    }
}

#[test]
fn ion_contacts_go_one_way_with_their_rate_and_light_time() {
    let lab = Lab::with(&[FROM_FILES]);
    lab.write("contacts.csv", "a contact +0 +100 1 2 1000\na range +0 +100 1 2 7\n");
    lab.write("messages.csv", "time,source,destination,size\n0,1,2,3000\n0,2,1,3000\n");
    let run = &lab.run(&[])[0];
    assert_eq!([run.number("delivered"), run.number("delay_mean_s")], [1.0, 3.0 + 7.0]);
}

#[test]
fn an_ion_contact_that_overlaps_an_earlier_line_is_left_out() {
    let lab = Lab::new();
    let lines = [(20, 30), (0, 10), (25, 50), (10, 20), (5, 6)]
        .map(|(start, end)| format!("a contact +{start} +{end} 1 2 1000\n"));
    lab.write("plan.ionrc", lines.concat());
    assert!(lab.ok(&["trace", "stats", "plan.ionrc"]).err.contains("as ION does: 2"));
    assert_eq!(lab.stats(&["plan.ionrc"])["duration_s"], 30.0);
}

#[test]
fn every_movement_format_gives_the_crossing_worked_by_hand() {
    // Node 1 passes node 0 at 1 m/s from 50 m away, so is within 10 m from 40 s.
    let ns2 = "$node_(0) set X_ 50\n$node_(0) set Y_ 0\n$node_(1) set X_ 0\n$node_(1) set Y_ 0\n$ns_ at 0 \"$node_(1) setdest 100 0 1\"\n";
    let bonnmotion = "0 50 0 100 50 0\n0 0 0 100 100 0\n";
    let one = "0 100 0 100 0 0\n0 0 50 0\n0 1 0 0\n100 0 50 0\n100 1 100 0\n";
    for content in [ns2, bonnmotion, one] {
        let lab = Lab::with(&[&FROM_FILES.replace(
            "kind = \"trace\"",
            "kind = \"recording\"\nrange = '10 m'\nduration = '100 s'",
        )]);
        lab.write("contacts.csv", content)
            .write("messages.csv", "time,source,destination,size\n0,0,1,1\n");
        assert!((lab.run(&[])[0].number("delay_mean_s") - 40.0).abs() < 1e-6, "{content}");
    }
}

#[test]
fn a_spreadsheets_fault_is_not_taken_for_a_comment() {
    let lab = Lab::new();
    let trace = |cell: &str| format!("start,end,a,b\n10,20.5,1,2\n{cell},25,1,3\n30,40,2,3\n");
    assert_eq!(converted(&lab, trace("# 21"), &[]), CLEAN);
    for cell in ["#DIV/0!", "#N/A", "#####"] {
        lab.write("t", trace(cell)).fails(&["trace", "stats", "t"], 2, &["t:3", cell]);
    }
}

#[test]
fn a_stray_up_does_not_join_a_pair_for_ever() {
    let events =
        "0 CONN 0 1 up\n5 CONN 0 1 up\n10 CONN 0 1 down\n500 CONN 0 1 up\n510 CONN 0 1 down\n";
    assert_eq!(converted(&Lab::new(), events, &[]), "a,b,start,end\n0,1,0,10\n0,1,500,510\n");
}

#[test]
fn a_link_never_closed_lasts_to_the_end_of_the_run() {
    let lab = Lab::with(&[FROM_FILES]);
    lab.write("contacts.csv", "0 CONN 0 1 up\n").write("messages.csv", "50 C M1 0 1 100\n");
    assert_eq!(lab.run(&["--set", "scenario.end=1000 s"])[0].text("delivered"), "1");
}

#[test]
fn a_change_of_light_time_is_one_contact_and_survives_being_written() {
    let lab = Lab::with(&[FROM_FILES]);
    lab.write(
        "contacts.csv",
        "a contact +0 +100 1 2 1000\na range +0 +50 1 2 1\na range +50 +100 1 2 600\n",
    )
    .write("messages.csv", "time,source,destination,size\n0,1,2,80000\n");
    lab.ok(&["trace", "convert", "contacts.csv", "--out", "written.csv"]);
    for path in ["contacts.csv", "written.csv"] {
        let run = &lab.run(&["--set", &format!("scenario.path={path}")])[0];
        assert_eq!([run.text("contacts"), run.text("delay_mean_s")], ["1", "680"], "{path}");
    }
    assert_eq!(lab.run(&["--set", "scenario.end=100 s"])[0].text("delivered"), "0");
}

#[test]
fn a_run_says_which_protocols_need_two_way_links() {
    let lab =
        Lab::with(&[FROM_FILES, "[[protocol]]\nkind = 'meed'\n[[protocol]]\nkind = 'aodv'\n"]);
    lab.write("contacts.csv", "a contact +0 +100 1 2 1000\n")
        .write("messages.csv", "time,source,destination,size\n0,1,2,1000\n");
    let said = lab.ok(&["run", "x.toml"]).err;
    assert!(
        said.contains("aodv needs two-way links") && !said.contains("note: epidemic"),
        "{said}"
    );
    assert_eq!(
        Vec::from_iter(lab.rows("results/x/runs.csv").iter().map(|run| run.number("delivered"))),
        [1.0, 1.0, 0.0]
    );
    lab.write("contacts.csv", "a contact +0 +100 1 2 1000\na contact +0 +100 2 1 1000\n");
    assert!(!lab.ok(&["run", "x.toml"]).err.contains("two-way"));
}
