//! Every built-in protocol keeps the rules, and the check catches one that does not.

use crate::support::protocol;
use dtn_sim_core::router::{Action, Offer, Protocol, Router, Setup};
use dtn_sim_core::{Invalid, Registry, conformance};
use serde_json::json;

#[test]
fn every_protocol_on_every_medium() {
    let fault =
        |kind| Some((kind, conformance::check(&*protocol(kind, json!({})), 1..=1000).err()?));
    assert_eq!(Vec::from_iter(Registry::default().kinds().filter_map(fault)), []);
}

#[test]
fn every_variant_on_every_medium() {
    let variants = [
        ("oracle", json!({"goal": "fewest-hops"})),
        (
            "spray-and-wait",
            json!({"delay_factor": 1.5, "census": "estimated", "mixing_time": "2 s"}),
        ),
        (
            "seek-and-focus",
            json!({"probability": 1, "lately": "5 s", "margin": "0 s", "timeout": "3 s"}),
        ),
        ("spray-and-focus", json!({"copies": 2, "margin": "0 s"})),
        ("prophet", json!({"version": "rfc6693", "unit": "1 s"})),
        ("prophet", json!({"single_copy": true})),
        (
            "prophet",
            json!({"single_copy": true, "refresh": false, "version": "rfc6693", "gamma": 0.7, "unit": "1 s"}),
        ),
        (
            "prep",
            json!({"hello": "300 ms", "window": "9 s", "forget": "9 s", "high_water": "60%", "low_water": "30%"}),
        ),
        ("dtlsr", json!({"gap": "100 ms", "period": "7 s", "lifetime": "2 s", "review": "3 s"})),
        ("dtlsr", json!({"gap": "100 ms", "areas": {"east": ["0"], "west": ["1"]}})),
        ("lsr", json!({"areas": {"east": ["0", "1"]}})),
        (
            "aodv",
            json!({"active_route_timeout": "20 s", "node_traversal_time": "1 s", "jitter": "0 s", "buffer_messages": 3}),
        ),
        ("ed", json!({"missed": "discard"})),
        ("med", json!({"decision": "per-hop"})),
        ("med", json!({"decision": "per-contact"})),
        ("meed", json!({"decision": "source", "metric": "ewma"})),
        ("meed", json!({"decision": "per-hop", "since": "first-contact"})),
        ("meed", json!({"metric": "last-up"})),
        ("meed", json!({"metric": "sliding-window", "window": "9 s", "copies": 3})),
        ("meed", json!({"hysteresis": "50%"})),
        ("spray-and-wait", json!({"spray": "source", "copies": 3})),
    ];
    for (kind, table) in variants {
        assert_eq!(
            conformance::check(&*protocol(kind, table.clone()), 1..=400),
            Ok(()),
            "{kind} {table}"
        );
    }
}

#[derive(Clone, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
struct Faulty {
    hot_potato: bool,
}

impl Protocol for Faulty {
    const KIND: &'static str = "faulty";
    type Router = Self;
    fn routers(&self, setup: &Setup<'_>) -> Result<Vec<Self>, Invalid> {
        setup.each_node(|_| self.clone())
    }
}

impl Router for Faulty {
    type Header = ();
    type Packet = ();
    fn decide(&mut self, _: &Offer<'_, ()>) -> Action<()> {
        if self.hot_potato { Action::Move(()) } else { Action::Skip }
    }
}

#[test]
fn faulty_routers_are_stopped_and_named() {
    let fault = |hot_potato| conformance::check(&Faulty { hot_potato }, 1..=50).unwrap_err().what;
    assert!(fault(true).contains("in circles"));
    assert!(fault(false).contains("nothing was delivered"));
}

/// Hands a copy on only if that takes time, or only once the peer could answer.
#[derive(Clone, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
struct Subtle {
    bounces: bool,
}

impl Protocol for Subtle {
    const KIND: &'static str = "subtle";
    type Router = Self;
    fn routers(&self, setup: &Setup<'_>) -> Result<Vec<Self>, Invalid> {
        let is_slow = setup.network().bandwidth.0.is_finite();
        setup.each_node(|_| Self { bounces: self.bounces && is_slow })
    }
}

impl Router for Subtle {
    type Header = ();
    type Packet = ();
    fn decide(&mut self, offer: &Offer<'_, ()>) -> Action<()> {
        if self.bounces || offer.delivers() && !offer.one_way {
            Action::Move(())
        } else {
            Action::Skip
        }
    }
}

#[test]
fn slow_loops_and_deafness_to_one_way_links_are_caught() {
    let fault = |bounces| conformance::check(&Subtle { bounces }, 1..=100).unwrap_err().what;
    assert!(fault(true).contains("handed to one node over"), "{}", fault(true));
    assert!(fault(false).contains("one-way link"), "{}", fault(false));
}
