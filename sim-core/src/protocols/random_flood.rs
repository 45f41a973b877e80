//! Randomized flooding, as the Spray and Wait paper compares it.

use crate::Invalid;
use crate::router::{Action, Offer, Protocol, Router, Setup};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Epidemic routing in which each copy is made only with some probability.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct RandomFlood {
    /// The chance of copying a message to a relay, drawn once for each contact.
    probability: f64,
}

impl Default for RandomFlood {
    fn default() -> Self {
        Self { probability: 0.05 }
    }
}

impl Protocol for RandomFlood {
    const KIND: &'static str = "random-flood";
    type Router = Self;

    fn check(&self) -> Result<(), Invalid> {
        Invalid::unless(
            (0.0..=1.0).contains(&self.probability),
            "probability",
            "must be from 0 to 1",
        )
    }

    fn routers(&self, setup: &Setup<'_>) -> Result<Vec<Self>, Invalid> {
        setup.each_node(|_| self.clone())
    }
}

impl Router for RandomFlood {
    type Header = ();
    type Packet = ();

    fn decide(&mut self, offer: &Offer<'_, ()>) -> Action<()> {
        if offer.delivers() || offer.coin() < self.probability {
            Action::Copy(())
        } else {
            Action::Skip
        }
    }
}
