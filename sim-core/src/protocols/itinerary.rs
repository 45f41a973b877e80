//! Source routing over contacts known in advance, for the oracle, ED and CGR.

use super::node_list::NodeList;
use crate::plan::{ContactPlan, Goal, Hop, NodeId, Query};
use crate::router::{Action, Node, Offer, Router, Setup, Summaries};
use crate::traffic::{Message, MessageId};
use crate::units::{Bytes, Rate, Time};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::rc::Rc;
use std::sync::Arc;

/// What a message does when a contact of its journey ends without it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Missed {
    /// It keeps to the same nodes, and waits for their next contact.
    #[default]
    Wait,
    /// It gets a new journey from where it is.
    Replan,
    /// It is discarded.
    Discard,
}

/// The hops that a copy has yet to make: none if it has no journey.
#[derive(Debug, Clone, Default)]
pub struct Itinerary {
    hops: Option<Rc<[Hop]>>,
    next: usize,
    /// The nodes that it has come from, the latest first, where each node plans anew.
    pub(super) trail: NodeList,
}

impl Itinerary {
    fn next_hop(&self) -> Option<&Hop> {
        self.hops.as_ref()?.get(self.next)
    }

    /// Whether the contact planned for the next hop is over.
    fn is_missed(&self, plan: &ContactPlan, now: Time) -> bool {
        self.next_hop().is_some_and(|hop| plan.contacts()[hop.contact as usize].end <= now)
    }
}

/// The future, and what a router needs to search it.
#[derive(Debug, Clone)]
pub(super) struct Timetable {
    pub(super) plan: Arc<ContactPlan>,
    rate: Rate,
    latency: Time,
}

impl Timetable {
    pub(super) fn new(setup: &Setup<'_>) -> Self {
        Self {
            plan: setup.future(),
            rate: setup.network().bandwidth,
            latency: setup.network().latency,
        }
    }

    pub(super) fn query(&self, from: NodeId, ready: Time, message: &Message, goal: Goal) -> Query {
        Query { from, ready, rate: Some(self.rate), goal, ..message.ideal_query(self.latency) }
    }

    /// How long a message of `size` takes up the contact of `hop`.
    pub(super) fn sending_time(&self, hop: &Hop, size: Bytes) -> Time {
        let contact = &self.plan.contacts()[hop.contact as usize];
        self.plan.channel(contact).rate.unwrap_or(self.rate).time_for(size)
    }
}

/// How one node finds journeys.
pub(super) trait Planner: std::fmt::Debug {
    /// A journey for a message that has come as `past` says.
    fn journey(
        &mut self,
        timetable: &Timetable,
        id: MessageId,
        query: Query,
        past: &Itinerary,
    ) -> Option<Rc<[Hop]>>;

    /// Whether a node plans anew what it receives.
    fn plans_at_each_hop(&self) -> bool {
        false
    }

    /// The messages that had no journey, and now may.
    fn worth_retrying(&mut self) -> Vec<MessageId> {
        Vec::new()
    }
}

/// Plans as if no other traffic existed.
#[derive(Debug, Default)]
pub(super) struct Unloaded {
    /// Messages come in batches, which share a journey.
    last: Option<(Query, Option<Rc<[Hop]>>)>,
}

impl Planner for Unloaded {
    fn journey(
        &mut self,
        timetable: &Timetable,
        _: MessageId,
        query: Query,
        _: &Itinerary,
    ) -> Option<Rc<[Hop]>> {
        let known = self.last.take().filter(|(last, _)| *last == query);
        let search = || (query, timetable.plan.journey(&query).map(Rc::from));
        self.last.insert(known.unwrap_or_else(search)).1.clone()
    }
}

/// A router that plans a message's whole journey.
#[derive(Debug)]
pub struct Scheduled {
    timetable: Timetable,
    goal: Goal,
    missed: Missed,
    planner: Box<dyn Planner>,
    /// The contacts for which copies wait here.
    expected: Vec<u32>,
}

