//! Paths through time: the best way to a destination for one who knows the whole plan.

use super::{ContactPlan, NodeId};
use crate::units::{Bytes, Rate, Time};

/// What makes a journey the best.
#[derive(
    Debug,
    Clone,
    Copy,
    Default,
    PartialEq,
    Eq,
    serde::Serialize,
    serde::Deserialize,
    schemars::JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
pub enum Goal {
    /// The earliest arrival, then the fewest hops.
    #[default]
    EarliestArrival,
    /// The fewest hops, then the earliest arrival.
    FewestHops,
}

/// A message in search of a journey.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Query {
    /// Where it is.
    pub from: NodeId,
    /// Where it is bound.
    pub to: NodeId,
    /// The earliest it can leave.
    pub ready: Time,
    /// When its lifetime ends.
    pub expires: Time,
    /// Its size.
    pub size: Bytes,
    /// The rate of contacts that have none of their own; `None` makes every contact unlimited.
    pub rate: Option<Rate>,
    /// The latency of contacts that have none of their own.
    pub latency: Time,
    /// What to optimise.
    pub goal: Goal,
}

/// One step of a journey.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Hop {
    /// The sender.
    pub from: NodeId,
    /// The receiver.
    pub to: NodeId,
    /// The contact it uses, as an index into [`ContactPlan::contacts`].
    pub contact: u32,
    /// When the first bit leaves.
    pub departs: Time,
    /// When the last bit arrives.
    pub arrives: Time,
}

/// A plan's contacts by sender and receiver.
#[derive(Debug)]
pub struct Schedule {
    /// For each node, its neighbours and where their contacts lie in `ends` and `contacts`.
    neighbours: Vec<Vec<(NodeId, std::ops::Range<usize>)>>,
    ends: Vec<Time>,
    contacts: Vec<u32>,
}

impl Schedule {
    pub(super) fn new(plan: &ContactPlan) -> Self {
        let mut directed = Vec::with_capacity(2 * plan.contacts.len());
        for (index, contact) in (0_u32..).zip(&plan.contacts) {
            directed.push((contact.a, contact.b, index));
            if !plan.channel(contact).one_way {
                directed.push((contact.b, contact.a, index));
            }
        }
        directed.sort_unstable();
        let mut neighbours = vec![Vec::new(); plan.nodes()];
        let mut first = 0;
        for pair in directed.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            neighbours[pair[0].0.index()].push((pair[0].1, first..first + pair.len()));
            first += pair.len();
        }
        let contacts: Vec<u32> = directed.iter().map(|&(_, _, index)| index).collect();
        let ends = contacts.iter().map(|&index| plan.contacts[index as usize].end).collect();
        Self { neighbours, ends, contacts }
    }

    /// Each node that `node` can ever send to, with the indices of their contacts in order of time.
    pub fn neighbours(&self, node: NodeId) -> impl Iterator<Item = (NodeId, &[u32])> {
        self.neighbours[node.index()]
            .iter()
            .map(|(peer, range)| (*peer, &self.contacts[range.clone()]))
    }
}

impl ContactPlan {
    /// The best journey on otherwise empty links, if there is one.
    pub fn journey(&self, query: &Query) -> Option<Vec<Hop>> {
        self.journey_after(query, |_, _| Time(i64::MIN))
    }

    /// The best journey if each contact is taken, for its sender, until `busy_until` says.
    ///
    /// Bellman-Ford by rounds: round k finds every earliest arrival within k hops, so the first
    /// round to reach a given time does so in the fewest hops.
    pub(crate) fn journey_after(
        &self,
        query: &Query,
        busy_until: impl Fn(u32, NodeId) -> Time,
    ) -> Option<Vec<Hop>> {
        const NONE: usize = usize::MAX;
        let schedule = self.schedule();
        let mut arrival = vec![Time::NEVER; self.nodes()];
        // Every improvement found, with the index of the one it continues.
        let mut labels: Vec<(Hop, usize)> = Vec::new();
        let mut best = vec![NONE; self.nodes()];
        arrival[query.from.index()] = query.ready;
        let mut frontier = vec![(query.ready, query.from, NONE)];
        while !frontier.is_empty() {
            let round = labels.len();
            for &(ready, from, previous) in &frontier {
                for (to, range) in &schedule.neighbours[from.index()] {
                    let bound = arrival[to.index()].min(arrival[query.to.index()]);
                    if bound <= ready {
                        continue;
                    }
                    let over = schedule.ends[range.clone()].partition_point(|&end| end <= ready);
                    let contacts = &schedule.contacts[range.start + over..range.end];
                    if let Some(hop) =
                        self.best_hop(query, (from, *to), ready, bound, contacts, &busy_until)
                    {
                        arrival[to.index()] = hop.arrives;
                        best[to.index()] = labels.len();
                        labels.push((hop, previous));
                    }
                }
            }
            if query.goal == Goal::FewestHops && best[query.to.index()] != NONE {
                break;
            }
            let improved = (round..labels.len())
                .map(|label| (labels[label].0.arrives, labels[label].0.to, label));
            let promising = |&(time, node, label): &(Time, NodeId, usize)| {
                best[node.index()] == label && time < arrival[query.to.index()]
            };
            frontier.clear();
            frontier.extend(improved.filter(promising));
            frontier.sort_unstable();
        }
        let last = labels.get(best[query.to.index()])?;
        let backwards = std::iter::successors(Some(last), |(_, previous)| labels.get(*previous));
        let mut hops: Vec<Hop> = backwards.map(|&(hop, _)| hop).collect();
        hops.reverse();
        Some(hops)
    }

    /// The earliest arrival before `bound` over `contacts`, all of one pair.
    #[inline]
    fn best_hop(
        &self,
        query: &Query,
        (from, to): (NodeId, NodeId),
        ready: Time,
        mut bound: Time,
        contacts: &[u32],
        busy_until: impl Fn(u32, NodeId) -> Time,
    ) -> Option<Hop> {
        let mut best = None;
        for &index in contacts {
            let contact = &self.contacts[index as usize];
            if contact.start >= bound.min(query.expires) {
                break;
            }
            let channel = self.channel(contact);
            let rate = query.rate.map_or(Rate::UNLIMITED, |rate| channel.rate.unwrap_or(rate));
            let departs = ready.max(contact.start).max(busy_until(index, from));
            let sent = departs + rate.time_for(query.size);
            let arrives = sent + channel.latency.unwrap_or(query.latency);
            let fits = departs < contact.end.min(query.expires) && sent <= contact.end;
            if fits && arrives < bound && arrives <= query.expires.min(self.end) {
                bound = arrives;
                best = Some(Hop { from, to, contact: index, departs, arrives });
            }
        }
        best
    }
}
