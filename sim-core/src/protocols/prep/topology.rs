//! Topology awareness: what a node announces, how that spreads, and the costs that follow.

use super::Prep;
use super::availability::Availability;
use crate::plan::NodeId;
use crate::protocols::link_state::{Cost, Exchange, Paths, Update};
use crate::router::{Node, Router};
use crate::units::Time;

/// A cost of 1 in the paper.
const UNIT: f64 = 10_000.0;

/// (1 - AA) + 0.01.
fn cost_of(availability: f64) -> Cost {
    ((1.01 - availability) * UNIT + 0.5) as Cost
}

#[derive(Debug)]
pub(super) struct Topology {
    id: NodeId,
    links: Vec<(NodeId, Availability)>,
    exchange: Exchange<Cost>,
    /// When each neighbour was last synced with.
    synced: Vec<(NodeId, Time)>,
    /// The paths from this node and from peers, searched when first needed.
    paths: Vec<(NodeId, Paths)>,
    /// How many of them are of the present database.
    fresh: usize,
}

impl Topology {
    pub(super) fn new(id: NodeId, nodes: usize) -> Self {
        Self {
            id,
            links: Vec::new(),
            exchange: Exchange::new(nodes),
            synced: Vec::new(),
            paths: Vec::new(),
            fresh: 0,
        }
    }

    pub(super) fn neighbour_found<R: Router<Packet: From<Update<Cost>>>>(
        &mut self,
        node: &mut Node<'_, R>,
        peer: NodeId,
        settings: &Prep,
    ) {
        let now = node.now();
        self.links.retain(|(_, link)| link.down_for(now) <= settings.forget);
        match self.links.iter_mut().find(|(other, _)| *other == peer) {
            Some((_, link)) => link.up(now),
            None => self.links.push((peer, Availability::new(now))),
        }
        self.review(now, settings);
        self.open(node, peer);
    }

    /// Starts a sync: the two end up with the same tables.
    pub(super) fn open<R: Router<Packet: From<Update<Cost>>>>(
        &mut self,
        node: &mut Node<'_, R>,
        peer: NodeId,
    ) {
        self.synced.retain(|(other, _)| *other != peer);
        self.synced.push((peer, node.now()));
        self.exchange.open(node, peer);
    }

    pub(super) fn neighbour_lost(&mut self, peer: NodeId, now: Time, settings: &Prep) {
        self.links
            .iter_mut()
            .filter(|(other, _)| *other == peer)
            .for_each(|(_, link)| link.down(now, settings.window));
        self.synced.retain(|(other, _)| *other != peer);
        self.exchange.close(peer);
    }

    /// Forgets links that have long been down, and announces the rest if they have changed enough.
    pub(super) fn review(&mut self, now: Time, settings: &Prep) {
        self.links.retain(|(_, link)| link.down_for(now) <= settings.forget);
        let current = self
            .links
            .iter()
            .map(|(peer, link)| (*peer, cost_of(link.average(now, settings.window))));
        let announced = self.exchange.database.links(self.id);
        let moved = |(new, old): ((NodeId, Cost), &(NodeId, Cost))| {
            new.0 != old.0
                || new.1 != old.1 && new.1.abs_diff(old.1) as f64 >= settings.threshold * UNIT
        };
        if announced.len() != self.links.len() || current.clone().zip(announced).any(moved) {
            self.exchange.database.announce(self.id, current.collect(), Time::NEVER);
            self.fresh = 0;
        }
    }

    /// Passes news on to each neighbour whose last sync is long enough ago.
    pub(super) fn spread<R: Router<Packet: From<Update<Cost>>>>(
        &mut self,
        node: &mut Node<'_, R>,
        settings: &Prep,
    ) {
        let now = node.now();
        self.exchange.spread(node, |peer| {
            let due = self
                .synced
                .iter_mut()
                .find(|(other, last)| *other == peer && now - *last >= settings.sync_gap);
            due.map(|(_, last)| *last = now).is_some()
        });
    }

    /// True if the packet brought news.
    pub(super) fn receive<R: Router<Packet: From<Update<Cost>>>>(
        &mut self,
        node: &mut Node<'_, R>,
        peer: NodeId,
        update: &Update<Cost>,
    ) -> bool {
        let is_news = self.exchange.receive(node, peer, update).is_news;
        self.fresh = if is_news { 0 } else { self.fresh };
        is_news
    }

    /// The paths from `source`, as far as this node knows.
    #[inline]
    pub(super) fn paths(&mut self, source: NodeId) -> &Paths {
        let known = self.paths[..self.fresh].iter().position(|(other, _)| *other == source);
        let index = known.unwrap_or_else(|| self.search(source));
        &self.paths[index].1
    }

    fn search(&mut self, source: NodeId) -> usize {
        self.paths.resize_with(self.paths.len().max(self.fresh + 1), Default::default);
        self.paths[self.fresh].0 = source;
        self.exchange.database.search(&mut self.paths[self.fresh].1, source);
        self.fresh += 1;
        self.fresh - 1
    }

    pub(super) fn availability(&self, peer: NodeId, now: Time, settings: &Prep) -> Option<f64> {
        let known = self
            .links
            .iter()
            .find(|(other, link)| *other == peer && link.down_for(now) <= settings.forget);
        known.map(|(_, link)| link.average(now, settings.window))
    }
}
