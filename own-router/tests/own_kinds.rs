//! A crate's own scenario, movement, traffic and counters, with results worked by hand.

use dtnlab::sim::plan::{ContactPlan, NodeId, PlanBuilder};
use dtnlab::sim::router::{Action, Node, Offer, Protocol, Router, Setup};
use dtnlab::sim::scenario::Scenario;
use dtnlab::sim::scenario::movement::{Movement, Point, Track};
use dtnlab::sim::traffic::{Message, Traffic};
use dtnlab::sim::units::{Bytes, Time};
use dtnlab::sim::{Invalid, Random, Registry};
use dtnlab::{Builder, Options};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Each node meets the next, one after the other.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Chain {
    links: u32,
}

impl Scenario for Chain {
    fn check(&self) -> Result<(), Invalid> {
        Invalid::unless(self.links > 0, "links", "must be at least 1")
    }

    fn plan(&self, _: u64) -> Result<ContactPlan, Invalid> {
        let mut plan = PlanBuilder::numbered(self.links as usize + 1);
        for link in 0..self.links {
            let start = Time::secs(10 * i64::from(link));
            plan.contact(NodeId(link), NodeId(link + 1), start, start + Time::secs(1));
        }
        plan.build()
    }
}

/// Nodes 100 m apart walk to the first at 1 m/s.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Gather {}

impl Movement for Gather {
    fn check(&self) -> Result<(), Invalid> {
        Ok(())
    }

    fn track(&self, index: usize, duration: Time, _: &mut Random) -> Track {
        let mut track = Track::new(0.0, Point { x: 100.0 * index as f64, y: 0.0 });
        track.climb(Point::default(), 0.0, 100.0 * index as f64);
        track.stay_until(duration.as_secs());
        track
    }
}

/// One message, from the first node to the last.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct EndToEnd {}

impl Traffic for EndToEnd {
    fn check(&self) -> Result<(), Invalid> {
        Ok(())
    }

    fn messages(&self, plan: &ContactPlan, _: u64) -> Result<Vec<Message>, Invalid> {
        Ok(vec![Message::new(Time::ZERO, NodeId(0), NodeId(plan.nodes() as u32 - 1), Bytes(1))])
    }
}

#[derive(Clone, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Greeter {}

impl Protocol for Greeter {
    const KIND: &'static str = "greeter";
    const COUNTERS: &'static [&'static str] = &["greetings"];
    type Router = Self;

    fn routers(&self, setup: &Setup<'_>) -> Result<Vec<Self>, Invalid> {
        setup.each_node(|_| self.clone())
    }
}

impl Router for Greeter {
    type Header = ();
    type Packet = ();

    fn link_up(&mut self, node: &mut Node<'_, Self>, _: NodeId) {
        node.count("greetings", 1);
    }

    fn decide(&mut self, _: &Offer<'_, ()>) -> Action<()> {
        Action::Copy(())
    }
}

fn builder(scenario: &str) -> Builder {
    let registry = Registry::default().with::<Greeter>().with_scenario::<Chain>("chain");
    let text = "traffic.kind = 'end-to-end'\nprotocol = [{ kind = 'greeter' }, { kind = 'epidemic' }]\nfigure = [{ y = 'greetings' }]\n";
    Builder::toml(text.to_owned() + scenario)
        .registry(registry.with_movement::<Gather>("gather").with_traffic::<EndToEnd>("end-to-end"))
}

fn columns(scenario: &str) -> [Vec<Option<f64>>; 2] {
    let results = builder(scenario).build().unwrap().run(&Options::default()).unwrap();
    assert!(results.figures().unwrap()[0].1.contains("Greetings"));
    let summary = results.summary();
    ["delay_mean_s_mean", "greetings_mean"]
        .map(|name| summary[name].f64().unwrap().iter().collect())
}

#[test]
fn an_own_scenario_can_be_swept_and_a_counter_is_a_column() {
    let [delays, greetings] = columns("scenario.kind = 'chain'\nsweep.'scenario.links' = [2, 5]");
    assert_eq!(delays, [10.0, 10.0, 40.0, 40.0].map(Some));
    assert_eq!(greetings, [Some(4.0), None, Some(10.0), None]);
    let error = builder("scenario = { kind = 'chain', links = 0 }").build().err().unwrap();
    assert!(error.to_string().contains("scenario.links: must be at least 1"), "{error}");
}

#[test]
fn an_own_movement_serves_alone_and_in_a_group() {
    let keys = "kind = 'gather', nodes = 2, range = '30 m'";
    for scenario in [keys.into(), format!("kind = 'groups', group = [{{ name = 'g', {keys} }}]")] {
        let [delays, _] = columns(&format!("scenario = {{ {scenario}, duration = '200 s' }}"));
        assert!((delays[0].unwrap() - 70.0).abs() < 1e-6, "{delays:?}");
    }
}
