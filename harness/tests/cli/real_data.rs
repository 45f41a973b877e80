//! Public traces, and the values that other simulators give on them. The data is not part of the
//! project: `DTNLAB_SHARED` names its folder, by default `shared` beside the repository.

use crate::support::*;

pub(crate) fn shared(path: &str) -> String {
    let folder = repository().join(std::env::var("DTNLAB_SHARED").unwrap_or("../shared".into()));
    folder.join(path).canonicalize().unwrap().display().to_string()
}

fn conference(rest: &str) -> Lab {
    let files = FROM_FILES
        .replace("contacts.csv", &shared("data/sociopatterns/SFHH_tij.dat.gz"))
        .replace("messages.csv", &shared("reference/sfhh-messages.csv"));
    Lab::with(&[files.split("[[protocol]]").next().unwrap(), rest])
}

fn protocols(kinds: &[&str]) -> String {
    kinds.iter().map(|kind| format!("[[protocol]]\nkind = \"{kind}\"\n")).collect()
}

const LIKE_THE_ONE: &str =
    "[network]\nmedium = \"one-at-a-time\"\nbandwidth = \"2 Mbit/s\"\nbuffer = \"10 MB\"\n";

/// Delivery within 3 points, and transmissions within 15%.
#[track_caller]
pub(crate) fn assert_like_the_one(point: &Row, delivery: f64, transmissions: f64) {
    assert!((point.number("delivery_ratio_mean") - delivery).abs() <= 0.03, "{point:?}");
    assert!((point.number("transmissions_mean") / transmissions - 1.0).abs() <= 0.15, "{point:?}");
}

#[test]
#[ignore = "needs the public traces"]
fn sfhh_has_its_published_counts() {
    let stats = Lab::new().stats(&[&shared("data/sociopatterns/SFHH_tij.dat.gz")]);
    assert_eq!(
        ["nodes", "contacts", "pairs", "start_s", "end_s"].map(|key| stats[key].as_f64().unwrap()),
        [403.0, 26_040.0, 9_565.0, 32_500.0, 146_820.0]
    );
}

#[test]
#[ignore = "needs the public traces"]
fn sfhh_with_unlimited_resources_is_exact() {
    let runs = conference(&protocols(&["direct", "epidemic", "oracle", "ed"])).run(&[]);
    let found: Vec<String> = runs
        .iter()
        .map(|row| format!("{} {:.3}", row.text("delivered"), row.number("delay_mean_s")))
        .collect();
    assert_eq!(found, ["50 53860.620", "481 17725.928", "481 17725.928", "481 17725.928"]);
}

#[test]
#[ignore = "needs the public traces"]
fn sfhh_with_limited_resources_is_like_the_one() {
    let sweep = "[sweep]\n\"network.buffer\" = [\"10 MB\", \"inf\"]\n[[figure]]\nname = \"f\"\nx = \"network.buffer\"\ny = [\"delivery_ratio\", \"delay_mean_s\", \"overhead_ratio\"]\n";
    let lab = conference(
        &[LIKE_THE_ONE, &protocols(&["epidemic", "spray-and-wait", "direct"]), sweep].concat(),
    );
    lab.run(&["--seeds", "10"]);
    let points = lab.rows("results/x/summary.csv");
    for (point, delivered, transmissions) in
        [(0, 111.0, 128_986.0), (1, 212.0, 3_624.0), (4, 251.0, 3_662.0), (5, 50.0, 50.0)]
    {
        assert_like_the_one(&points[point], delivered / 500.0, transmissions);
    }
    assert!(lab.read("plots/x/f.svg").contains("Overhead ratio"));
}

#[test]
fn random_waypoint_is_like_the_one() {
    let lab = Lab::with(&[
        include_str!("../../benches/speed/waypoint.toml"),
        &protocols(&["epidemic", "spray-and-wait"]),
    ]);
    let runs = lab.run(&["--seeds", "8"]);
    assert!(
        (runs[..8].iter().map(|row| row.number("contacts")).sum::<f64>() / 8.0 / 20_400.0 - 1.0)
            .abs()
            < 0.03
    );
    let points = lab.rows("results/x/summary.csv");
    assert_like_the_one(&points[0], 0.237, 178_200.0);
    assert_like_the_one(&points[1], 0.744, 11_080.0);
}

#[test]
#[ignore = "needs the public timetables"]
fn the_bus_figures_run_on_seattles_route_550() {
    let (lab, folder) = (Lab::new(), repository().join("experiments/meed-2007"));
    let file = |name: &str| folder.join(name).display().to_string();
    let feed = format!("scenario.path={}", shared("data/gtfs/seattle-2017"));
    lab.ok(&[
        "run",
        &file("table1.toml"),
        "--seeds",
        "1",
        "--set",
        &format!("place.Bus.{feed}"),
        "--set",
        "place.Bus.scenario.date=2017-11-29",
    ]);
    assert_eq!(lab.rows("results/meed-2007/table1/runs.csv")[1].text("nodes"), "37");
    lab.ok(&["run", &file("realistic-bus.toml"), "--seeds", "1", "--set", &feed]);
    assert!(!lab.read("plots/meed-2007/fig18a.svg").contains("stand-in"));
}

