//! Direct delivery: the cheapest protocol, and the slowest.

use crate::Invalid;
use crate::router::{Action, Offer, Protocol, Router, Setup, Summaries};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The source keeps a message until it meets the destination.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Direct {}

impl Protocol for Direct {
    const KIND: &'static str = "direct";
    type Router = Self;

    fn routers(&self, setup: &Setup<'_>) -> Result<Vec<Self>, Invalid> {
        setup.each_node(|_| Self {})
    }
}

impl Router for Direct {
    type Header = ();
    type Packet = ();

    fn summaries(&self) -> Summaries {
        Summaries::Never
    }

    fn decide(&mut self, offer: &Offer<'_, ()>) -> Action<()> {
        if offer.delivers() { Action::Move(()) } else { Action::Wait }
    }
}
