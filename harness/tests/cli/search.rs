//! `sensitivity`, `optimise`, and the figures of a space.

use crate::support::*;

/// One message over one link, so that its delay is exactly size / bandwidth + latency.
fn link(more: &str) -> Lab {
    let lab = Lab::with(&["seeds = 2\n", FROM_FILES, more]);
    lab.write("contacts.csv", "a,b,start,end\n1,2,0,1000\n")
        .write("messages.csv", "time,source,destination,size\n0,1,2,1000\n");
    lab
}

fn table(lab: &Lab, arguments: &[&str]) -> Vec<Row> {
    lab.write("t.csv", lab.ok(&[arguments, &["x.toml", "--format=csv"]].concat()).out).rows("t.csv")
}

#[test]
fn the_indices_of_a_delay_are_those_of_its_closed_form() {
    // The time to send is 1 s or 3 s, with variance 1. The latency is uniform over 6 s, with variance 3.
    let lab = link(
        "[sample]\npoints = 512\n'network.bandwidth' = ['8 kbit/s', '2666.666667 bit/s']\n'network.latency' = { from = '0 s', to = '6 s' }\n'network.drop' = ['tail', 'random']\n",
    );
    let rows = table(&lab, &["sensitivity", "--metric=delay_mean_s"]);
    for (row, (parameter, share)) in rows.iter().zip([
        ("network.bandwidth", 0.25),
        ("network.latency", 0.75),
        ("network.drop", 0.0),
    ]) {
        assert_eq!(
            [row.text("protocol"), row.text("parameter"), row.text("seed_noise")],
            ["epidemic", parameter, "0"]
        );
        for index in ["first", "total"] {
            assert!((row.number(index) - share).abs() < 0.02, "{row:?}");
            assert!(
                (row.number(&format!("{index}_low"))..=row.number(&format!("{index}_high")))
                    .contains(&share),
                "{row:?}"
            );
        }
    }
    assert_eq!(rows.len(), 3);
    assert!(lab.read("plots/x/sensitivity-delay_mean_s.svg").contains("Latency"));
    assert!(lab.ok(&["run", "x.toml"]).err.contains("1024 runs, 0 computed"));
    assert!(lab.ok(&["sensitivity", "x.toml"]).err.contains("the same at every point"));
    assert_eq!(
        table(&lab, &["sensitivity", "--metric=delay_mean_s", "--set=sample.points=4"])[0]
            .text("total"),
        ""
    );
    link("").fails(&["sensitivity", "x.toml"], 2, &["[sample]"]);
}

#[test]
fn seeds_are_all_the_noise_where_no_parameter_matters() {
    let lab = Lab::with(&[
        MEETINGS,
        "[[protocol]]\nkind = 'direct'\n[sample]\npoints = 16\n'network.buffer' = ['1 GB', '2 GB']\n",
    ]);
    let row = &table(&lab, &["sensitivity"])[0];
    assert_eq!([row.text("first"), row.text("seed_noise")], ["", "1"]);
}

#[test]
fn halving_finds_what_running_everything_finds_and_measures_it_afresh() {
    let lab = Lab::with(&[
        MEETINGS,
        "[[protocol]]\nkind = 'spray-and-wait'\ncopies = { from = 1, to = 12, by = 1 }\n",
    ]);
    let ask =
        ["optimise", "--seeds=24", "--maximise=delivery_ratio", "--subject-to=overhead_ratio<=2.5"];
    let winner = &table(&lab, &ask)[0];
    assert!(lab.read("plots/x/pareto-delivery_ratio.svg").contains("Pareto front"));
    let said = lab.ok(&["run", "x.toml", "--seeds=24", "--dry-run"]).out;
    assert!(
        said.split(", ").nth(2).unwrap().split(' ').next().unwrap().parse::<u32>().unwrap() > 100,
        "{said}"
    );
    lab.run(&["--seeds=24"]);
    let within = lab
        .rows("results/x/summary.csv")
        .into_iter()
        .filter(|row| row.number("overhead_ratio_mean") <= 2.5);
    let best = within
        .max_by(|a, b| a.number("delivery_ratio_mean").total_cmp(&b.number("delivery_ratio_mean")))
        .unwrap();
    assert_eq!(winner.text("copies"), best.text("copies"));
    let runs = lab.run(&[
        "--seeds=48",
        &format!("--set=protocol.spray-and-wait.copies={}", best.text("copies")),
    ]);
    let fresh = runs[24..].iter().map(|run| run.number("delivery_ratio")).sum::<f64>() / 24.0;
    assert!((winner.number("delivery_ratio_mean") - fresh).abs() < 1e-9);
    lab.fails(
        &["optimise", "x.toml", "--minimise=transmissions", "--subject-to=delivery_ratio>=101%"],
        1,
        &["no point"],
    );
    lab.fails(
        &["optimise", "x.toml", "--minimise=transmissions", "--subject-to=delay_mean_s<=5 kB"],
        2,
        &["unit"],
    );
}

/// The first corner and the fill of each polygon in a figure.
fn polygons(svg: &str) -> Vec<(f64, f64, &str)> {
    let polygon = |tag| {
        let value = |name: &str| {
            str::split(tag, &format!("{name}=\"")).nth(1).unwrap().split('"').next().unwrap()
        };
        let mut first =
            value("points").split([' ', ',']).map(|number| number.parse::<f64>().unwrap());
        (first.next().unwrap(), first.next().unwrap(), value("fill"))
    };
    svg.split("<polygon").skip(1).map(polygon).collect()
}

#[test]
fn a_heat_map_darkens_with_its_value_whatever_the_order_of_the_sweep() {
    // The delays are 1, 2, 2 and 3 s.
    let sweep = "[sweep]\n'network.bandwidth' = ['8 kbit/s', '4 kbit/s']\n'network.latency' = ['1 s', '0 s']\n";
    let figure = "[[figure]]\nname = 'f'\nkind = 'heatmap'\nx = 'network.bandwidth'\ny = 'network.latency'\nz = 'delay_mean_s'\n";
    let lab = link(&[sweep, figure].concat());
    lab.run(&[]);
    let svg = lab.read("plots/x/f.svg");
    let mut cells = polygons(&svg)[..4].to_vec();
    cells.sort_by(|a, b| a.partial_cmp(b).unwrap());
    let [slow_and_far, slow, far, neither] = [0, 1, 2, 3].map(|cell| cells[cell].2);
    assert!(slow_and_far < slow && slow == far && far < neither, "{cells:?}");
    link(&[sweep, &figure.replace("z = 'delay_mean_s'", "")].concat()).fails(
        &["run", "x.toml"],
        2,
        &["needs `z`"],
    );
}
