//! AODV on one node.

use super::Aodv;
use super::discovery::Discovery;
use super::packets::{Packet, Reply, Request};
use super::routes::{Loss, Routes};
use crate::plan::NodeId;
use crate::router::{Action, Node, Offer, Router, Summaries};
use crate::traffic::MessageId;
use crate::units::Time;
use std::collections::{BTreeMap, VecDeque};

/// RREQ_RATELIMIT and RERR_RATELIMIT, in a second.
const RATE_LIMIT: usize = 10;

/// The router of AODV.
#[derive(Debug)]
pub struct Station {
    settings: Aodv,
    sequence: u32,
    request_id: u32,
    routes: Routes,
    discoveries: BTreeMap<NodeId, Discovery>,
    /// The requests seen lately, by originator and id, each with when it may be forgotten.
    seen: VecDeque<(NodeId, u32, Time)>,
    /// Requests waiting out their jitter.
    delayed: Vec<(Time, Request)>,
    /// The send buffer: our own messages that have no route, and when each is given up.
    waiting: VecDeque<(MessageId, Time)>,
    /// When the last requests and the last errors were originated.
    originated: [VecDeque<Time>; 2],
}

/// The neighbour for whose link a message has been queued, if it has a route.
type NextHop = Option<NodeId>;

fn broadcast(node: &mut Node<'_, Station>, packet: Packet) {
    let size = packet.size();
    node.broadcast(packet, size);
}

/// Notes one more packet, if the rate limit allows it.
fn within_limit(originated: &mut VecDeque<Time>, now: Time) -> bool {
    originated.retain(|&time| now - time < Time::secs(1));
    (originated.len() < RATE_LIMIT).then(|| originated.push_back(now)).is_some()
}

impl Station {
    pub(super) fn new(settings: &Aodv) -> Self {
        let (routes, discoveries, seen, delayed, waiting, originated) = Default::default();
        Self {
            settings: settings.clone(),
            sequence: 0,
            request_id: 0,
            routes,
            discoveries,
            seen,
            delayed,
            waiting,
            originated,
        }
    }

    /// Queues a message for its next hop, or deals with its having none.
    fn route(&mut self, node: &mut Node<'_, Self>, id: MessageId) {
        let (now, message) = (node.now(), *node.message(id));
        let mut next_hop = self.routes.active(message.destination, now).map(|route| route.next_hop);
        // That the link is gone is what the link layer would report of a frame sent to it (6.10).
        if let Some(gone) = next_hop.take_if(|next_hop| !node.is_up(*next_hop)) {
            self.link_broke(node, gone);
        }
        let Some(header) = node.header_mut(id) else { return };
        *header = next_hop;
        if next_hop.is_some() {
            [message.destination, message.source].into_iter().for_each(|end| {
                self.routes.refresh(end, now, now + self.settings.active_route_timeout)
            });
            node.reconsider_message(id);
        } else if message.source == node.id() {
            self.buffer(node, id, message.destination);
        } else {
            // 6.11 (ii). There is no local repair. All neighbours are told: a route that was learnt
            // from a request has no precursors, and its users would go on sending in vain.
            node.discard(id);
            let sequence = self.routes.wanted_sequence(message.destination, now);
            let destinations = vec![(message.destination, sequence.unwrap_or(0))];
            self.report(node, Loss { destinations, ..Loss::default() });
        }
    }

    fn buffer(&mut self, node: &mut Node<'_, Self>, id: MessageId, destination: NodeId) {
        if self.waiting.len() == self.settings.buffer_messages
            && let Some((oldest, _)) = self.waiting.pop_front()
        {
            node.evict(oldest);
        }
        self.waiting.push_back((id, node.now() + self.settings.buffer_timeout));
        node.set_timer(self.settings.buffer_timeout, 0);
        if !self.discoveries.contains_key(&destination) {
            self.routes.wanted_sequence(destination, node.now());
            self.request(
                node,
                destination,
                Discovery::new(
                    self.routes.known(destination).map(|route| route.last_hops),
                    &self.settings,
                ),
            );
        }
    }

    /// 6.3. A request over the rate limit is not sent, and so goes unanswered.
    fn request(&mut self, node: &mut Node<'_, Self>, destination: NodeId, discovery: Discovery) {
        let (now, patience) = (node.now(), discovery.patience(&self.settings));
        self.discoveries.insert(destination, Discovery { deadline: now + patience, ..discovery });
        node.set_timer(patience, 0);
        if within_limit(&mut self.originated[0], now) {
            (self.sequence, self.request_id) = (self.sequence + 1, self.request_id + 1);
            let (id, originator, destination_sequence) =
                (self.request_id, node.id(), self.routes.wanted_sequence(destination, now));
            broadcast(
                node,
                Packet::Request(Request {
                    id,
                    originator,
                    originator_sequence: self.sequence,
                    destination,
                    destination_sequence,
                    hops: 0,
                    ttl: discovery.ttl,
                }),
            );
        }
    }