impl Scheduled {
    pub(super) fn new(
        setup: &Setup<'_>,
        goal: Goal,
        missed: Missed,
        planner: impl Planner + 'static,
    ) -> Self {
        let (timetable, planner) = (Timetable::new(setup), Box::new(planner));
        Self { timetable, goal, missed, planner, expected: Vec::new() }
    }

    fn plan(&mut self, node: &mut Node<'_, Self>, id: MessageId) {
        let query = self.timetable.query(node.id(), node.now(), node.message(id), self.goal);
        if let Some(header) = node.header_mut(id) {
            (header.hops, header.next) =
                (self.planner.journey(&self.timetable, id, query, header), 0);
        }
        node.reconsider_message(id);
        self.watch(node, id);
    }

    /// Plans again for the copies with no journey that released volume may have given one.
    fn retry(&mut self, node: &mut Node<'_, Self>) {
        for id in self.planner.worth_retrying() {
            if node.header_mut(id).is_some_and(|header| header.hops.is_none()) {
                self.plan(node, id);
            }
        }
    }

    /// Deals with a copy that has missed its contact, or notes that it still might.
    fn watch(&mut self, node: &mut Node<'_, Self>, id: MessageId) {
        let now = node.now();
        let Some(&hop) = node.header_mut(id).and_then(|header| header.next_hop()) else { return };
        let contact = self.timetable.plan.contacts()[hop.contact as usize];
        if hop.not_before > contact.start.max(now) {
            node.set_timer(hop.not_before - now, id.0.into());
        }
        match self.missed {
            Missed::Wait => {}
            _ if contact.end > now => {
                let is_new = !self.expected.contains(&hop.contact);
                self.expected.extend(is_new.then_some(hop.contact));
            }
            Missed::Replan => self.plan(node, id),
            Missed::Discard => _ = node.discard(id),
        }
    }
}

impl Router for Scheduled {
    type Header = Itinerary;
    type Packet = ();

    fn summaries(&self) -> Summaries {
        Summaries::Never
    }

    fn created(&mut self, node: &mut Node<'_, Self>, id: MessageId) {
        self.plan(node, id);
    }

    fn received(&mut self, node: &mut Node<'_, Self>, peer: NodeId, id: MessageId) {
        match node.header_mut(id) {
            Some(header) if self.planner.plans_at_each_hop() => {
                header.trail = header.trail.with(peer);
                self.plan(node, id);
                self.retry(node);
            }
            // A copy from a router of another protocol comes without a journey.
            Some(Itinerary { hops: None, .. }) => self.plan(node, id),
            _ => self.watch(node, id),
        }
    }

    /// A copy has waited for a shorter latency.
    fn timer(&mut self, node: &mut Node<'_, Self>, id: u64) {
        node.reconsider_message(MessageId(id as u32));
    }

    fn link_down(&mut self, node: &mut Node<'_, Self>, _: NodeId) {
        let (plan, now, before) = (&self.timetable.plan, node.now(), self.expected.len());
        self.expected.retain(|&contact| plan.contacts()[contact as usize].end > now);
        if self.expected.len() < before {
            let late: Vec<_> = node
                .held()
                .filter(|held| held.header.is_missed(plan, now))
                .map(|held| held.id)
                .collect();
            late.into_iter().for_each(|id| self.watch(node, id));
            self.retry(node);
        }
    }

    /// Hands the copy over if the peer is next and its time has come.
    fn decide(&mut self, offer: &Offer<'_, Itinerary>) -> Action<Itinerary> {
        match offer.header.next_hop() {
            None => Action::Wait,
            Some(hop) if hop.to == offer.peer && hop.not_before <= offer.now => {
                Action::Move(Itinerary { next: offer.header.next + 1, ..offer.header.clone() })
            }
            Some(hop) => Action::WaitFor(hop.to),
        }
    }
}
