//! Contact graph routing, after Burleigh's design for the Interplanetary Overlay Network.

use super::itinerary::{Missed, Scheduled};
use crate::Invalid;
use crate::plan::Goal;
use crate::router::{Protocol, Setup};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Each node sends a message on the earliest arrival over the contacts to come, then the fewest
/// hops, and books its volume on them so that later messages go round what is taken.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Cgr {}

impl Protocol for Cgr {
    const KIND: &'static str = "cgr";
    type Router = Scheduled;

    fn routers(&self, setup: &Setup<'_>) -> Result<Vec<Scheduled>, Invalid> {
        setup.each_node(|_| {
            Scheduled::new(setup, Goal::EarliestArrival, Missed::Replan).booking_at_each_hop()
        })
    }
}
