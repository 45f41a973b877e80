//! The oracle against flooding, and against a search of all paths.

use crate::support::*;
use dtn_sim_core::conformance::Case;
use dtn_sim_core::network::Network;
use dtn_sim_core::plan::{ContactPlan, NodeId};
use dtn_sim_core::traffic::Message;
use dtn_sim_core::units::Time;
use serde_json::json;

/// The arrival and hops of every simple path.
fn all_paths(
    plan: &ContactPlan,
    message: &Message,
    latency: Time,
    path: &mut Vec<NodeId>,
    now: Time,
    found: &mut Vec<(Time, u32)>,
) {
    let here = *path.last().unwrap();
    if here == message.destination {
        return found.push((now, path.len() as u32 - 1));
    }
    for next in NodeId::all(plan.nodes()) {
        let joins = |c: &&dtn_sim_core::plan::Contact| {
            (c.a, c.b) == (here, next) || (c.b, c.a) == (here, next) && !plan.channel(c).one_way
        };
        let departs = plan
            .contacts()
            .iter()
            .filter(joins)
            .filter(|c| c.end > now)
            .map(|c| c.start.max(now))
            .min();
        let departs = departs.filter(|&time| {
            time < message.expires && time + latency <= message.expires.min(plan.end())
        });
        if let (Some(departs), false) = (departs, path.contains(&next)) {
            path.push(next);
            all_paths(plan, message, latency, path, departs + latency, found);
            path.pop();
        }
    }
}

#[test]
fn with_unlimited_resources_foresight_and_flooding_find_the_best_path() {
    for seed in 1..=600 {
        let mut case = Case::new(seed);
        let latency = case.network.latency;
        case.network = Network::default();
        case.network.latency = latency;
        let (plan, simulation) = (
            case.plan().unwrap(),
            case.simulation().unwrap().measure(parse(json!({"ideal": true}))),
        );
        let run = |kind, table| simulation.run(&*protocol(kind, table)).unwrap();
        let (epidemic, oracle) = (run("epidemic", json!({})), run("oracle", json!({})));
        let fewest = run("oracle", json!({"goal": "fewest-hops"}));
        for (id, message) in case.messages.iter().enumerate() {
            let mut paths = Vec::new();
            all_paths(
                &plan,
                message,
                latency,
                &mut vec![message.source],
                message.created,
                &mut paths,
            );
            let found = |run: &dtn_sim_core::record::RunRecord| {
                run.outcomes[id].delivered.zip(run.outcomes[id].hops)
            };
            assert_eq!(found(&oracle), paths.iter().copied().min(), "case {seed}");
            assert_eq!(
                found(&fewest),
                paths.iter().copied().min_by_key(|&(time, hops)| (hops, time)),
                "case {seed}"
            );
        }
        assert_eq!(run("ed", json!({})).outcomes, oracle.outcomes, "case {seed}");
        assert_eq!(run("cgr", json!({})).outcomes, oracle.outcomes, "case {seed}");
        assert_eq!(arrivals(&epidemic), arrivals(&oracle), "case {seed}");
        assert_eq!(oracle.ideal.unwrap().delivered, oracle.counts.delivered);
    }
}

#[test]
fn the_oracle_passes_over_a_contact_too_short_for_the_message() {
    let plan = plan(100, &[(0, 2, 10, 11), (0, 1, 20, 25), (1, 2, 30, 35)]);
    let run = simulation(plan, &[message(0, 0, 2)], json!({"bandwidth": "4 kbit/s"}))
        .run(&*protocol("oracle", json!({})))
        .unwrap();
    assert_eq!((arrivals(&run), run.counts.aborted), (vec![Some(32.0)], 0));
}

#[test]
fn the_oracle_plans_anew_when_a_queue_makes_it_miss_a_contact() {
    let plan = plan(100, &[(0, 2, 10, 11), (0, 1, 20, 25), (1, 2, 30, 35)]);
    let run = simulation(plan, &[message(0, 0, 2); 2], json!({"bandwidth": "8 kbit/s"}))
        .run(&*protocol("oracle", json!({})))
        .unwrap();
    assert_eq!(arrivals(&run), [Some(11.0), Some(31.0)]);
}

#[test]
fn ed_keeps_to_its_path_after_a_missed_contact_unless_told_otherwise() {
    let run = |missed| {
        let plan = plan(100, &[(0, 2, 10, 11), (0, 1, 20, 25), (1, 2, 30, 35), (0, 2, 50, 51)]);
        let simulation = simulation(plan, &[message(0, 0, 2); 2], json!({"bandwidth": "8 kbit/s"}));
        arrivals(&simulation.run(&*protocol("ed", json!({"missed": missed}))).unwrap())[1]
    };
    assert_eq!([run("wait"), run("replan"), run("discard")], [Some(51.0), Some(31.0), None]);
}

#[test]
fn clones_share_an_ideal_only_where_it_is_the_same() {
    let contacts = [(0, 1, 10, 11), (0, 1, 50, 51)];
    let base = simulation(plan(99, &contacts), &[message(0, 0, 1), message(20, 0, 1)], json!({}));
    let delay = |latency: &str, warm_up: &str| {
        let simulation = base.clone().network(parse(json!({"latency": latency})));
        let simulation = simulation.measure(parse(json!({"ideal": true, "warm_up": warm_up})));
        simulation
            .run(&*protocol("direct", json!({})))
            .unwrap()
            .metric("ideal_delay_mean_s")
            .unwrap()
    };
    let delays =
        [("0 s", "0 s"), ("2 s", "0 s"), ("0 s", "5 s"), ("0 s", "0 s")].map(|(l, w)| delay(l, w));
    assert_eq!(delays, [20.0, 22.0, 30.0, 20.0]);
}
