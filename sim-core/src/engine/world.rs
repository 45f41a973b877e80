//! All the state of a run but the routers' and the medium's.

use super::agenda::Agenda;
use super::buffers::{Buffers, Slot};
use super::control::Mail;
use super::ledger::Ledger;
use super::links::{LinkId, Links};
use super::message_sets::{MessageSets, bits, members};
use crate::Random;
use crate::network::{DropPolicy, Network, SendOrder};
use crate::plan::NodeId;
use crate::random::mix;
use crate::record::EventKind;
use crate::traffic::{Message, MessageId};
use crate::units::Time;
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
    /// By node, the messages it has no use for: held, on their way to it, or known to be delivered.
    pub(super) refused: MessageSets,
    /// By node, the live messages addressed to it that it has yet to get.
    pub(super) awaited: MessageSets,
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
            refused: MessageSets::new(nodes, messages.len()),
            awaited: MessageSets::new(nodes, messages.len()),
            promised: vec![0; nodes],
            messages,
        }
    }

    /// Lists every message that `link` could carry: the summary-vector exchange, a word at a time.
    #[inline]
    pub(super) fn list_candidates(&self, link: LinkId, list: &mut Vec<MessageId>) {
        let (from, to) = (self.links[link].from.index(), self.links[link].to.index());
        let Buffers { held, relayable, .. } = &self.buffers;
        let blocks =
            relayable.occupied(from).iter().zip(held.occupied(from)).zip(self.awaited.occupied(to));
        for (block, ((relayable_words, held_words), awaited_words)) in blocks.enumerate() {
            for index in
                bits(relayable_words | held_words & awaited_words).map(|bit| block * 64 + bit)
            {
                let ours = relayable.word(from, index)
                    | held.word(from, index) & self.awaited.word(to, index);
                let unwanted =
                    self.refused.word(to, index) | self.links.offered.word(link.index(), index);
                list.extend(members(index, ours & !unwanted));
            }
        }
    }

    /// Whether `link` could carry message `id`: one bit of [`Self::list_candidates`].
    #[inline]
    pub(super) fn is_candidate(&self, link: LinkId, id: MessageId) -> bool {
        let (from, to) = (self.links[link].from.index(), self.links[link].to.index());
        !self.refused.contains(to, id)
            && (self.buffers.relayable.contains(from, id)
                || self.awaited.contains(to, id) && self.buffers.held.contains(from, id))
            && !self.links.offered.contains(link.index(), id)
    }

    /// A copy's key in the send order of `link`.
    #[inline]
    pub(super) fn order_key(&self, link: LinkId, slot: Slot) -> u32 {
        let copy = &self.buffers[slot];
        match self.order {
            SendOrder::Fifo => copy.arrival,
            SendOrder::Oldest => 0,
            SendOrder::Newest => !copy.message.0,
            SendOrder::Random => mix(self.links[link].salt ^ u64::from(copy.message.0)) as u32,
        }
    }

    #[inline]
    fn suggest(&mut self, link: LinkId, id: MessageId) {
        if !self.links[link].stale && self.is_candidate(link, id) {
            self.links[link].suggested.push(id);
            self.links.wake(link);
        }
    }

    /// Brings a copy at `node` to the notice of the links from it.
    #[inline]
    pub(crate) fn suggest_from(&mut self, node: NodeId, id: MessageId) {
        for index in 0..self.links.from(node).len() {
            self.suggest(self.links.from(node)[index], id);
        }
    }

    /// Notes that `node` neither holds nor expects message `id`, so that peers may offer it.
    #[inline]
    pub(super) fn lacks(&mut self, node: NodeId, id: MessageId) {
        self.unblock(node);
        if self.has_receipt(node, id) {
            return;
        }
        self.refused.remove(node.index(), id);
        for index in 0..self.links.to(node).len() {
            self.suggest(self.links.to(node)[index], id);
        }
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
    #[inline]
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
    #[inline]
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
                    let drawn = self.buffers.held.nth(node.index(), rank);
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
        self.buffers.held.iter(node.index()).map(move |id| self.buffers.slot_of(node, id))
    }
}
