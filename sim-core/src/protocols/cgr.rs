//! Contact graph routing, after Burleigh's design for the Interplanetary Overlay Network.

use super::itinerary::{Itinerary, Missed, Planner, Scheduled, Timetable};
use super::node_list::NodeList;
use crate::Invalid;
use crate::plan::{Goal, Hop, NodeId, Query};
use crate::router::{Protocol, Setup};
use crate::traffic::MessageId;
use crate::units::Time;
use rustc_hash::FxHashMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::rc::Rc;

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
            Scheduled::new(setup, Goal::EarliestArrival, Missed::Replan, Bookings::default())
        })
    }
}

/// How often a message may leave one node. No node knows another's bookings, so each of a ring may
/// think that the next has room; this ends such a loop.
const MOST_VISITS: usize = 3;

/// The volume that one node has promised to the messages that it planned.
#[derive(Debug, Default)]
struct Bookings {
    /// Until when each contact is taken, by its index and its sender.
    until: FxHashMap<(u32, NodeId), Time>,
    journeys: FxHashMap<MessageId, Rc<[Hop]>>,
    /// The messages that would have a journey but for the bookings.
    crowded_out: Vec<MessageId>,
    has_freed: bool,
}

impl Bookings {
    /// The best journey that passes none of the nodes to `avoid`, around the bookings if `booked`.
    fn search(
        &self,
        timetable: &Timetable,
        query: &Query,
        avoid: &[NodeId],
        booked: bool,
    ) -> Option<Vec<Hop>> {
        timetable.plan.journey_after(query, |contact, from, to| {
            let until = self.until.get(&(contact, from)).filter(|_| booked);
            if avoid.contains(&to) { Time::NEVER } else { until.copied().unwrap_or(Time(i64::MIN)) }
        })
    }

    /// Gives back what was booked for `id` on the hops that are still to come.
    fn release(&mut self, timetable: &Timetable, id: MessageId, query: &Query) {
        let hops = self.journeys.remove(&id).unwrap_or_default();
        for hop in hops.iter().filter(|hop| hop.departs >= query.ready) {
            let length = timetable.sending_time(hop, query.size);
            self.until.entry((hop.contact, hop.from)).and_modify(|until| *until = *until - length);
            self.has_freed |= length > Time::ZERO;
        }
    }
}

/// The nodes that a message has left as often as it may.
fn exhausted(trail: &NodeList) -> Vec<NodeId> {
    let mut nodes = Vec::from_iter(trail.iter());
    nodes.sort_unstable();
    let visits = nodes.chunk_by(PartialEq::eq);
    visits.filter(|visits| visits.len() >= MOST_VISITS).map(|visits| visits[0]).collect()
}

impl Planner for Bookings {
    fn plans_at_each_hop(&self) -> bool {
        true
    }

    /// Not through the node that the message came from, unless there is no other way.
    fn journey(
        &mut self,
        timetable: &Timetable,
        id: MessageId,
        query: Query,
        past: &Itinerary,
    ) -> Option<Rc<[Hop]>> {
        self.release(timetable, id, &query);
        let exhausted = exhausted(&past.trail);
        let onwards = past.trail.first().and_then(|sender| {
            self.search(timetable, &query, &[&exhausted[..], &[sender]].concat(), true)
        });
        let Some(hops) = onwards.or_else(|| self.search(timetable, &query, &exhausted, true))
        else {
            let is_crowded_out = self.search(timetable, &query, &exhausted, false).is_some();
            self.crowded_out.extend(is_crowded_out.then_some(id));
            return None;
        };
        for hop in &hops {
            // Volume is taken from the earliest part of the contact that is still to come.
            let start = timetable.plan.contacts()[hop.contact as usize].start;
            let until = self.until.entry((hop.contact, hop.from)).or_insert(start);
            *until = query.ready.max(*until) + timetable.sending_time(hop, query.size);
        }
        Some(Rc::clone(self.journeys.entry(id).or_insert(hops.into())))
    }

    fn worth_retrying(&mut self) -> Vec<MessageId> {
        if std::mem::take(&mut self.has_freed) {
            std::mem::take(&mut self.crowded_out)
        } else {
            Vec::new()
        }
    }
}
