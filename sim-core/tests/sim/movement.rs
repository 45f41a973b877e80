//! Movement models, and exact contact times against fine time-stepping.

use crate::support::*;
use dtn_sim_core::scenario::movement::{Moving, Point, RandomDirection, RandomWaypoint, Track};
use dtn_sim_core::scenario::{RandomWalk, Scenario};
use dtn_sim_core::units::Time;
use serde_json::json;

fn waypoint(speed: [&str; 2], pause: &str) -> RandomWaypoint {
    parse(json!({"area": ["300 m", "200 m"], "speed": speed, "pause": ["0 s", pause]}))
}

/// Steps through time, and compares each pair's distance with what the plan says.
fn assert_agrees_with_stepping(scenario: &Moving, range: f64, seed: u64) {
    let (tracks, plan) = (scenario.tracks(seed).unwrap(), scenario.plan(seed).unwrap());
    assert!(plan.contacts().len() > 50);
    let distance = |a: usize, b: usize, time: f64| {
        tracks[a].position(time).unwrap().distance(tracks[b].position(time).unwrap())
    };
    for contact in plan.contacts() {
        for edge in [contact.start, contact.end]
            .into_iter()
            .filter(|&edge| edge > plan.start() && edge < plan.end())
        {
            assert!(
                (distance(contact.a.index(), contact.b.index(), edge.as_secs()) - range).abs()
                    < 1e-6,
                "{contact:?}"
            );
        }
    }
    for a in 0..tracks.len() {
        for b in a + 1..tracks.len() {
            let ours: Vec<_> =
                plan.contacts().iter().filter(|c| (c.a.index(), c.b.index()) == (a, b)).collect();
            for time in (0..plan.end().0).step_by(50_000_000).map(Time) {
                let up = ours.iter().any(|contact| (contact.start..contact.end).contains(&time));
                assert_eq!(up, distance(a, b, time.as_secs()) <= range, "{a} and {b} at {time}");
            }
        }
    }
}

#[test]
fn exact_contacts_agree_with_fine_steps() {
    for (seed, range) in [(1, 10.0), (2, 25.0), (3, 120.0)] {
        assert_agrees_with_stepping(
            &moving(waypoint(["1 m/s", "9 m/s"], "30 s"), 25, range, 400),
            range,
            seed,
        );
    }
}

fn speed(track: &Track, time: f64) -> f64 {
    track.position(time).unwrap().distance(track.position(time + 1e-3).unwrap()) / 1e-3
}

#[test]
fn random_waypoint_starts_in_its_steady_state() {
    let tracks =
        moving(waypoint(["0.5 m/s", "10 m/s"], "60 s"), 20_000, 1.0, 2001).tracks(1).unwrap();
    // A leg in a 3 by 2 rectangle averages 1.31707; its mean time is that times the mean of 1 / v.
    let (leg, slowness) = (131.707, 20.0_f64.ln() / 9.5);
    let mut off_centre = Vec::new();
    for time in [0.0, 30.0, 2000.0] {
        let speeds: Vec<f64> = tracks.iter().map(|track| speed(track, time)).collect();
        assert_mean(&speeds, leg / (leg * slowness + 30.0), 0.01);
        let paused: Vec<f64> = speeds.iter().map(|&speed| f64::from(speed == 0.0)).collect();
        assert_mean(&paused, 30.0 / (leg * slowness + 30.0), 0.01);
        off_centre.push(mean_and_error(
            &tracks.iter().map(|t| (t.position(time).unwrap().x - 150.0).abs()).collect::<Vec<_>>(),
        ));
    }
    assert!((off_centre[0].0 - off_centre[2].0).abs() < 6.0 * off_centre[0].1, "{off_centre:?}");
}

#[test]
fn more_nodes_and_a_longer_run_leave_the_rest_unchanged() {
    let tracks = |nodes, seconds| {
        moving(waypoint(["1 m/s", "2 m/s"], "9 s"), nodes, 1.0, seconds).tracks(7).unwrap()
    };
    assert_eq!(tracks(3, 500)[2].position(499.0), tracks(9, 900)[2].position(499.0));
}

fn bouncing(nodes: usize, seconds: i64) -> [Moving; 2] {
    let (area, speed, pause) = (["300 m", "200 m"], ["1 m/s", "9 m/s"], ["0 s", "40 s"]);
    let direction: RandomDirection =
        parse(json!({"area": area, "speed": speed, "trip": ["10 s", "110 s"], "pause": pause}));
    let waypoint: RandomWaypoint =
        parse(json!({"area": area, "speed": speed, "pause": pause, "walls": "reflect"}));
    [moving(direction, nodes, 25.0, seconds), moving(waypoint, nodes, 25.0, seconds)]
}

#[test]
fn reflecting_walls_keep_nodes_in_and_evenly_spread() {
    bouncing(20, 400).iter().for_each(|scenario| assert_agrees_with_stepping(scenario, 25.0, 1));
    // Mean speeds: 5 m/s for 60 s in 80; and for waypoints as without the walls.
    for (scenario, mean_speed) in
        bouncing(10_000, 501).iter().zip([3.75, 131.707 / (131.707 * 9_f64.ln() / 8.0 + 20.0)])
    {
        let tracks = scenario.tracks(1).unwrap();
        for time in [0.0, 500.0] {
            let places: Vec<_> = tracks.iter().map(|track| track.position(time).unwrap()).collect();
            assert!(
                places
                    .iter()
                    .all(|place| (0.0..=300.0).contains(&place.x)
                        && (0.0..=200.0).contains(&place.y))
            );
            assert_mean(
                &places.iter().map(|place| (place.x - 150.0).abs()).collect::<Vec<_>>(),
                75.0,
                0.01,
            );
            assert_mean(
                &tracks.iter().map(|track| speed(track, time)).collect::<Vec<_>>(),
                mean_speed,
                0.015,
            );
        }
    }
}

