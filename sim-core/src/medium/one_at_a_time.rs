//! A node sends or receives one frame at a time, as in the ONE simulator.
//!
//! When links compete for a node, control goes first, then a message for the peer itself, then
//! the node that has just been sending: it keeps the floor until it has nothing left.

use super::{Medium, pump, tie_break};
use crate::engine::{Engine, LinkId, Waiting};
use crate::units::Time;

pub(crate) struct OneAtATime {
    busy: Vec<bool>,
    /// By node, when it last stopped sending.
    stopped: Vec<Time>,
    batch: Vec<LinkId>,
    bids: Vec<(Waiting, bool, u64, LinkId)>,
}

impl OneAtATime {
    pub(crate) fn new(nodes: usize) -> Self {
        Self {
            busy: vec![false; nodes],
            stopped: vec![Time::NEVER; nodes],
            batch: Vec::new(),
            bids: Vec::new(),
        }
    }

    fn is_free(&self, engine: &Engine, link: LinkId) -> bool {
        let link = &engine.world.links[link];
        !self.busy[link.from.index()] && !self.busy[link.to.index()]
    }
}

impl Medium for OneAtATime {
    fn serve(&mut self, engine: &mut Engine) {
        engine.world.links.take_woken(&mut self.batch);
        self.bids.clear();
        for &link in &self.batch {
            if self.is_free(engine, link)
                && let Some(waiting) = engine.waiting(link)
            {
                let has_floor =
                    self.stopped[engine.world.links[link].from.index()] == engine.world.now;
                self.bids.push((waiting, !has_floor, tie_break(engine, link), link));
            }
        }
        self.bids.sort_unstable();
        for &(.., link) in &self.bids {
            if self.is_free(engine, link) && pump(engine, link) {
                let link = &engine.world.links[link];
                (self.busy[link.from.index()], self.busy[link.to.index()]) = (true, true);
            }
        }
    }

    fn released(&mut self, engine: &mut Engine, link: LinkId) {
        let (from, to) = (engine.world.links[link].from, engine.world.links[link].to);
        self.stopped[from.index()] = engine.world.now;
        for node in [from, to] {
            self.busy[node.index()] = false;
            engine.world.links.wake_around(node, |_| true);
        }
    }
}
