//! The utility of Seek and Focus and of Spray and Focus: how lately a node met each other one.

use crate::plan::NodeId;
use crate::router::{Node, Router};
use crate::units::{Bytes, Time};
use std::rc::Rc;

/// Stands for "never met".
const LONG_AGO: Time = Time(i64::MIN / 2);

/// What a node tells each peer as a contact starts.
#[derive(Debug, Clone)]
pub struct Sightings {
    /// By node, when it was last in contact; never, if it still was.
    last_seen: Rc<[Time]>,
    time: Time,
}

#[derive(Debug, Clone)]
pub(super) struct Timers {
    last_seen: Vec<Time>,
    /// How many nodes have been met.
    known: u64,
    /// What each peer in contact told us.
    peers: Vec<(NodeId, Sightings)>,
}

impl Timers {
    pub(super) fn new(nodes: usize) -> Self {
        Self { last_seen: vec![LONG_AGO; nodes], known: 0, peers: Vec::new() }
    }

    pub(super) fn link_up<R: Router<Packet = Sightings>>(
        &mut self,
        node: &mut Node<'_, R>,
        peer: NodeId,
    ) {
        self.known += u64::from(
            std::mem::replace(&mut self.last_seen[peer.index()], Time::NEVER) == LONG_AGO,
        );
        node.send(
            peer,
            Sightings { last_seen: self.last_seen[..].into(), time: node.now() },
            Bytes(8 * self.known),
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
        self.peers.push((peer, sightings.clone()));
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
            .map(|(_, sightings)| sightings.last_seen[destination.index()].min(sightings.time))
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
