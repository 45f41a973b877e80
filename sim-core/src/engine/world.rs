//! All the state of a run but the routers' and the medium's.

use super::agenda::Agenda;
use super::buffers::{Buffers, Slot};
use super::control::Mail;
use super::ledger::Ledger;
use super::links::{End, Link, LinkId, Links};
use super::message_set::members;
use crate::Random;
use crate::network::{DropPolicy, Network, SendOrder};
use crate::plan::NodeId;
use crate::record::EventKind;
use crate::traffic::{Message, MessageId};
use crate::units::{Rate, Time};
use std::sync::Arc;

pub(crate) struct World {
    pub(crate) now: Time,
    pub(crate) network: Network,
    pub(crate) order: SendOrder,
    pub(crate) messages: Arc<[Message]>,
    pub(crate) buffers: Buffers,
    pub(crate) links: Links,
    pub(crate) timers: Agenda<(NodeId, u64)>,
    pub(crate) ledger: Ledger,
    pub(crate) router_random: Random,
    pub(crate) medium_random: Random,
    pub(super) mail: Mail,
    /// By node, the buffer space that flow control has promised to transfers under way.
    pub(super) promised: Vec<u64>,
}

impl World {
    pub(super) fn new(
        network: &Network,
        messages: Arc<[Message]>,
        capacities: &[u64],
        seed: u64,
        mail: Mail,
        ledger: Ledger,
    ) -> Self {
        let nodes = capacities.len();
        Self {
            now: Time(i64::MIN),
            network: network.clone(),
            order: network.send_order(),
            buffers: Buffers::new(capacities, messages.len()),
            links: Links::new(nodes, messages.len()),
            timers: Agenda::default(),
            ledger,
            router_random: Random::stream(seed, "router"),
            medium_random: Random::stream(seed, "medium"),
            mail,
            promised: vec![0; nodes],
            messages,
        }
    }

    /// Lists every message that `link` could carry.
    #[inline]
    pub(super) fn list_candidates(&self, link: LinkId, list: &mut Vec<MessageId>) {
        let Link { from, to, ref offered, .. } = self.links[link];
        self.buffers.holdings.for_each_sendable(from, to, |index, word| {
            members(index, word & !offered.word(index)).for_each(|id| list.push(id));
        });
    }

    /// Whether `link` could carry message `id`.
    #[inline(always)]
    pub(super) fn is_candidate(&self, link: LinkId, id: MessageId) -> bool {
        let Link { from, to, ref offered, .. } = self.links[link];
        self.buffers.holdings.could_send(from, to, id) && !offered.contains(id)
    }

    /// Whether `link`, which is due to go through the whole buffer, would plainly find nothing
    /// there. If so, it is left as if it had looked.
    #[inline]
    pub(super) fn finds_nothing(&mut self, link: LinkId) -> bool {
        let state = &mut self.links[link];
        let nothing = state.stale && !self.buffers.holdings.might_send(state.from, state.to);
        if nothing {
            (state.stale, state.backlog, state.blocked) = (false, false, false);
            state.queue.clear();
            state.suggested.clear();
        }
        nothing
    }

    /// Whether `link` has data for a relay or else nothing, and is free to find out which when its
    /// turn comes: its frames take time, and none can be held back.
    #[inline]
    pub(crate) fn has_only_data(&self, link: LinkId) -> bool {
        let state = &self.links[link];
        !(state.urgent | (state.rate == Rate::UNLIMITED) | self.network.flow_control)
    }

    /// Brings a copy at `node` to the notice of the links from it.
    #[inline]
    pub(crate) fn suggest_from(&mut self, node: NodeId, id: MessageId) {
        let (holdings, destination) =
            (&self.buffers.holdings, self.messages[id.index()].destination);
        let ours = holdings.of(node, id);
        self.links.suggest(End::Sender, node, id, |peer| {
            (ours.offers(holdings.of(peer, id), id), peer == destination)
        });
    }

