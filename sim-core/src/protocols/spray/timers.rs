//! The utility of Seek and Focus and of Spray and Focus: how lately a node met each other one.

use crate::plan::NodeId;
use crate::router::{Node, Router};
use crate::units::{Bytes, Time};
use std::rc::Rc;

/// Stands for "never met".
const LONG_AGO: Time = Time(i64::MIN / 2);

/// By node, when it was last in contact: what a node tells each peer as a contact starts.
pub(super) type Sightings = Rc<[Time]>;

#[derive(Debug, Clone)]
pub(super) struct Timers {
    last_seen: Vec<Time>,
    /// What each peer in contact told us.
    peers: Vec<(NodeId, Sightings)>,
}

impl Timers {
    pub(super) fn new(nodes: usize) -> Self {
        Self { last_seen: vec![LONG_AGO; nodes], peers: Vec::new() }
    }

    pub(super) fn link_up<R: Router<Packet = Sightings>>(
        &mut self,
        node: &mut Node<'_, R>,
        peer: NodeId,
    ) {
        self.last_seen[peer.index()] = Time::NEVER;
        let now = node.now();
        let known = self.last_seen.iter().filter(|&&time| time > LONG_AGO).count();
        node.send(
            peer,
            self.last_seen.iter().map(|&time| time.min(now)).collect(),
            Bytes(8 * known as u64),
        );
    }

    pub(super) fn link_down(&mut self, peer: NodeId, now: Time) {
        self.last_seen[peer.index()] = now;
        self.peers.retain(|(other, _)| *other != peer);
    }

    pub(super) fn heard<R: Router>(
        &mut self,
        node: &mut Node<'_, R>,
        peer: NodeId,
        sightings: &Sightings,
    ) {
        self.peers.retain(|(other, _)| *other != peer);
        self.peers.push((peer, Rc::clone(sightings)));
        node.reconsider(peer);
    }

    /// When this node last saw `destination`.
    pub(super) fn ours(&self, destination: NodeId, now: Time) -> Time {
        self.last_seen[destination.index()].min(now)
    }

    /// When `peer` last had, by what it told us. That is never later than the truth, so a copy
    /// that moves only to a later sighting cannot come back.
    pub(super) fn theirs(&self, peer: NodeId, destination: NodeId) -> Option<Time> {
        self.peers
            .iter()
            .find(|(other, _)| *other == peer)
            .map(|(_, sightings)| sightings[destination.index()])
    }

    /// Whether `peer` saw `destination` later than we did, by more than `margin`.
    pub(super) fn favours(
        &self,
        peer: NodeId,
        destination: NodeId,
        now: Time,
        margin: Time,
    ) -> bool {
        self.theirs(peer, destination)
            .is_some_and(|theirs| theirs > self.ours(destination, now) + margin)
    }
}
