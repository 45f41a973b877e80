//! The sweep language.

use crate::support::*;

fn steps(sweep: &str, columns: &[&str]) -> Vec<String> {
    let runs = Lab::with(&[MEETINGS, "[[protocol]]\nkind = \"direct\"\n[sweep]\n", sweep]).run(&[
        "--seeds",
        "1",
        "--set",
        "measure.topology=true",
    ]);
    runs.iter()
        .map(|row| columns.iter().map(|column| row.text(column)).collect::<Vec<_>>().join(" "))
        .collect()
}

#[test]
fn ranges_are_linear_or_logarithmic() {
    let buffers =
        |range: &str| steps(&format!("\"network.buffer\" = {{ {range} }}"), &["network.buffer"]);
    assert_eq!(buffers("from = '10 kB', to = '30 kB', by = '10 kB'"), ["10000", "20000", "30000"]);
    assert_eq!(
        buffers("from = '10 kB', to = '1 MB', steps = 3, scale = 'log'"),
        ["10000", "100000", "1000000"]
    );
}

#[test]
fn axes_move_together_and_points_are_excluded() {
    let (axes, columns) = (
        "\"scenario.nodes\" = [4, 6]\n\"traffic.size\" = ['1 B', '2 B']\n",
        ["scenario.nodes", "traffic.size"],
    );
    assert_eq!(steps(&format!("{axes}together = [{columns:?}]"), &columns), ["4 1", "6 2"]);
    assert_eq!(
        steps(
            &format!("{axes}exclude = [{{ \"scenario.nodes\" = 4, \"traffic.size\" = '2 B' }}]"),
            &columns
        ),
        ["4 1", "6 1", "6 2"]
    );
}

#[test]
fn whole_scenarios_are_an_axis() {
    let places = "[[sweep.place]]\nlabel = 'few'\nscenario.nodes = 3\n[[sweep.place]]\nlabel = 'many'\nscenario.nodes = 9\n";
    assert_eq!(steps(places, &["place", "nodes"]), ["few 3", "many 9"]);
}
