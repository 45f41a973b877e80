//! Spyropoulos, Psounis and Raghavendra, "Spray and Wait: An Efficient Routing Scheme for
//! Intermittently Connected Mobile Networks".

use crate::Invalid;
use crate::router::{Action, Node, Offer, Protocol, Router, Setup};
use crate::traffic::MessageId;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A message is sprayed to a fixed number of nodes, which then wait to meet its destination.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct SprayAndWait {
    /// How many nodes may carry a message, the source among them.
    copies: u32,
    /// How copies are handed out.
    spray: Spray,
}

/// How copies are handed out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Spray {
    /// Any carrier gives away half of its copies, rounded down.
    Binary,
    /// The source gives one to each node that it meets.
    Source,
}

impl Default for SprayAndWait {
    fn default() -> Self {
        Self { copies: 8, spray: Spray::Binary }
    }
}

impl Protocol for SprayAndWait {
    const KIND: &'static str = "spray-and-wait";
    type Router = Self;

    fn check(&self) -> Result<(), Invalid> {
        Invalid::unless(self.copies > 0, "copies", "must be at least 1")
    }

    fn routers(&self, setup: &Setup<'_>) -> Result<Vec<Self>, Invalid> {
        setup.each_node(|_| self.clone())
    }
}

impl Router for SprayAndWait {
    /// How many copies this one stands for.
    type Header = u32;
    type Packet = ();

    fn created(&mut self, node: &mut Node<'_, Self>, message: MessageId) {
        if let Some(copies) = node.header_mut(message) {
            *copies = self.copies;
        }
    }

    fn decide(&mut self, offer: &Offer<'_, u32>) -> Action<u32> {
        let copies = *offer.header;
        let give = if self.spray == Spray::Binary { copies / 2 } else { 1 };
        match copies {
            _ if offer.delivers() => Action::Copy(0),
            0 | 1 => Action::Wait,
            _ => Action::Split { give, keep: copies - give },
        }
    }
}
