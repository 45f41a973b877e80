//! One stream of messages for the whole network.

use super::{Message, Traffic, check_size, check_timing, chosen, forever, never, other_than};
use crate::plan::ContactPlan;
use crate::units::{Between, Bytes, Time};
use crate::{Invalid, Random, limits};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// One stream of messages for the whole network, each from a random node to another.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Uniform {
    /// Time from one message to the next.
    interval: Between<Time>,
    /// Size of a message.
    size: Between<Bytes>,
    /// Lifetime of a message.
    #[serde(default = "forever")]
    ttl: Between<Time>,
    /// The nodes or groups that take part. Default: all.
    #[serde(default)]
    nodes: Vec<String>,
    /// The nodes or groups that messages go to, if not the same.
    #[serde(default)]
    destinations: Vec<String>,
    /// How long after the run's start the stream begins.
    #[serde(default)]
    start: Time,
    /// How long after the run's start it ends.
    #[serde(default = "never")]
    stop: Time,
}

impl Traffic for Uniform {
    fn check(&self) -> Result<(), Invalid> {
        check_timing(self.interval, self.ttl)?;
        Invalid::unless(self.start < self.stop, "stop", "must be later than start")?;
        check_size("size", self.size)
    }

    fn messages(&self, plan: &ContactPlan, seed: u64) -> Result<Vec<Message>, Invalid> {
        self.check()?;
        let mut sources = chosen(plan, "nodes", &self.nodes)?;
        let destinations = if self.destinations.is_empty() {
            sources.clone()
        } else {
            chosen(plan, "destinations", &self.destinations)?
        };
        sources.retain(|source| destinations != [*source]);
        Invalid::unless(!sources.is_empty(), "", "messages need two nodes to pass between")?;
        let (mut now, end) = (plan.start() + self.start, plan.end().min(plan.start() + self.stop));
        limits::check(
            "interval",
            "messages",
            (end - now).as_secs() / self.interval.mean(),
            limits::MESSAGES,
        )?;
        let random = &mut Random::stream(seed, "traffic");
        let mut messages = Vec::new();
        loop {
            now += self.interval.draw(random);
            if now >= end {
                return Ok(messages);
            }
            let source = sources[random.below(sources.len())];
            let destination = other_than(source, &destinations, random);
            messages.push(
                Message::new(now, source, destination, self.size.draw(random))
                    .living(self.ttl.draw(random)),
            );
        }
    }
}
