//! The csma medium against Bianchi, "Performance Analysis of the IEEE 802.11 Distributed
//! Coordination Function", and in small layouts.

use crate::support::*;
use dtn_sim_core::protocols::Direct;
use dtn_sim_core::record::{Counts, RunRecord};
use dtn_sim_core::scenario::Scenario;
use dtn_sim_core::scenario::movement::{Movement, Point, Track};
use dtn_sim_core::units::{Length, Time};
use dtn_sim_core::{Invalid, Random};
use serde_json::{Value, json};

/// Microseconds for a frame of 1 kB at 1 Mbit/s with its acknowledgement, and then a DIFS.
const EXCHANGE: f64 = (192.0 + 8224.0) + 10.0 + (192.0 + 112.0) + 50.0;
const SECONDS: i64 = 40;

struct Parked(Vec<f64>);

impl Movement for Parked {
    fn check(&self) -> Result<(), Invalid> {
        Ok(())
    }

    fn track(&self, index: usize, duration: Time, _: &mut Random) -> Track {
        let mut track = Track::new(0.0, Point { x: self.0[index], y: 0.0 });
        track.stay_until(duration.as_secs());
        track
    }
}

/// Nodes along a line, with a range of 250 m and every flow always backlogged.
fn saturated(places: &[f64], sense_range: f64, flows: &[(u32, u32)]) -> Counts {
    run(places, sense_range, flows, json!({"attempts": 1000})).counts
}

fn run(places: &[f64], sense_range: f64, flows: &[(u32, u32)], csma: Value) -> RunRecord {
    let mut scenario = moving(Parked(places.into()), places.len(), 250.0, SECONDS);
    scenario.sense_range = Some(Length(sense_range));
    let messages: Vec<_> =
        flows.iter().flat_map(|&(from, to)| vec![message(0, from, to); 4600]).collect();
    let network = json!({"medium": "csma", "bandwidth": "1 Mbit/s", "csma": csma});
    simulation(scenario.plan(1).unwrap(), &messages, network).run(&Direct::default()).unwrap()
}

fn throughput(counts: &Counts) -> f64 {
    counts.delivered as f64 * 8000.0 / 1e6 / SECONDS as f64
}

/// The share of time that carries payload, and the chance that an attempt collides.
fn bianchi(stations: i32) -> (f64, f64) {
    bianchi_with(stations, EXCHANGE, EXCHANGE)
}

/// With the microseconds that a success and a collision take.
fn bianchi_with(stations: i32, sent: f64, collided: f64) -> (f64, f64) {
    let (window, stages, n) = (32.0, 5, f64::from(stations));
    let (mut tau, mut p): (f64, f64) = (0.0, 0.0);
    for _ in 0..10_000 {
        tau =
            2.0 / (1.0 + window + p * window * (0..stages).map(|i| (2.0 * p).powi(i)).sum::<f64>());
        p += 0.1 * (1.0 - (1.0 - tau).powi(stations - 1) - p);
    }
    let (busy, success) =
        (1.0 - (1.0 - tau).powi(stations), n * tau * (1.0 - tau).powi(stations - 1));
    (success * 8000.0 / ((1.0 - busy) * 20.0 + success * sent + (busy - success) * collided), p)
}

#[test]
fn saturation_throughput_and_collisions_follow_bianchi() {
    for stations in [1, 2, 5, 10, 20, 50] {
        let flows: Vec<_> = (1..=stations).map(|station| (station, 0)).collect();
        let (counts, (share, collides)) =
            (saturated(&vec![0.0; flows.len() + 1], 250.0, &flows), bianchi(stations as i32));
        let collided = counts.collisions as f64 / (counts.collisions + counts.delivered) as f64;
        assert!(
            (throughput(&counts) / share - 1.0).abs() < 0.025,
            "{stations}: {} for {share}",
            throughput(&counts)
        );
        assert!((collided - collides).abs() < 0.025, "{stations}: {collided} for {collides}");
    }
}

#[test]
fn hidden_terminals_collide_until_they_sense_each_other() {
    let with =
        |sense_range| throughput(&saturated(&[0.0, 200.0, 400.0], sense_range, &[(0, 1), (2, 1)]));
    assert!(
        with(250.0) < 0.5 && (with(550.0) / bianchi(2).0 - 1.0).abs() < 0.02,
        "{} {}",
        with(250.0),
        with(550.0)
    );
}

#[test]
fn pairs_beyond_carrier_sense_reuse_the_channel() {
    let with = |gap: f64| {
        throughput(&saturated(&[0.0, 10.0, 10.0 + gap, 20.0 + gap], 550.0, &[(0, 1), (3, 2)]))
    };
    assert!(
        (with(551.0) / bianchi(1).0 - 2.0).abs() < 0.01
            && (with(500.0) / bianchi(2).0 - 1.0).abs() < 0.02
    );
}

fn asking() -> Value {
    json!({"rts_threshold": "0 B", "attempts": 1000})
}

#[test]
fn saturation_throughput_with_rts_and_cts_follows_bianchi() {
    let (rts, cts) = (192.0 + 160.0 + 10.0, 192.0 + 112.0);
    for stations in [1, 2, 5, 10, 20, 50] {
        let flows: Vec<_> = (1..=stations).map(|station| (station, 0)).collect();
        let counts = run(&vec![0.0; flows.len() + 1], 250.0, &flows, asking()).counts;
        let (share, _) =
            bianchi_with(stations as i32, rts + cts + 10.0 + EXCHANGE, rts + cts + 50.0);
        assert!(
            (throughput(&counts) / share - 1.0).abs() < 0.005,
            "{stations}: {} for {share}",
            throughput(&counts)
        );
        assert_eq!(counts.collisions, 0);
    }
}

