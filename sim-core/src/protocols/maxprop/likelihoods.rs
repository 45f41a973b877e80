//! Who is likely to meet whom next, and the cost of paths that follows.

use crate::plan::NodeId;
use crate::protocols::link_state::{Cost, Exchange, Paths, Update};
use crate::router::{Node, Router};
use crate::units::Time;

/// A cost of 1: a link that is sure not to come up.
const UNIT: f64 = (1_u64 << 30) as f64;

#[derive(Debug)]
pub(super) struct Likelihoods {
    id: NodeId,
    listed: usize,
    /// For the nodes met, the latest first.
    ours: Vec<(NodeId, f64)>,
    /// For each of the rest.
    prior: f64,
    exchange: Exchange<Cost>,
    paths: Paths,
}

impl Likelihoods {
    pub(super) fn new(id: NodeId, nodes: usize, listed: usize) -> Self {
        Self {
            id,
            listed,
            ours: Vec::new(),
            prior: 1.0 / (nodes as f64 - 1.0),
            exchange: Exchange::new(nodes),
            paths: Paths::default(),
        }
    }

    pub(super) fn of_meeting(&self, peer: NodeId) -> f64 {
        self.ours
            .iter()
            .find(|(other, _)| *other == peer)
            .map_or(self.prior, |&(_, likelihood)| likelihood)
    }

    /// Incremental averaging: add 1 for the node met, and scale all to a sum of 1 again.
    pub(super) fn meet<R: Router<Packet = Update<Cost>>>(
        &mut self,
        node: &mut Node<'_, R>,
        peer: NodeId,
    ) {
        let raised = self.of_meeting(peer) + 1.0;
        self.ours.retain(|(other, _)| *other != peer);
        self.ours.insert(0, (peer, raised));
        self.ours.truncate(self.listed);
        let halve = |likelihood: &mut f64| {
            *likelihood = if *likelihood < 1e-100 { 0.0 } else { *likelihood / 2.0 }
        };
        self.ours
            .iter_mut()
            .map(|(_, likelihood)| likelihood)
            .chain([&mut self.prior])
            .for_each(halve);
        let links = self
            .ours
            .iter()
            .map(|&(to, likelihood)| (to, ((1.0 - likelihood) * UNIT) as Cost))
            .collect();
        self.exchange.database.announce(self.id, links, Time::NEVER);
        self.exchange.open(node, peer);
        self.paths.forget();
    }

    pub(super) fn part(&mut self, peer: NodeId) {
        self.exchange.close(peer);
    }

    /// True if the packet brought news.
    pub(super) fn learn<R: Router<Packet = Update<Cost>>>(
        &mut self,
        node: &mut Node<'_, R>,
        peer: NodeId,
        update: &Update<Cost>,
    ) -> bool {
        let is_news = self.exchange.receive(node, peer, update).is_news;
        if is_news {
            self.paths.forget();
        }
        is_news
    }

    /// The least sum of 1 - likelihood along a path. Infinite if none is known.
    pub(super) fn cost(&mut self, destination: NodeId) -> f64 {
        if self.paths.cost(self.id).is_none() {
            self.exchange.database.search(&mut self.paths, self.id);
        }
        self.paths.cost(destination).map_or(f64::INFINITY, |cost| cost as f64 / UNIT)
    }
}
