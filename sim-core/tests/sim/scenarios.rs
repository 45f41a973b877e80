//! Access-point logs, timetables and fixed networks as contacts.

use crate::support::*;
use dtn_sim_core::plan::ContactPlan;
use dtn_sim_core::scenario::access_points::{Campus, Visit, VisitLog};
use dtn_sim_core::scenario::buses::{Timetable, Trip};
use dtn_sim_core::scenario::movement::Point;
use dtn_sim_core::scenario::{Fixed, Scenario};
use dtn_sim_core::units::{Length, Time};
use serde_json::json;

fn listed(plan: &ContactPlan) -> Vec<String> {
    let name = |node: dtn_sim_core::plan::NodeId| &plan.names()[node.index()];
    plan.contacts()
        .iter()
        .map(|c| format!("{}-{} {}..{}", name(c.a), name(c.b), c.start.as_secs(), c.end.as_secs()))
        .collect()
}

#[test]
fn users_meet_their_access_point_and_each_other_there() {
    let visits = [(0, 0, 0, 10), (1, 0, 5, 20), (1, 1, 20, 30), (0, 1, 30, 40)];
    let visits = visits.map(|(user, access_point, start, end)| Visit {
        user,
        access_point,
        start: Time::secs(start),
        end: Time::secs(end),
    });
    let log = VisitLog::new(
        vec!["u".into(), "v".into()],
        vec!["X".into(), "Y".into()],
        visits.into(),
        Time::ZERO..Time::secs(35),
    )
    .unwrap();
    assert_eq!(
        listed(&log.plan().unwrap()),
        ["u-X 0..10", "u-v 5..10", "v-X 5..20", "v-Y 20..30", "u-Y 30..35"]
    );
    assert!(log.subset(2, 2, 1).unwrap_err().cause.contains("at most 1"));
}

#[test]
fn a_subset_is_held_together_by_good_neighbours_and_has_all_their_contacts() {
    let log = parse::<Campus>(json!({"users": 60})).log(Time::secs(28 * 86_400), 1).unwrap();
    let whole = listed(&log.plan().unwrap());
    for seed in 1..=5 {
        let subset = log.subset(12, 10, seed).unwrap();
        let has = |name: &str| subset.names().iter().any(|other| other == name);
        let expected: Vec<String> = whole
            .iter()
            .filter(|line| line.split(' ').next().unwrap().split('-').all(has))
            .cloned()
            .collect();
        assert_eq!(listed(&subset), expected);
        let mut reached = vec![dtn_sim_core::plan::NodeId(0)];
        for index in 0..12 {
            let good: Vec<_> = subset
                .schedule()
                .neighbours(reached[index])
                .filter(|(node, contacts)| contacts.len() >= 10 && !reached.contains(node))
                .collect();
            reached.extend(good.iter().map(|(node, _)| *node));
        }
    }
}

#[test]
fn buses_meet_on_the_road_and_at_a_layover_on_every_day() {
    let trip = |route: &str, block: &str, from: (f64, f64), to: (f64, f64)| Trip {
        route: route.into(),
        block: block.into(),
        path: [from, to].map(|(time, x)| (time, Point { x, y: 0.0 })).into(),
    };
    let trips = vec![
        trip("1", "east", (0.0, 0.0), (1000.0, 10_000.0)),
        trip("2", "east", (2000.0, 10_000.0), (2010.0, 10_100.0)),
        trip("1", "west", (0.0, 10_000.0), (1000.0, 0.0)),
        trip("1", "late", (1500.0, 10_000.0), (1600.0, 9000.0)),
        trip("2", "other", (0.0, 0.0), (1000.0, 10_000.0)),
    ];
    let plan = |layover| {
        listed(
            &Timetable { trips: trips.clone() }
                .plan(Some("1"), 2, Length(200.0), Time::secs(layover))
                .unwrap(),
        )
    };
    assert_eq!(
        plan(1000),
        [
            "east-west 490..510",
            "east-late 1500..1520",
            "east-west 86890..86910",
            "east-late 87900..87920"
        ]
    );
    assert_eq!(plan(999).len(), 2);
}

#[test]
fn a_fixed_network_keeps_its_timetables_and_ferries() {
    let fixed: Fixed = parse(json!({
        "nodes": ["a", "b", "c"], "duration": "50 s",
        "links": [{"between": ["a", "b"], "up": [["5 s", "8 s"]], "every": "30 s", "rate": "1 kbit/s"}],
        "ferries": [{"name": "bus", "route": ["b", "c"], "drive": "18 s", "dwell": "2 s", "start": "1 s"}],
    }));
    let plan = fixed.plan(1).unwrap();
    assert_eq!(
        listed(&plan),
        ["b-bus 1..3", "a-b 5..8", "c-bus 21..23", "a-b 35..38", "b-bus 41..43"]
    );
    assert_eq!(plan.channel(&plan.contacts()[1]).rate.unwrap().0, 1000.0);
}

