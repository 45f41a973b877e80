//! Messages, and ways to generate them.

mod per_node;
mod uniform;

pub use per_node::PerNode;
pub use uniform::Uniform;

use crate::Invalid;
use crate::plan::{ContactPlan, Goal, NodeId, Query};
use crate::units::{Between, Bytes, Time};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A message, numbered from 0 in order of creation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MessageId(pub u32);

impl MessageId {
    /// Its place in a table with an entry per message.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Something to deliver.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// When it appears at its source.
    pub created: Time,
    /// Where it starts.
    pub source: NodeId,
    /// Where it is bound.
    pub destination: NodeId,
    /// Its size.
    pub size: Bytes,
    /// When every copy of it vanishes.
    pub expires: Time,
}

impl Message {
    /// A message that never expires.
    pub fn new(created: Time, source: NodeId, destination: NodeId, size: Bytes) -> Self {
        Self { created, source, destination, size, expires: Time::NEVER }
    }

    /// The same message with a lifetime.
    #[must_use]
    pub fn living(self, ttl: Time) -> Self {
        Self { expires: if ttl == Time::NEVER { ttl } else { self.created + ttl }, ..self }
    }

    /// The search for its earliest arrival, from its source and with unlimited resources.
    pub fn ideal_query(&self, latency: Time) -> Query {
        let Self { source: from, destination: to, created: ready, expires, size } = *self;
        Query { from, to, ready, expires, size, rate: None, latency, goal: Goal::EarliestArrival }
    }
}

/// A source of messages.
pub trait Traffic: Send + Sync {
    /// Refuses settings that suit no plan.
    fn check(&self) -> Result<(), Invalid>;

    /// The messages for one run, in order of creation.
    fn messages(&self, plan: &ContactPlan, seed: u64) -> Result<Vec<Message>, Invalid>;
}

/// No messages: for measuring a topology, or control traffic alone.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Silence {}

impl Traffic for Silence {
    fn check(&self) -> Result<(), Invalid> {
        Ok(())
    }

    fn messages(&self, _: &ContactPlan, _: u64) -> Result<Vec<Message>, Invalid> {
        Ok(Vec::new())
    }
}

fn forever() -> Between<Time> {
    Between::fixed(Time::NEVER)
}

fn never() -> Time {
    Time::NEVER
}

fn check_timing(interval: Between<Time>, ttl: Between<Time>) -> Result<(), Invalid> {
    Invalid::unless(interval.1.is_positive_and_finite(), "interval", "must be above 0 and finite")?;
    Invalid::unless(ttl.0 > Time::ZERO, "ttl", "must be above 0")
}

fn check_size(key: &str, size: Between<Bytes>) -> Result<(), Invalid> {
    Invalid::unless(size.0.0 > 0 && size.1.0 <= 1_000_000_000_000, key, "must be from 1 B to 1 TB")
}

/// The nodes that `names` mean, or all if there are none.
fn chosen(plan: &ContactPlan, key: &str, names: &[String]) -> Result<Vec<NodeId>, Invalid> {
    if names.is_empty() {
        Ok(NodeId::all(plan.nodes()).collect())
    } else {
        plan.select(names).map_err(|error| error.within(key))
    }
}

/// One of `nodes`, which are sorted, other than `except`.
fn other_than(except: NodeId, nodes: &[NodeId], random: &mut crate::Random) -> NodeId {
    match nodes.binary_search(&except) {
        Ok(position) => nodes[(position + 1 + random.below(nodes.len() - 1)) % nodes.len()],
        Err(_) => nodes[random.below(nodes.len())],
    }
}
