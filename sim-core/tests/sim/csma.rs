//! The csma medium against Bianchi, "Performance Analysis of the IEEE 802.11 Distributed
//! Coordination Function", and in small layouts.

use crate::support::*;
use dtn_sim_core::protocols::Direct;
use dtn_sim_core::record::Counts;
use dtn_sim_core::scenario::Scenario;
use dtn_sim_core::scenario::movement::{Movement, Point, Track};
use dtn_sim_core::units::{Length, Time};
use dtn_sim_core::{Invalid, Random};
use serde_json::json;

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
    let mut scenario = moving(Parked(places.into()), places.len(), 250.0, SECONDS);
    scenario.sense_range = Some(Length(sense_range));
    let messages: Vec<_> =
        flows.iter().flat_map(|&(from, to)| vec![message(0, from, to); 4600]).collect();
    let network = json!({"medium": "csma", "bandwidth": "1 Mbit/s", "csma": {"attempts": 1000}});
    simulation(scenario.plan(1).unwrap(), &messages, network)
        .run(&Direct::default())
        .unwrap()
        .counts
}

fn throughput(counts: &Counts) -> f64 {
    counts.delivered as f64 * 8000.0 / 1e6 / SECONDS as f64
}

/// The share of time that carries payload, and the chance that an attempt collides.
fn bianchi(stations: i32) -> (f64, f64) {
    let (window, stages, n) = (32.0, 5, f64::from(stations));
    let (mut tau, mut p): (f64, f64) = (0.0, 0.0);
    for _ in 0..10_000 {
        tau =
            2.0 / (1.0 + window + p * window * (0..stages).map(|i| (2.0 * p).powi(i)).sum::<f64>());
        p += 0.1 * (1.0 - (1.0 - tau).powi(stations - 1) - p);
    }
    let (busy, success) =
        (1.0 - (1.0 - tau).powi(stations), n * tau * (1.0 - tau).powi(stations - 1));
    (success * 8000.0 / ((1.0 - busy) * 20.0 + busy * EXCHANGE), p)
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