#[test]
fn random_outages_have_their_uptime_cycle_and_spread_from_the_start() {
    // The mean square of an outage over its mean squared.
    let kinds = [
        ("exponential", 2.0),
        ("constant", 1.0),
        ("uniform", 4.0 / 3.0),
        ("log-normal", 1.0_f64.exp()),
    ];
    for (outages, square) in kinds {
        let fixed: Fixed = parse(
            json!({"topology": {"shape": "line", "nodes": 21}, "uptime": "30%", "cycle": "10 s", "outages": outages, "duration": "100 s"}),
        );
        let plans: Vec<ContactPlan> = (0..400).map(|seed| fixed.plan(seed).unwrap()).collect();
        let per_link = |value: fn(&dtn_sim_core::plan::Contact) -> f64| {
            Vec::from_iter(
                plans.iter().map(|plan| plan.contacts().iter().map(value).sum::<f64>() / 20.0),
            )
        };
        assert_mean(&per_link(|c| (c.end - c.start).as_secs()), 30.0, 0.01);
        assert_mean(&per_link(|c| f64::from(c.start > Time::ZERO)), 10.0, 0.01);
        assert_mean(&per_link(|c| f64::from(c.start == Time::ZERO)), 0.3, 0.03);
        // The wait from a random instant is the mean square of an outage over twice the cycle.
        let first_up = |plan: &ContactPlan, link: u32| {
            let first = plan.contacts().iter().find(|contact| contact.a.0 == link);
            first.map_or(100.0, |contact| contact.start.as_secs())
        };
        let waits = plans.iter().flat_map(|plan| (0..20).map(|link| first_up(plan, link)));
        assert_mean(&Vec::from_iter(waits), square * 49.0 / 20.0, 0.03);
    }
}

#[test]
fn brief_visits_are_added_between_the_same_sessions() {
    // One user at one access point, with no dropouts: a contact for each visit.
    let lengths = |brief: &str| {
        let campus: dtn_sim_core::scenario::access_points::Campus = parse(
            json!({"users": 1, "buildings": 1, "access_points": 1, "association": "100 y", "brief": brief, "brief_length": "3 s"}),
        );
        let plan = campus.log(Time::secs(3000 * 86_400), 1).unwrap().plan().unwrap();
        let lengths = plan.contacts().iter().map(|contact| (contact.end - contact.start).as_secs());
        lengths.partition::<Vec<f64>, _>(|&length| length <= 3.0)
    };
    let ((none, sessions), (brief, same)) = (lengths("0%"), lengths("25%"));
    assert_eq!((none.len(), same.len()), (0, sessions.len()));
    let error = (0.25 * 0.75 / sessions.len() as f64).sqrt();
    assert!(
        error < 0.01 && (brief.len() as f64 / sessions.len() as f64 - 0.25).abs() < 4.0 * error
    );
}

#[test]
fn generated_topologies_have_their_links_and_are_connected() {
    for (shape, links) in [
        ("line", 11..12),
        ("ring", 12..13),
        ("star", 11..12),
        ("grid", 17..18),
        ("random-geometric", 11..50),
    ] {
        let plan =
            parse::<Fixed>(json!({"topology": {"shape": shape, "nodes": 12}, "duration": "9 s"}))
                .plan(3)
                .unwrap();
        assert!(links.contains(&plan.stats().pairs), "{shape}");
        let messages: Vec<_> = (1..12).map(|node| message(0, 0, node)).collect();
        assert_eq!(
            simulation(plan, &messages, json!({}))
                .run(&*protocol("epidemic", json!({})))
                .unwrap()
                .counts
                .delivered,
            11,
            "{shape}"
        );
    }
}

#[test]
fn every_day_of_a_timetable_has_the_same_meetings_around_midnight() {
    use dtn_sim_core::scenario::buses::{Timetable, Trip};
    use dtn_sim_core::scenario::movement::Point;
    use dtn_sim_core::units::{Length, Time};
    // Each trip stands at one stop, between two times in minutes.
    let meetings = |trips: &[(&str, f64, f64)]| {
        let trip = |&(block, from, to): &(&str, f64, f64)| Trip {
            route: String::new(),
            block: block.into(),
            path: [from, to].map(|minutes| (60.0 * minutes, Point::default())).into(),
        };
        let timetable = Timetable { trips: trips.iter().map(trip).collect() };
        [1, 2, 3].map(|days| {
            timetable.plan(None, days, Length(10.0), Time::secs(1600)).unwrap().contacts().len()
        })
    };
    let waits_past_midnight = [("a", 1410.0, 1435.0), ("a", 1460.0, 1480.0), ("b", 1442.0, 1445.0)];
    let spans_more_than_a_day = [("a", 10.0, 30.0), ("a", 1500.0, 1520.0), ("b", 15.0, 20.0)];
    assert_eq!([meetings(&waits_past_midnight), meetings(&spans_more_than_a_day)], [[1, 2, 3]; 2]);
}
