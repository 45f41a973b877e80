//! Trace formats, and files as people save them.

use crate::support::*;

#[track_caller]
fn counts(lab: &Lab, arguments: &[&str]) -> [f64; 4] {
    let stats = lab.stats(arguments);
    ["nodes", "contacts", "pairs", "duration_s"].map(|key| stats[key].as_f64().unwrap())
}

#[test]
fn sociopatterns_rows_cover_the_twenty_seconds_before_them() {
    let (lab, rows) = (Lab::new(), "0 7 900\n20 900 7 1A 2B\n60 7 900\n60\t7\t3\n");
    lab.write("t.dat", rows).write("t.gz", gzip(rows.as_bytes()));
    lab.write("t.csv", ",i,j,t,class\n0,7,900,0,a\n1,900,7,20,a\n2,7,900,60,b\n3,7,3,60,b\n");
    for file in ["t.dat", "t.gz", "t.csv"] {
        assert_eq!(counts(&lab, &[file]), [3.0, 3.0, 2.0, 80.0], "{file}");
    }
}

#[test]
fn a_malformed_row_is_an_error_with_its_line() {
    let lab = Lab::new();
    for (row, cause) in [
        ("1,2,5", "end is missing"),
        ("1,2,9,5", "before it starts"),
        ("1,2,x,5", "not a time"),
        ("1,2,5,6,7", "5 fields"),
        (",2,5,6", "node is missing"),
        ("\"1,2,5,6", "quote"),
    ] {
        lab.write("t.csv", format!("a,b,start,end\n1,2,0,1\n\n{row}\n")).fails(
            &["trace", "stats", "t.csv"],
            2,
            &["t.csv:4:", cause],
        );
    }
    let packed = gzip("20 1 2\n".repeat(9000).as_bytes());
    lab.write("t.gz", &packed[..packed.len() - 9]).fails(
        &["trace", "stats", "t.gz"],
        2,
        &["cut short"],
    );
}

#[test]
fn repairs_are_counted_and_reported_once() {
    let lab = Lab::new();
    lab.write("t.csv", "a,b,start,end\n1,2,0,5\n2,1,5,9\n3,3,0,1\n1,3,20,20\n");
    let said = lab.ok(&["trace", "stats", "t.csv"]).err;
    assert_eq!((said.lines().count(), said.matches(": 1").count()), (1, 3), "{said}");
    assert_eq!(counts(&lab, &["t.csv", "--min-length", "10 s"]), [3.0, 2.0, 2.0, 30.0]);
}