#[test]
#[ignore = "needs the public traces"]
fn prophet_and_first_contact_are_like_the_one() {
    let lab = conference(&[LIKE_THE_ONE, &protocols(&["prophet", "first-contact"])].concat());
    lab.run(&["--seeds", "10"]);
    let points = lab.rows("results/x/summary.csv");
    assert_like_the_one(&points[0], 125.0 / 500.0, 109_523.0);
    assert_like_the_one(&points[1], 64.0 / 500.0, 20_619.0);
}

#[test]
#[ignore = "needs the public traces"]
fn sfhh_survives_both_written_formats() {
    let (lab, trace) = (Lab::new(), shared("data/sociopatterns/SFHH_tij.dat.gz"));
    lab.ok(&["trace", "convert", &trace, "--to", "one", "--out", "t.one"]);
    lab.ok(&["trace", "convert", "t.one", "--to", "csv", "--out", "t.csv"]);
    assert_eq!(lab.stats(&["t.csv"]), lab.stats(&[&trace]));
    assert!(lab.read("t.csv") == lab.ok(&["trace", "convert", &trace]).out);
}

#[test]
#[ignore = "needs the public data"]
fn every_public_file_runs_an_experiment() {
    let (trace, recording) = ("kind = 'trace'", "kind = 'recording', range = '100 m'");
    for (file, scenario, nodes) in [
        ("sociopatterns/workplace_InVS15_tij.dat.gz", trace, Some(217.0)),
        ("sociopatterns/workplace_InVS_tij.dat.zip", trace, Some(92.0)),
        ("gtfs/michigan-2022.zip", "kind = 'buses', range = '100 m'", None),
        ("ion/asymmetric-range.ionrc", trace, None),
        ("ion/cgr-test.ionrc", trace, None),
        ("mobility/scen-670x670-50-600-20-0", recording, Some(50.0)),
        ("mobility/bonnmotion_scenario.movements", recording, Some(100.0)),
        (
            "maps/primaryRoads.osm.wkt",
            "kind = 'streets', range = '100 m', nodes = 30, speed = '10 m/s', duration = '2 h'",
            Some(30.0),
        ),
    ] {
        let scenario =
            format!("scenario = {{ {scenario}, path = {:?} }}\n", shared(&format!("data/{file}")));
        let lab = Lab::with(&[
            &scenario,
            "traffic = { kind = 'uniform', interval = '10 s', stop = '100 h', size = '1 B' }\n",
            &protocols(&["epidemic", "oracle"]),
        ]);
        let runs = lab.run(&["--set", "measure.topology=true"]);
        assert!(
            runs[0].number("delivered") > 0.0
                && nodes.is_none_or(|nodes| nodes == runs[0].number("nodes")),
            "{file}: {runs:?}"
        );
        assert_eq!(runs[0].text("delivered"), runs[1].text("delivered"), "{file}");
    }
}

#[test]
#[ignore = "needs the public data"]
fn real_movement_has_its_known_contacts_and_compares_protocols() {
    let data = |file: &str| format!("{:?}", shared(&format!("data/{file}")));
    let export =
        format!("[{}, {}]", data("sumo/oakland.ns2.tcl.gz"), data("sumo/oakland.ns2-activity.tcl"));
    let (recording, walkers) =
        ("kind = 'recording'", "kind = 'streets', nodes = 30, speed = '1 m/s', duration = '2 h'");
    // The contacts and the seconds in contact that sampling the straight lines between fixes gives.
    for (kind, path, range, known) in [
        (recording, data("sumo/oakland.fcd.xml.gz"), 100, Some((100, 273.0, 4831.0, 0.03))),
        (recording, export, 100, Some((100, 273.0, 4831.0, 0.1))),
        (recording, data("gps/liverpool-route14_outbound.csv"), 200, Some((8, 19.0, 4684.0, 0.03))),
        (walkers, data("maps/West-Oakland.osm.gz"), 50, None),
    ] {
        let lab = Lab::with(&[
            &format!("scenario = {{ {kind}, path = {path}, range = '{range} m' }}\n"),
            "traffic = { kind = 'uniform', interval = '5 s', size = '1 kB' }\nfigure = [{ name = 'f', x = 'protocol', y = 'delivery_ratio' }]\n",
            &protocols(&["direct", "spray-and-wait", "epidemic"]),
        ]);
        if let Some((nodes, contacts, seconds, tolerance)) = known {
            let stats = lab.stats(&["x.toml"]);
            let [found, mean] =
                ["contacts", "contact_mean_s"].map(|key| stats[key].as_f64().unwrap());
            let is_near = |ours: f64, theirs: f64| (ours / theirs - 1.0).abs() <= tolerance;
            assert!(
                stats["nodes"] == nodes
                    && is_near(found, contacts)
                    && is_near(found * mean, seconds),
                "{path}: {stats}"
            );
        }
        let delivered = Vec::from_iter(lab.run(&[]).iter().map(|run| run.number("delivered")));
        assert!(
            delivered.is_sorted() && 0.0 < delivered[0] && delivered[0] < delivered[2],
            "{path}: {delivered:?}"
        );
        assert!(lab.read("plots/x/f.svg").contains("Delivery ratio"));
    }
}