    /// Notes that `node` neither holds nor expects message `id`, so that peers may offer it.
    #[inline(always)]
    pub(super) fn lacks(&mut self, node: NodeId, id: MessageId) {
        self.unblock(node);
        if self.has_receipt(node, id) {
            return;
        }
        self.buffers.holdings.set_refused(node, id, false);
        let (holdings, destination) =
            (&self.buffers.holdings, self.messages[id.index()].destination);
        let ours = holdings.of(node, id);
        self.links.suggest(End::Receiver, node, id, |peer| {
            (holdings.of(peer, id).offers(ours, id), node == destination)
        });
    }

    /// Has the links that flow control holds back at `node` look at their queues again.
    #[inline]
    pub(super) fn unblock(&mut self, node: NodeId) {
        if self.network.flow_control {
            self.links.wake_around(node, |link| link.blocked);
        }
    }

    /// The space at `node` that is neither used nor promised.
    #[inline]
    pub(super) fn room(&self, node: NodeId) -> u64 {
        self.buffers.room(node) - self.promised[node.index()]
    }

    /// Takes a copy that no transfer is reading out of its buffer.
    #[inline(always)]
    pub(super) fn remove(&mut self, slot: Slot) {
        let (node, id) = (self.buffers[slot].node, self.buffers[slot].message);
        self.buffers.remove(slot, self.messages[id.index()].size.0);
        self.lacks(node, id);
    }

    /// Removes the copy of `id` at `node` for `reason`, unless it is absent or being sent.
    pub(crate) fn remove_if_idle(
        &mut self,
        node: NodeId,
        id: MessageId,
        reason: EventKind,
    ) -> bool {
        let slot = self.buffers.find(node, id).filter(|&slot| self.buffers[slot].readers == 0);
        slot.map(|slot| self.lose(slot, reason)).is_some()
    }

    /// Removes a copy that no transfer is reading, and records why.
    #[inline(always)]
    pub(super) fn lose(&mut self, slot: Slot, reason: EventKind) {
        let copy = &self.buffers[slot];
        self.ledger.record(self.now, reason, copy.message, copy.node, copy.node);
        self.remove(slot);
    }

    /// Drops copies by the network's policy until message `id` fits at `node`. If it cannot be
    /// made to fit, drops nothing and returns false.
    #[inline]
    pub(super) fn make_room(&mut self, node: NodeId, id: MessageId) -> bool {
        let size = self.messages[id.index()].size.0;
        let Self { buffers, messages, .. } = &*self;
        let mut room = self.room(node);
        let frees_enough = |slot: Slot| {
            let copy = &buffers[slot];
            room += if copy.readers == 0 { messages[copy.message.index()].size.0 } else { 0 };
            room >= size
        };
        let possible = match self.network.drop {
            DropPolicy::Tail => false,
            DropPolicy::LongestHeld | DropPolicy::Random => buffers.at(node).any(frees_enough),
            DropPolicy::Oldest => {
                self.by_age(node).take_while(|&slot| buffers[slot].message < id).any(frees_enough)
            }
        };
        while possible && self.room(node) < size {
            let idle = |slot: &Slot| self.buffers[*slot].readers == 0;
            let victim = match self.network.drop {
                DropPolicy::Oldest => self.by_age(node).find(idle),
                DropPolicy::Random => {
                    let rank = self.medium_random.below(self.buffers.count(node));
                    let drawn = self.buffers.holdings.nth_held(node, rank);
                    drawn.map(|id| self.buffers.slot_of(node, id)).filter(idle)
                }
                _ => self.buffers.at(node).find(idle),
            };
            if let Some(slot) = victim {
                self.lose(slot, EventKind::Dropped);
            }
        }
        possible
    }

    fn by_age(&self, node: NodeId) -> impl Iterator<Item = Slot> {
        self.buffers.holdings.held(node).map(move |id| self.buffers.slot_of(node, id))
    }
}
