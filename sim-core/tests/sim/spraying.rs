//! Spray and Wait against its Markov chain.

use crate::support::*;
use dtn_sim_core::Simulation;
use dtn_sim_core::conformance::Case;
use dtn_sim_core::scenario::{Poisson, Scenario};
use dtn_sim_core::traffic::{Traffic, Uniform};
use serde_json::json;

#[test]
fn delays_match_the_chain_over_copy_counts() {
    // In units of the mean time between meetings of a pair, for 100 nodes.
    let spray =
        |spray, copies| protocol("spray-and-wait", json!({"spray": spray, "copies": copies}));
    let expected = [
        (spray("binary", 4), 0.26258),
        (spray("binary", 8), 0.14619),
        (spray("binary", 16), 0.09245),
        (spray("source", 4), 0.26502),
        (spray("source", 8), 0.15881),
        (spray("source", 16), 0.12579),
        (protocol("epidemic", json!({})), 0.05230),
    ];
    let scenario: Poisson = parse(
        json!({"nodes": 100, "mean_interval": "1000 s", "contact_length": "1 us", "duration": "9000 s"}),
    );
    let traffic: Uniform = parse(json!({"interval": "2 s", "size": "1 B", "stop": "5000 s"}));
    let mut delays = vec![Vec::new(); expected.len()];
    for seed in 1..=24 {
        let plan = scenario.plan(seed).unwrap();
        let messages = traffic.messages(&plan, seed).unwrap();
        let simulation = Simulation::new(plan, messages);
        for ((protocol, _), delays) in expected.iter().zip(&mut delays) {
            delays.push(
                simulation.run(&**protocol).unwrap().metric("delay_mean_s").unwrap() / 1000.0,
            );
        }
    }
    for ((_, expected), delays) in expected.iter().zip(&delays) {
        assert_mean(delays, *expected, 0.006);
    }
}

#[test]
fn no_more_nodes_ever_carry_a_message_than_it_has_copies() {
    let mut reached = 0;
    for seed in 1..=1000 {
        let (case, copies) = (Case::new(seed), 1 + seed as usize % 5);
        for spray in ["binary", "source"] {
            let run = case
                .simulation()
                .unwrap()
                .run(&*protocol("spray-and-wait", json!({"spray": spray, "copies": copies})))
                .unwrap();
            let most = (0..case.messages.len())
                .map(|id| holders(&run, id as u32).len())
                .max()
                .unwrap_or(0);
            assert!(most <= copies, "case {seed}");
            reached += usize::from(most == 5);
        }
    }
    assert!(reached > 10);
}