    /// 6.5 and 6.6.
    fn on_request(&mut self, node: &mut Node<'_, Self>, from: NodeId, request: Request) {
        let (now, Request { id, originator, destination, destination_sequence: wanted, .. }) =
            (node.now(), request);
        while self.seen.pop_front_if(|(.., until)| *until <= now).is_some() {}
        if originator == node.id()
            || self.seen.iter().any(|&(other, other_id, _)| (other, other_id) == (originator, id))
        {
            return;
        }
        let (hops, path_discovery_time) =
            (request.hops + 1, self.settings.net_traversal_time() * 2);
        self.seen.push_back((originator, id, now + path_discovery_time));
        let minimal_lifetime =
            path_discovery_time - self.settings.node_traversal_time * (2 * i64::from(hops));
        self.routes.learn(
            originator,
            request.originator_sequence,
            hops,
            from,
            now + minimal_lifetime,
            now,
        );
        let fresh_enough = self.routes.active(destination, now).and_then(|route| {
            Some((route, route.sequence.filter(|&sequence| Some(sequence) >= wanted)?))
        });
        if destination == node.id() {
            self.sequence = self.sequence.max(wanted.unwrap_or(0));
            self.reply(
                node,
                Reply {
                    originator,
                    destination,
                    sequence: self.sequence,
                    hops: 0,
                    lifetime: self.settings.my_route_timeout(),
                },
            );
        } else if let Some((route, sequence)) = fresh_enough {
            self.reply(
                node,
                Reply {
                    originator,
                    destination,
                    sequence,
                    hops: route.hops,
                    lifetime: route.until - now,
                },
            );
        } else if request.ttl > 1 {
            let wait = Time::from_secs(node.random().between(0.0, self.settings.jitter.as_secs()));
            let destination_sequence = wanted.max(self.routes.wanted_sequence(destination, now));
            self.delayed.push((
                now + wait,
                Request { hops, ttl: request.ttl - 1, destination_sequence, ..request },
            ));
            node.set_timer(wait, 0);
        }
    }

    /// Sends a reply on towards its originator, and notes who will use which route (6.6.2, 6.7).
    fn reply(&mut self, node: &mut Node<'_, Self>, reply: Reply) {
        let now = node.now();
        let Some(back) = self.routes.active(reply.originator, now).map(|route| route.next_hop)
        else {
            return;
        };
        if let Some(forth) = self.routes.active(reply.destination, now).map(|route| route.next_hop)
        {
            [(reply.destination, back), (forth, back), (reply.originator, forth)]
                .into_iter()
                .for_each(|(to, user)| self.routes.add_precursor(to, user));
        }
        self.routes.refresh(reply.originator, now, now + self.settings.active_route_timeout);
        if !node.send(back, Packet::Reply(reply), Packet::Reply(reply).size()) {
            self.link_broke(node, back);
        }
    }

    /// 6.7. A reply that improves nothing is passed on too, with the route that this node has: by
    /// the letter of the RFC it would be lost, and the originator would search in vain.
    fn on_reply(&mut self, node: &mut Node<'_, Self>, from: NodeId, reply: Reply) {
        let now = node.now();
        if reply.destination != node.id() {
            self.routes.learn_from(&reply, from, now);
        }
        let ours = self.routes.active(reply.destination, now).and_then(|route| {
            Some(Reply {
                sequence: route.sequence?,
                hops: route.hops,
                lifetime: route.until - now,
                ..reply
            })
        });
        if let Some(ours) = ours.filter(|_| reply.originator != node.id()) {
            self.reply(node, ours);
        }
    }

    /// 6.11 (i). Messages queued for that link start again.
    fn link_broke(&mut self, node: &mut Node<'_, Self>, neighbour: NodeId) {
        let lost =
            self.routes.break_through(neighbour, node.now(), |_, sequence| Some(sequence + 1));
        self.report(node, lost);
        let stranded: Vec<MessageId> = node
            .held()
            .filter(|held| *held.header == Some(neighbour))
            .map(|held| held.id)
            .collect();
        stranded.iter().for_each(|&id| _ = node.header_mut(id).map(Option::take));
        stranded.into_iter().for_each(|id| self.route(node, id));
    }

