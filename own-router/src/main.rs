//! The whole `dtnlab` command, with one more protocol.

use dtnlab::sim::router::{Action, Offer, Protocol, Router, Setup};
use dtnlab::sim::{Invalid, Registry, units::Share};

/// Copies a message to some of the nodes it meets, up to a distance from the source.
#[derive(Clone, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
struct Gossip {
    /// The chance that a peer gets a copy.
    chance: Share,
    /// A copy that has come this many hops waits for the destination.
    max_hops: u32,
}

impl Protocol for Gossip {
    const KIND: &'static str = "gossip";
    type Router = Self;

    fn routers(&self, setup: &Setup<'_>) -> Result<Vec<Self>, Invalid> {
        setup.each_node(|_| self.clone())
    }
}

impl Router for Gossip {
    type Header = ();
    type Packet = ();

    fn decide(&mut self, offer: &Offer<'_, ()>) -> Action<()> {
        let spreads = offer.hops < self.max_hops && offer.coin() < self.chance.0;
        if offer.delivers() || spreads { Action::Copy(()) } else { Action::Skip }
    }
}

fn main() -> std::process::ExitCode {
    dtnlab::main(Registry::default().with::<Gossip>())
}

#[test]
fn it_keeps_the_rules() {
    dtnlab::sim::conformance::check(&Gossip { chance: Share(0.5), max_hops: 2 }, 1..=100).unwrap();
}
