//! Vahdat and Becker, "Epidemic Routing for Partially-Connected Ad Hoc Networks".

use crate::Invalid;
use crate::router::{Action, Offer, Protocol, Router, Setup};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Every node copies every message to every peer that lacks it.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Epidemic {}

impl Protocol for Epidemic {
    const KIND: &'static str = "epidemic";
    type Router = Self;

    fn routers(&self, setup: &Setup<'_>) -> Result<Vec<Self>, Invalid> {
        setup.each_node(|_| Self {})
    }
}

impl Router for Epidemic {
    type Header = ();
    type Packet = ();

    fn decide(&mut self, _: &Offer<'_, ()>) -> Action<()> {
        Action::Copy(())
    }
}
