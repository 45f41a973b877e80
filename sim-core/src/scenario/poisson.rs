//! The meeting process that most theory assumes.

use super::{Scenario, check_nodes, check_time};
use crate::plan::{ContactPlan, NodeId, PlanBuilder};
use crate::units::{Between, Time};
use crate::{Invalid, Random, limits};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Every pair of nodes meets at the instants of its own Poisson process.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Poisson {
    /// How many nodes.
    nodes: usize,
    /// Mean time between the meetings of one pair.
    mean_interval: Time,
    /// How long a meeting lasts.
    #[serde(default = "one_second")]
    contact_length: Between<Time>,
    /// How long the scenario lasts.
    duration: Time,
}

fn one_second() -> Between<Time> {
    Between::fixed(Time::secs(1))
}

impl Poisson {
    /// Meetings per second, over all pairs.
    fn rate(&self) -> f64 {
        self.nodes as f64 * (self.nodes as f64 - 1.0) / 2.0 / self.mean_interval.as_secs()
    }
}

impl Scenario for Poisson {
    fn check(&self) -> Result<(), Invalid> {
        check_nodes(self.nodes)?;
        check_time("mean_interval", self.mean_interval)?;
        check_time("contact_length", self.contact_length.1)?;
        check_time("duration", self.duration)?;
        limits::check(
            "mean_interval",
            "contacts",
            self.rate() * self.duration.as_secs(),
            limits::CONTACTS,
        )
    }

    fn plan(&self, seed: u64) -> Result<ContactPlan, Invalid> {
        self.check()?;
        let random = &mut Random::stream(seed, "scenario");
        let mut plan = PlanBuilder::numbered(self.nodes);
        plan.span(Time::ZERO, self.duration);
        let mut now = random.exponential(1.0 / self.rate());
        while now < self.duration.as_secs() {
            let a = random.below(self.nodes);
            let b = (a + 1 + random.below(self.nodes - 1)) % self.nodes;
            let start = Time::from_secs(now);
            plan.contact(
                NodeId(a as u32),
                NodeId(b as u32),
                start,
                start + self.contact_length.draw(random),
            );
            now += random.exponential(1.0 / self.rate());
        }
        plan.build()
    }
}