#[test]
fn a_cts_silences_a_hidden_terminal() {
    let counts = run(&[0.0, 200.0, 400.0], 250.0, &[(0, 1), (2, 1)], asking()).counts;
    assert!(throughput(&counts) > 0.75, "{}", throughput(&counts));
}

#[test]
fn a_frame_up_to_the_threshold_goes_unasked() {
    let with = |threshold: &str| {
        run(&[0.0; 3], 250.0, &[(1, 0), (2, 0)], json!({"rts_threshold": threshold})).fingerprint
    };
    assert!(
        with("1028 B") == with("inf")
            && with("1027 B") == with("0 B")
            && with("0 B") != with("inf")
    );
}

/// Node 1 is sensed by node 3, from `gap` away, which node 0 cannot sense. Node 3 never pauses for a frame's length.
#[test]
fn a_frame_survives_a_later_one_that_is_a_tenth_as_strong() {
    // From 200 m, a tenth of the power is at 200 m times the fourth root of 10, which is 355.7 m.
    let delivered = |gap: f64, csma: Value| {
        let record = run(&[0.0, 200.0, 210.0 + gap, 200.0 + gap], 400.0, &[(0, 1), (3, 2)], csma);
        record.outcomes[..4600].iter().filter(|outcome| outcome.delivered.is_some()).count()
    };
    let capture = || json!({"capture": 10});
    assert_eq!([delivered(360.0, json!({})), delivered(350.0, capture())], [0, 0]);
    assert!(delivered(360.0, capture()) > 1000, "{}", delivered(360.0, capture()));
}

#[test]
fn of_frames_that_begin_together_the_much_nearer_is_captured() {
    // Within the crossover, a tenth of the power is at 3.16 times the distance.
    let collisions = |far: f64, flows: [(u32, u32); 2]| {
        let record = run(&[0.0, 10.0, far], 250.0, &flows, json!({"capture": 10}));
        let lost = record
            .events
            .iter()
            .filter(|event| event.kind == dtn_sim_core::record::EventKind::Collided);
        [1, 2].map(|node| lost.clone().any(|event| event.node.0 == node))
    };
    for flows in [[(1, 0), (2, 0)], [(2, 0), (1, 0)]] {
        assert_eq!(
            [collisions(32.0, flows), collisions(31.0, flows)],
            [[false, true], [true, true]]
        );
    }
}

#[test]
fn capture_is_refused_where_nodes_have_no_places() {
    let network = json!({"medium": "csma", "csma": {"capture": 10}});
    let error =
        simulation(plan(9, &[(0, 1, 0, 9)]), &[], network).run(&Direct::default()).unwrap_err();
    assert_eq!(error.key, "network.csma.capture");
}

/// The frames of each flow that ns-2.35 delivers with its defaults, and with RTS/CTS turned off.
#[test]
fn flows_share_the_channel_as_in_ns_2() {
    let matches = |places: &[f64], flows: &[(u32, u32)], theirs: [&[usize]; 2]| {
        for (threshold, theirs) in ["0 B", "inf"].into_iter().zip(theirs) {
            let record =
                run(places, 550.0, flows, json!({"rts_threshold": threshold, "capture": 10}));
            let flows = record.outcomes.chunks(4600);
            let ours = Vec::from_iter(
                flows.map(|flow| flow.iter().filter_map(|outcome| outcome.delivered).count()),
            );
            // Within 7% of the 4,400 frames that the channel can carry.
            assert!(
                ours.iter().zip(theirs).all(|(ours, theirs)| ours.abs_diff(*theirs) < 308),
                "{places:?}, {threshold}: {ours:?} for {theirs:?}"
            );
        }
    };
    matches(&[0.0, 10.0], &[(0, 1)], [&[4080], &[4382]]);
    matches(
        &[0.0, 10.0, 20.0, 30.0, 40.0, 50.0],
        &[(1, 0), (2, 0), (3, 0), (4, 0), (5, 0)],
        [&[888, 882, 882, 831, 660], &[1068, 885, 802, 807, 633]],
    );
    matches(&[0.0, 200.0, 400.0], &[(0, 1), (2, 1)], [&[2075, 2055], &[2243, 2198]]);
    matches(&[0.0, 200.0, 610.0, 600.0], &[(0, 1), (3, 2)], [&[66, 4075], &[4276, 4364]]);
    matches(&[0.0, 200.0, 600.0, 800.0], &[(0, 1), (3, 2)], [&[4048, 4048], &[4265, 4283]]);
    matches(
        &[0.0, 200.0, 400.0, 600.0, 800.0, 1000.0],
        &[(0, 1), (2, 3), (4, 5)],
        [&[4013, 67, 4014], &[4314, 70, 4312]],
    );
    matches(
        &[0.0, 100.0, 300.0, 520.0, 700.0, 760.0, 900.0, 1100.0],
        &[(0, 1), (2, 3), (5, 4), (7, 6)],
        [&[3981, 0, 3432, 662], &[4341, 0, 3704, 695]],
    );
}