#[test]
fn walkers_are_in_range_as_often_and_as_long_as_the_lattice_says() {
    let walk = |range: u32, rest: f64, seed| {
        parse::<RandomWalk>(
            json!({"nodes": 40, "side": 30, "range": range, "rest": rest, "duration": "1003 s"}),
        )
        .plan(seed)
        .unwrap()
    };
    // 2 K² + 2 K + 1 of the 900 cells are within K.
    for (range, cells) in [(0, 1.0), (3, 25.0)] {
        let time_up = |seed| {
            walk(range, 0.2, seed)
                .contacts()
                .iter()
                .map(|c| (c.end - c.start).as_secs())
                .sum::<f64>()
                / 1003.0
                / 780.0
        };
        assert_mean(&(1..=100).map(time_up).collect::<Vec<_>>(), cells / 900.0, 0.02);
    }
    // Two in one cell stay together if both rest, or both step the same way.
    let lengths: Vec<f64> = (1..=20)
        .flat_map(|seed| walk(0, 0.2, seed).contacts().to_vec())
        .map(|c| (c.end - c.start).as_secs())
        .collect();
    assert_mean(&lengths, 1.0 / (1.0 - 0.2 * 0.2 - 0.8 * 0.8 / 4.0), 0.01);
}

/// Nodes that come, wander in three dimensions, and go.
struct Visitors;

impl Visitors {
    /// Spells of fixes, each as time, x, y and height.
    fn fixes(index: usize) -> Vec<Vec<[f64; 4]>> {
        let random = &mut dtn_sim_core::Random::stream(index as u64, "visitors");
        let mut time = 0.0;
        let mut spell = || {
            time += random.between(1.0, 400.0);
            let mut fix = || {
                time += random.between(1.0, 20.0);
                let height = random.between(0.0, 80.0) * (index % 2) as f64;
                [time, random.between(0.0, 150.0), random.between(0.0, 150.0), height]
            };
            Vec::from_iter((0..8).map(|_| fix()))
        };
        Vec::from_iter((0..3).map(|_| spell()))
    }
}

impl dtn_sim_core::scenario::movement::Movement for Visitors {
    fn check(&self) -> Result<(), dtn_sim_core::Invalid> {
        Ok(())
    }

    fn track(&self, index: usize, _: Time, _: &mut dtn_sim_core::Random) -> Track {
        let mut track = Track::default();
        for spell in Self::fixes(index) {
            track.reappear(Point::default(), spell[0][0]);
            spell.iter().for_each(|&[time, x, y, z]| track.climb(Point { x, y }, z, time));
        }
        track
    }
}

#[test]
fn absent_nodes_meet_nobody_and_height_counts() {
    let (nodes, range) = (12, 50.0);
    let plan = moving(Visitors, nodes, range, 1500).plan(1).unwrap();
    let fixes = Vec::from_iter((0..nodes).map(Visitors::fixes));
    let place = |node: usize, time: f64| {
        let mut steps = fixes[node].iter().flat_map(|spell| spell.windows(2));
        let step = steps.find(|step| (step[0][0]..step[1][0]).contains(&time))?;
        let share = (time - step[0][0]) / (step[1][0] - step[0][0]);
        Some([1, 2, 3].map(|axis| step[0][axis] + share * (step[1][axis] - step[0][axis])))
    };
    let (mut near, mut overhead) = (0, 0);
    for time in (0..3000).map(|step| f64::from(step) * 0.5 + 0.01) {
        for (a, b) in (0..nodes).flat_map(|b| (0..b).map(move |a| (a, b))) {
            let apart = |axes: usize| {
                let (here, there) = place(a, time).zip(place(b, time))?;
                Some((0..axes).map(|axis| (here[axis] - there[axis]).powi(2)).sum::<f64>().sqrt())
            };
            let [from_above, truly] =
                [2, 3].map(|axes| apart(axes).is_some_and(|metres| metres < range));
            let is_up = plan.contacts().iter().any(|contact| {
                (contact.a.index(), contact.b.index()) == (a, b)
                    && (contact.start..contact.end).contains(&Time::from_secs(time))
            });
            assert_eq!(is_up, truly, "{a} and {b} at {time}");
            (near, overhead) =
                (near + usize::from(truly), overhead + usize::from(from_above && !truly));
        }
    }
    assert!(near > 500 && overhead > 500, "{near} {overhead}");
}

#[test]
fn a_crowd_has_each_of_its_pairs_once_however_many_legs_they_make() {
    let walk = json!({"area": ["10 m", "10 m"], "speed": "1 m/s"});
    let plan = moving(parse::<RandomWaypoint>(walk), 600, 20.0, 200).plan(1).unwrap();
    let stats = plan.stats();
    assert_eq!((stats.contacts, stats.contact_mean_s), (600 * 599 / 2, Some(200.0)));
}
