//! A node sends or receives one frame at a time, as in the ONE simulator.
//!
//! When links compete for a node, control goes first, then a message for the peer itself, then
//! the node that has just been sending: it keeps the floor until it has nothing left.

use super::{Medium, pump, tie_break};
use crate::engine::{Engine, Link, LinkId, Links};
use crate::plan::NodeId;
use crate::units::Time;

pub(crate) struct OneAtATime {
    busy: Vec<bool>,
    /// By node, when it last stopped sending.
    stopped: Vec<Time>,
    /// The links released at this instant, as sender and receiver.
    freed: Vec<(NodeId, NodeId)>,
    batch: Vec<LinkId>,
    bids: Vec<Bid>,
}

/// A link that wants to send. The least key wins.
#[derive(Clone, Copy)]
struct Bid {
    key: u64,
    link: LinkId,
    ends: [u32; 2],
}

impl OneAtATime {
    pub(crate) fn new(nodes: usize) -> Self {
        Self {
            busy: vec![false; nodes],
            stopped: vec![Time::NEVER; nodes],
            freed: Vec::new(),
            batch: Vec::new(),
            bids: Vec::new(),
        }
    }

    /// Lists the links of the freed nodes that have a backlog and a free node at the other end.
    fn add_freed_links(&mut self, links: &Links) {
        for (sender, receiver) in self.freed.drain(..) {
            // The links between the two are listed once, as the sender's.
            for (node, skip) in [(sender, NodeId(u32::MAX)), (receiver, sender)] {
                for (list, far_end) in [(links.from(node), 1), (links.to(node), 0)] {
                    for &id in list {
                        let link = &links[id];
                        let other = [link.from, link.to][far_end];
                        if link.backlog & (other != skip) & !self.busy[other.index()] {
                            self.batch.push(id);
                        }
                    }
                }
            }
        }
    }
}

impl Medium for OneAtATime {
    fn has_work(&self, _: Time) -> bool {
        !self.freed.is_empty()
    }

    fn serve(&mut self, engine: &mut Engine) {
        engine.world.links.take_woken(&mut self.batch, |link| {
            !self.busy[link.from.index()] & !self.busy[link.to.index()]
        });
        self.add_freed_links(&engine.world.links);
        for &link in &self.batch {
            if let Some(waiting) = engine.urgency(link) {
                let Link { from, to, .. } = engine.world.links[link];
                let class = (waiting as u64) << 1
                    | u64::from(self.stopped[from.index()] != engine.world.now);
                self.bids.push(Bid {
                    key: class << 61 | tie_break(engine, link),
                    link,
                    ends: [from.0, to.0],
                });
            }
        }
        // The winner makes most other bids void, so they are not worth sorting.
        while let Some(&best) = self.bids.iter().min_by_key(|bid| bid.key) {
            let sending = pump(engine, best.link);
            best.ends.iter().for_each(|&node| self.busy[node as usize] = sending);
            self.bids.retain(|bid| {
                (bid.link != best.link)
                    & !self.busy[bid.ends[0] as usize]
                    & !self.busy[bid.ends[1] as usize]
            });
        }
    }

    fn released(&mut self, engine: &mut Engine, link: LinkId) {
        let Link { from, to, .. } = engine.world.links[link];
        self.stopped[from.index()] = engine.world.now;
        (self.busy[from.index()], self.busy[to.index()]) = (false, false);
        self.freed.push((from, to));
    }
}