    /// A route error goes to its one precursor, or else to all neighbours.
    fn report(&mut self, node: &mut Node<'_, Self>, Loss { destinations, precursors }: Loss) {
        if destinations.is_empty() || !within_limit(&mut self.originated[1], node.now()) {
            return;
        }
        let packet = Packet::Error(destinations);
        let size = packet.size();
        match precursors.first().filter(|_| precursors.len() == 1) {
            Some(&only) => _ = node.send(only, packet, size),
            None => node.broadcast(packet, size),
        }
    }

    /// Sends what has been waiting for a route that now exists.
    fn release(&mut self, node: &mut Node<'_, Self>) {
        let now = node.now();
        let found: Vec<NodeId> = self
            .discoveries
            .extract_if(.., |&to, _| self.routes.active(to, now).is_some())
            .map(|(to, _)| to)
            .collect();
        if !found.is_empty() {
            self.take_waiting(node, &found).into_iter().for_each(|id| self.route(node, id));
        }
    }

    fn take_waiting(&mut self, node: &Node<'_, Self>, destinations: &[NodeId]) -> Vec<MessageId> {
        let (taken, left): (VecDeque<_>, _) = self
            .waiting
            .drain(..)
            .partition(|&(id, _)| destinations.contains(&node.message(id).destination));
        self.waiting = left;
        taken.into_iter().map(|(id, _)| id).collect()
    }
}

impl Router for Station {
    type Header = NextHop;
    type Packet = Packet;

    fn summaries(&self) -> Summaries {
        Summaries::Never
    }

    fn decide(&mut self, offer: &Offer<'_, NextHop>) -> Action<NextHop> {
        match *offer.header {
            Some(next_hop) if next_hop == offer.peer => Action::Move(None),
            Some(_) => Action::Skip,
            None => Action::Wait,
        }
    }

    fn created(&mut self, node: &mut Node<'_, Self>, id: MessageId) {
        self.route(node, id);
    }

    fn received(&mut self, node: &mut Node<'_, Self>, _: NodeId, id: MessageId) {
        self.route(node, id);
    }

    fn delivered(&mut self, node: &mut Node<'_, Self>, _: NodeId, id: MessageId) {
        self.routes.refresh(
            node.message(id).source,
            node.now(),
            node.now() + self.settings.active_route_timeout,
        );
    }

    /// A break is noticed only through a frame that fails, so only if one is queued.
    fn link_down(&mut self, node: &mut Node<'_, Self>, peer: NodeId) {
        if node.held().any(|held| *held.header == Some(peer)) {
            self.link_broke(node, peer);
        }
    }

    fn send_failed(&mut self, node: &mut Node<'_, Self>, peer: NodeId) {
        self.link_broke(node, peer);
    }

    fn packet(&mut self, node: &mut Node<'_, Self>, from: NodeId, packet: &Packet) {
        let now = node.now();
        if !matches!(packet, Packet::Error(_)) {
            self.routes.heard(from, now + self.settings.active_route_timeout);
        }
        match packet {
            Packet::Request(request) => self.on_request(node, from, *request),
            Packet::Reply(reply) => self.on_reply(node, from, *reply),
            // 6.11 (iii).
            Packet::Error(lost) => {
                let sequence = |to: NodeId, ours: u32| {
                    lost.iter()
                        .find(|(other, _)| *other == to)
                        .map(|&(_, theirs)| theirs.max(ours + 1))
                };
                let lost = self.routes.break_through(from, now, sequence);
                self.report(node, lost);
            }
        }
        self.release(node);
    }

    /// Each deadline sets a timer, and any timer sees to all that are due.
    fn timer(&mut self, node: &mut Node<'_, Self>, _: u64) {
        let now = node.now();
        self.delayed
            .extract_if(.., |(due, _)| *due <= now)
            .for_each(|(_, request)| broadcast(node, Packet::Request(request)));
        while let Some((id, _)) = self.waiting.pop_front_if(|(_, deadline)| *deadline <= now) {
            node.discard(id);
        }
        for (destination, discovery) in Vec::from_iter(
            self.discoveries.extract_if(.., |_, discovery| discovery.deadline <= now),
        ) {
            match discovery.widened(&self.settings) {
                Some(wider) => self.request(node, destination, wider),
                None => self
                    .take_waiting(node, &[destination])
                    .into_iter()
                    .for_each(|id| _ = node.discard(id)),
            }
        }
    }
}
