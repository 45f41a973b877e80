//! Parquet both ways with pyarrow. `PYTHON` names an interpreter that has it.

use crate::support::*;

#[track_caller]
fn python(lab: &Lab, script: &str) -> String {
    let mut command =
        std::process::Command::new(std::env::var("PYTHON").unwrap_or("python3".into()));
    let script =
        format!("import pyarrow as pa, pyarrow.compute as pc, pyarrow.parquet as pq\n{script}");
    let output = command.args(["-c", &script]).current_dir(lab.path("")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
#[ignore = "needs Python with pyarrow"]
fn results_can_be_filtered_and_sorted() {
    let lab = Lab::with(&[MEETINGS, TWO_PROTOCOLS]);
    lab.run(&[]);
    let script = "runs = pq.read_table('results/x/runs.parquet').sort_by('protocol')\n\
        print(runs.schema.field('protocol').type, runs['protocol'][0], len(runs.filter(pc.field('protocol') == 'epidemic')))";
    assert_eq!(python(&lab, script), "large_string Spray 9\n");
}

#[test]
#[ignore = "needs Python with pyarrow"]
fn its_categories_times_and_row_groups_are_read() {
    let lab = Lab::new();
    let script = "table = pa.table({'a': pa.array(['ann', 'bob']).dictionary_encode(), 'b': pa.array([7, 8], pa.uint8()),\n\
        'start': pa.array([1500, 9000], pa.timestamp('ms', 'Europe/Berlin')), 'duration': pa.array([2, 3], pa.duration('s')),\n\
        'tags': [[1, 2], None]})\n\
        for codec in ['snappy', 'zstd', 'gzip', 'none']: pq.write_table(table, codec, compression=codec, row_group_size=1)";
    python(&lab, script);
    for codec in ["snappy", "zstd", "gzip", "none"] {
        assert_eq!(rounded(&lab.ok(&["trace", "convert", codec]).out), "7,ann,1.5,3.5 8,bob,9,12");
    }
}

#[test]
#[ignore = "needs Python with pyarrow"]
fn numbers_for_column_names_are_no_row() {
    let lab = Lab::new();
    python(&lab, "pq.write_table(pa.table({'0': [1000, 1020], '1': [5, 5], '2': [7, 7]}), 't')");
    assert_eq!(rounded(&lab.ok(&["trace", "convert", "t"]).out), "5,7,980,1020");
}
