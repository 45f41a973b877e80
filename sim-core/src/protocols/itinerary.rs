//! Source routing over contacts known in advance, for the oracle, ED and CGR.

use crate::plan::{ContactPlan, Goal, Hop, NodeId, Query};
use crate::router::{Action, Node, Offer, Router, Setup, Summaries};
use crate::traffic::{Message, MessageId};
use crate::units::{Rate, Time};
use rustc_hash::FxHashMap;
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
}

impl Itinerary {
    pub(super) fn new(hops: Option<Rc<[Hop]>>) -> Self {
        Self { hops, next: 0 }
    }

    pub(super) fn next_hop(&self) -> Option<&Hop> {
        self.hops.as_ref()?.get(self.next)
    }

    /// Hands the copy over if the peer is next and the planned contact has begun.
    pub(super) fn follow(offer: &Offer<'_, Self>, plan: &ContactPlan) -> Action<Self> {
        match offer.header.next_hop() {
            None => Action::Wait,
            Some(hop)
                if hop.to == offer.peer
                    && plan.contacts()[hop.contact as usize].start <= offer.now =>
            {
                Action::Move(Self { hops: offer.header.hops.clone(), next: offer.header.next + 1 })
            }
            Some(hop) => Action::WaitFor(hop.to),
        }
    }

    /// Whether the contact planned for the next hop is over.
    pub(super) fn is_missed(&self, plan: &ContactPlan, now: Time) -> bool {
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
}

/// A router that plans a message's whole journey.
#[derive(Debug)]
pub struct Scheduled {
    timetable: Timetable,
    goal: Goal,
    missed: Missed,
    /// Messages come in batches, which share a journey.
    last: Option<(Query, Option<Rc<[Hop]>>)>,
    /// The contacts for which copies wait here.
    expected: Vec<u32>,
    /// For CGR: until when this node has booked each contact, by its index and its sender.
    booked: Option<FxHashMap<(u32, NodeId), Time>>,
}

impl Scheduled {
    pub(super) fn new(setup: &Setup<'_>, goal: Goal, missed: Missed) -> Self {
        Self {
            timetable: Timetable::new(setup),
            goal,
            missed,
            last: None,
            expected: Vec::new(),
            booked: None,
        }
    }

    /// Plans anew at every node, and around what that node has planned before.
    pub(super) fn booking_at_each_hop(self) -> Self {
        Self { booked: Some(FxHashMap::default()), ..self }
    }

    fn journey(&mut self, query: Query) -> Option<Rc<[Hop]>> {
        let plan = &self.timetable.plan;
        let Some(booked) = &mut self.booked else {
            let known = self.last.take().filter(|(last, _)| *last == query);
            return self
                .last
                .insert(known.unwrap_or_else(|| (query, plan.journey(&query).map(Rc::from))))
                .1
                .clone();
        };
        let hops = plan.journey_after(&query, |contact, from| {
            booked.get(&(contact, from)).copied().unwrap_or(Time(i64::MIN))
        })?;
        for hop in &hops {
            let contact = &plan.contacts()[hop.contact as usize];
            let length =
                plan.channel(contact).rate.unwrap_or(self.timetable.rate).time_for(query.size);
            // Volume is taken from the earliest part of the contact that is still to come.
            let until = booked.entry((hop.contact, hop.from)).or_insert(contact.start);
            *until = query.ready.max(*until) + length;
        }
        Some(hops.into())
    }

    fn plan(&mut self, node: &mut Node<'_, Self>, id: MessageId) {
        let query = self.timetable.query(node.id(), node.now(), node.message(id), self.goal);
        let hops = self.journey(query);
        if let Some(header) = node.header_mut(id) {
            *header = Itinerary::new(hops);
        }
        node.reconsider_message(id);
        self.watch(node, id);
    }

    /// Deals with a copy that has missed its contact, or notes that it still might.
    fn watch(&mut self, node: &mut Node<'_, Self>, id: MessageId) {
        let now = node.now();
        let Some(itinerary) = node.header_mut(id).filter(|_| self.missed != Missed::Wait) else {
            return;
        };
        match itinerary.next_hop() {
            Some(hop) if !itinerary.is_missed(&self.timetable.plan, now) => {
                let is_new = !self.expected.contains(&hop.contact);
                self.expected.extend(is_new.then_some(hop.contact));
            }
            Some(_) if self.missed == Missed::Replan => self.plan(node, id),
            Some(_) => _ = node.discard(id),
            None => {}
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

    fn received(&mut self, node: &mut Node<'_, Self>, _: NodeId, id: MessageId) {
        // A copy from a router of another protocol comes without a journey.
        match node.header_mut(id) {
            Some(Itinerary { hops: None, .. }) => self.plan(node, id),
            _ if self.booked.is_some() => self.plan(node, id),
            _ => self.watch(node, id),
        }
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
        }
    }

    fn decide(&mut self, offer: &Offer<'_, Itinerary>) -> Action<Itinerary> {
        Itinerary::follow(offer, &self.timetable.plan)
    }
}
