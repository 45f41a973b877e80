//! The links that are up: one for each direction of each current contact.

use super::buffers::Slot;
use super::control::Payload;
use super::message_sets::MessageSets;
use super::send_queue::SendQueue;
use crate::plan::NodeId;
use crate::traffic::MessageId;
use crate::units::{Bytes, Rate, Time};
use std::collections::VecDeque;
use std::ops::{Index, IndexMut};

/// A link that is up. The number is reused once it goes down.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct LinkId(u32);

impl LinkId {
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// What becomes of the sender's copy when a transfer completes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Handover {
    Copy,
    Split,
    Move,
}

/// A message on its way over a link.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Transfer {
    pub(crate) message: MessageId,
    /// The sender's copy.
    pub(crate) original: Slot,
    /// The receiver's copy to be.
    pub(crate) made: Slot,
    pub(crate) handover: Handover,
}

/// What a link is sending.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Sending {
    Nothing,
    /// The first of its control packets.
    Control,
    Data(Transfer),
}

#[derive(Debug)]
pub(crate) struct Link {
    pub(crate) from: NodeId,
    pub(crate) to: NodeId,
    pub(crate) rate: Rate,
    pub(crate) latency: Time,
    /// When it came up.
    pub(crate) since: Time,
    /// Random bits from which this contact's random order and coins are derived.
    pub(crate) salt: u64,
    pub(crate) up: bool,
    /// Whether data may flow: the peer's summary vector is in, or none is due.
    pub(crate) open: bool,
    /// Whether the whole buffer must be gone through again before the next transfer.
    pub(crate) stale: bool,
    /// Whether it may have something to send: false once it has been found to have nothing.
    pub(crate) backlog: bool,
    /// Whether that might be control, or a message for the peer itself.
    pub(crate) urgent: bool,
    /// Whether flow control holds back the head of the queue.
    pub(crate) blocked: bool,
    pub(crate) sending: Sending,
    /// Counts the frames begun, so that the end of a cancelled one is recognised.
    pub(crate) frame: u32,
    /// Messages that the router has yet to be asked about.
    pub(crate) suggested: Vec<MessageId>,
    /// Messages that it accepted.
    pub(crate) queue: SendQueue,
    pub(crate) control: VecDeque<(Payload, Bytes)>,
    woken: bool,
}

#[derive(Debug)]
pub(crate) struct Links {
    links: Vec<Link>,
    free: Vec<LinkId>,
    outgoing: Vec<Vec<LinkId>>,
    incoming: Vec<Vec<LinkId>>,
    /// By link, the messages not to be sent again during this contact.
    pub(super) offered: MessageSets,
    /// Links that may have something new to send.
    woken: Vec<LinkId>,
}

impl Links {
    pub(crate) fn new(nodes: usize, messages: usize) -> Self {
        Self {
            links: Vec::new(),
            free: Vec::new(),
            outgoing: vec![Vec::new(); nodes],
            incoming: vec![Vec::new(); nodes],
            offered: MessageSets::new(0, messages),
            woken: Vec::new(),
        }
    }

    #[inline]
    pub(crate) fn from(&self, node: NodeId) -> &[LinkId] {
        &self.outgoing[node.index()]
    }

    #[inline]
    pub(crate) fn to(&self, node: NodeId) -> &[LinkId] {
        &self.incoming[node.index()]
    }

    #[inline]
    pub(crate) fn find(&self, from: NodeId, to: NodeId) -> Option<LinkId> {
        self.from(from).iter().copied().find(|&id| self[id].to == to)
    }

    /// Brings a link up, reusing the queues of one that went down.
    #[inline]
    pub(crate) fn add(
        &mut self,
        from: NodeId,
        to: NodeId,
        rate: Rate,
        latency: Time,
        since: Time,
        salt: u64,
    ) -> LinkId {
        let id = self.free.pop().unwrap_or_else(|| {
            self.offered.add_row();
            self.links.push(Link {
                from,
                to,
                rate,
                latency,
                since,
                salt,
                up: false,
                open: false,
                stale: false,
                blocked: false,
                urgent: false,
                backlog: false,
                woken: false,
                sending: Sending::Nothing,
                frame: 0,
                suggested: Vec::new(),
                queue: SendQueue::default(),
                control: VecDeque::new(),
            });
            LinkId(self.links.len() as u32 - 1)
        });
        let link = &mut self[id];
        (link.from, link.to, link.rate, link.latency, link.salt) = (from, to, rate, latency, salt);
        (link.since, link.up, link.open, link.blocked) = (since, true, true, false);
        self.outgoing[from.index()].push(id);
        self.incoming[to.index()].push(id);
        self.rescan(id);
        id
    }

    /// Takes down a link that is sending nothing.
    #[inline]
    pub(crate) fn remove(&mut self, id: LinkId) {
        let link = &mut self.links[id.index()];
        link.up = false;
        if !link.control.is_empty() {
            link.control.clear();
        }
        for list in [&mut self.outgoing[link.from.index()], &mut self.incoming[link.to.index()]] {
            if list.last() == Some(&id) {
                list.pop();
            } else {
                list.retain(|&other| other != id);
            }
        }
        self.offered.clear(id.index());
        self.free.push(id);
    }

    #[inline]
    pub(crate) fn wake(&mut self, id: LinkId) {
        self[id].backlog = true;
        if !std::mem::replace(&mut self[id].woken, true) {
            self.woken.push(id);
        }
    }

    /// Wakes the links to or from `node` that `wanted` accepts.
    #[inline]
    pub(crate) fn wake_around(&mut self, node: NodeId, wanted: impl Fn(&Link) -> bool) {
        for list in [&self.outgoing[node.index()], &self.incoming[node.index()]] {
            for &id in list {
                let link = &mut self.links[id.index()];
                if wanted(link) & !link.woken {
                    (link.woken, link.backlog) = (true, true);
                    self.woken.push(id);
                }
            }
        }
    }

    #[inline]
    pub(crate) fn rescan(&mut self, id: LinkId) {
        (self[id].stale, self[id].urgent) = (true, true);
        self.wake(id);
    }

    #[inline]
    pub(crate) fn any_woken(&self) -> bool {
        !self.woken.is_empty()
    }

    /// Replaces `batch` with the links woken since the last call that are still up and `wanted`.
    #[inline]
    pub(crate) fn take_woken(&mut self, batch: &mut Vec<LinkId>, wanted: impl Fn(&Link) -> bool) {
        batch.clear();
        for id in self.woken.drain(..) {
            let link = &mut self.links[id.index()];
            link.woken = false;
            if link.up & wanted(link) {
                batch.push(id);
            }
        }
    }
}

impl Index<LinkId> for Links {
    type Output = Link;
    #[inline]
    fn index(&self, id: LinkId) -> &Link {
        &self.links[id.index()]
    }
}

impl IndexMut<LinkId> for Links {
    #[inline]
    fn index_mut(&mut self, id: LinkId) -> &mut Link {
        &mut self.links[id.index()]
    }
}
