//! The event loop, and with it the rules of a run.
//!
//! At one instant, in this order: transfers finish, links go down, messages expire, links come
//! up, messages are created. Then control packets are read, timers fire and data starts to move,
//! over and over until nothing more happens in no time.

mod agenda;
mod buffers;
mod control;
mod flood;
mod holdings;
mod ledger;
mod links;
mod medium;
mod message_set;
mod population;
mod send_queue;
mod transfer;
mod world;

pub(crate) use agenda::Agenda;
pub(crate) use control::Payload;
pub(crate) use flood::Flood;
pub(crate) use ledger::Ledger;
pub(crate) use links::{Link, LinkId, Spoke};
pub(crate) use medium::Medium;
pub(crate) use population::{Population, Routers};
pub(crate) use transfer::Waiting;
pub(crate) use world::World;

use crate::network::{ControlCost, Network};
use crate::plan::{Contact, ContactPlan, NodeId};
use crate::record::EventKind;
use crate::router::Summaries;
use crate::traffic::{Message, MessageId};
use crate::units::Time;
use buffers::{Slot, Stored};
use control::{Letter, Mail};
use holdings::awaited;
use links::Sending;
use population::Hook;
use std::sync::Arc;

/// What can be due in the first phase of an instant.
pub(crate) enum Happening {
    /// A frame that a link began, by its number, has been sent in full.
    Sent(LinkId, u32),
    Arrival(NodeId, Slot),
    Letter(Box<Letter>),
}

/// What can happen to the links of a contact that is up.
#[derive(Clone, Copy)]
enum Change {
    Latency(Time),
    Down,
}

/// The routers of a run.
pub(crate) struct Cast {
    pub(crate) populations: Vec<Box<dyn Population>>,
    /// By node, an index into `populations`.
    pub(crate) population_of: Vec<usize>,
}

pub(crate) struct Engine {
    pub(crate) world: World,
    pub(crate) agenda: Agenda<Happening>,
    populations: Vec<Box<dyn Population>>,
    population_of: Vec<usize>,
    /// By population.
    summaries: Vec<Summaries>,
    /// What is to happen to the links of each current contact.
    changes: Agenda<(LinkId, Option<LinkId>, Change)>,
    expiries: Agenda<MessageId>,
    next_contact: usize,
    next_message: usize,
}

impl Engine {
    pub(crate) fn new(
        network: &Network,
        messages: Arc<[Message]>,
        capacities: &[u64],
        cast: Cast,
        seed: u64,
        ledger: Ledger,
        start: Time,
    ) -> Self {
        let Cast { populations, population_of } = cast;
        let receipts =
            network.receipts || populations.iter().any(|routers| routers.needs_receipts());
        let mail =
            Mail::new(capacities.len(), messages.len(), network.medium.is_shared(), receipts);
        let mut engine = Self {
            world: World::new(network, messages, capacities, seed, mail, ledger),
            agenda: Agenda::default(),
            summaries: populations.iter().map(|routers| routers.summaries()).collect(),
            populations,
            population_of,
            changes: Agenda::default(),
            expiries: Agenda::default(),
            next_contact: 0,
            next_message: 0,
        };
        engine.world.now =
            engine.world.messages.first().map_or(start, |first| first.created.min(start));
        NodeId::all(capacities.len()).for_each(|node| engine.call(node, Hook::Start));
        engine
    }

    /// Plays every instant up to and including `until`. At the plan's end nothing new begins.
    pub(crate) fn run(&mut self, plan: &ContactPlan, medium: &mut impl Medium, until: Time) {
        loop {
            let next_contact =
                plan.contacts().get(self.next_contact).map_or(Time::NEVER, |contact| contact.start);
            let next_message = self
                .world
                .messages
                .get(self.next_message)
                .map_or(Time::NEVER, |message| message.created);
            let now = (self.agenda.next_time().min(self.changes.next_time()))
                .min(self.expiries.next_time().min(self.world.timers.next_time()))
                .min(next_contact.min(next_message))
                .min(medium.next_time());
            if now > until {
                return;
            }
            self.world.now = now;
            while let Some(happening) = self.agenda.pop_due(now) {
                self.happen(happening, medium);
            }
            medium.finish_frames(self);
            while let Some((forth, back, change)) = self.changes.pop_due(now) {
                match change {
                    Change::Down => self.contact_down(forth, back, medium),
                    Change::Latency(latency) => std::iter::once(forth)
                        .chain(back)
                        .for_each(|link| self.world.links[link].latency = latency),
                }
            }
            while let Some(id) = self.expiries.pop_due(now) {
                self.expire(id, medium);
            }
            if now == plan.end() {
                return;
            }
            while let Some(contact) =
                plan.contacts().get(self.next_contact).filter(|contact| contact.start == now)
            {
                self.next_contact += 1;
                self.contact_up(plan, contact);
            }
            while self
                .world
                .messages
                .get(self.next_message)
                .is_some_and(|message| message.created == now)
            {
                self.next_message += 1;
                self.create(MessageId(self.next_message as u32 - 1));
            }
            self.settle(medium);
        }
    }

    /// After the plan's end, lets the copies in flight arrive, up to `deadline`. Nothing else
    /// happens, so no count depends on how long that takes.
    pub(crate) fn await_arrivals(&mut self, deadline: Time) {
        while self.world.ledger.in_flight > 0 {
            let now = self.agenda.next_time();
            let Some(happening) = self.agenda.pop_due(deadline) else { return };
            if let Happening::Arrival(from, slot) = happening {
                (self.world.now, self.world.ledger.in_flight) =
                    (now, self.world.ledger.in_flight - 1);
                self.arrive(from, slot);
            }
        }
    }

    /// Does all that takes no time.
    fn settle(&mut self, medium: &mut impl Medium) {
        loop {
            if let Some(letter) = self.world.mail.inbox.pop_front() {
                self.read(letter);
            } else if let Some((node, token)) = self.world.timers.pop_due(self.world.now) {
                self.call(node, Hook::Timer(token));
            } else if medium.has_work(self.world.now)
                || self.world.links.any_woken()
                || !self.world.mail.broadcasters.is_empty()
            {
                medium.serve(self);
            } else {
                return;
            }
        }
    }

    #[inline]
    fn call(&mut self, node: NodeId, hook: Hook<'_>) {
        self.populations[self.population_of[node.index()]].call(&mut self.world, node, hook);
    }

    pub(crate) fn sample(
        &self,
        node: NodeId,
        now: Time,
        peer: NodeId,
        report: &mut dyn FnMut(&'static str, f64),
    ) {
        self.populations[self.population_of[node.index()]].sample(node, now, peer, report);
    }

    #[inline]
    fn happen(&mut self, happening: Happening, medium: &mut impl Medium) {
        match happening {
            Happening::Sent(link, frame) if self.world.links[link].frame == frame => {
                self.finish(link);
                medium.released(self, link);
            }
            Happening::Sent(..) => {}
            Happening::Arrival(from, slot) => {
                self.world.ledger.in_flight -= 1;
                self.arrive(from, slot);
            }
            Happening::Letter(letter) => self.world.mail.inbox.push_back(*letter),
        }
    }

    #[inline]
    fn read(&mut self, Letter { from, to, payload }: Letter) {
        match payload {
            Payload::Summary => self.world.read_summary(from, to),
            Payload::Receipts(ids) => self.world.read_receipts(to, &ids),
            Payload::Packet(packet) => self.call(to, Hook::Packet(from, &*packet)),
        }
    }

    #[inline]
    fn contact_up(&mut self, plan: &ContactPlan, contact: &Contact) {
        let world = &mut self.world;
        let channel = plan.channel(contact);
        let rate = channel.rate.unwrap_or(world.network.bandwidth);
        let latency = channel.latency.unwrap_or(world.network.latency);
        let mut add = |from: NodeId, to: NodeId| {
            world.links.add(from, to, rate, latency, world.now, world.medium_random.bits())
        };
        let forth = add(contact.a, contact.b);
        let back = (!channel.one_way).then(|| add(contact.b, contact.a));
        world.ledger.contact(world.now);
        world.links[forth].one_way = channel.one_way;
        for &(time, latency) in plan.latency_changes(contact) {
            let latency = latency.unwrap_or(world.network.latency);
            self.changes.push(time, (forth, back, Change::Latency(latency)));
        }
        self.changes.push(contact.end, (forth, back, Change::Down));
        if let Some(back) = back {
            self.introduce(forth, back);
            self.introduce(back, forth);
        }
        for link in std::iter::once(forth).chain(back) {
            self.world.send_receipts(link);
            self.call(self.world.links[link].from, Hook::LinkUp(self.world.links[link].to));
        }
    }

    /// Makes data on `back` wait for the summary vector, if any, that `link` is to carry.
    #[inline]
    fn introduce(&mut self, link: LinkId, back: LinkId) {
        let world = &mut self.world;
        let from = world.links[link].from;
        match self.summaries[self.population_of[from.index()]] {
            Summaries::Never => {}
            Summaries::OnRequest => world.links[back].open = false,
            Summaries::OnContact if world.network.control == ControlCost::Free => {
                world.ledger.control(world.now, world.summary_size(from));
            }
            Summaries::OnContact => {
                world.links[back].open = false;
                world.send_summary(link);
            }
        }
    }

    #[inline]
    fn contact_down(&mut self, forth: LinkId, back: Option<LinkId>, medium: &mut impl Medium) {
        for link in std::iter::once(forth).chain(back) {
            self.cut(link, medium);
            self.world.links.remove(link);
        }
        for link in std::iter::once(forth).chain(back) {
            self.call(self.world.links[link].from, Hook::LinkDown(self.world.links[link].to));
        }
    }

    /// Aborts whatever `link` is sending.
    #[inline]
    fn cut(&mut self, link: LinkId, medium: &mut impl Medium) {
        if !matches!(self.world.links[link].sending, Sending::Nothing) {
            self.abandon(link, EventKind::Aborted);
            medium.released(self, link);
        }
    }

    fn create(&mut self, id: MessageId) {
        let world = &mut self.world;
        let Message { source, destination, expires, .. } = world.messages[id.index()];
        world.ledger.record(world.now, EventKind::Created, id, source, destination);
        world.buffers.holdings.insert(awaited, destination, id);
        if expires < Time::NEVER {
            self.expiries.push(expires, id);
        }
        let slot = world.buffers.allocate(Stored::new(id, source, world.now));
        if self.store(slot, source) {
            self.call(source, Hook::Created(slot));
        }
    }

    fn expire(&mut self, id: MessageId, medium: &mut impl Medium) {
        let destination = self.world.messages[id.index()].destination;
        self.world.buffers.holdings.remove(awaited, destination, id);
        self.world.mail.delivered[destination.index()] -=
            u32::from(self.world.ledger.outcomes[id.index()].delivered.is_some());
        while let Some(slot) = self.world.buffers.any_of(id) {
            let links = &self.world.links;
            let reads = |spoke: &&Spoke| links[spoke.link].sending.reads(slot);
            match links.from(self.world.buffers[slot].node).iter().find(reads) {
                Some(spoke) => self.cut(spoke.link, medium),
                None => self.world.lose(slot, EventKind::Expired),
            }
        }
    }

    /// The ledger, and how many copies are in buffers.
    pub(crate) fn close(self) -> (Ledger, u64) {
        let nodes = NodeId::all(self.population_of.len());
        let held = nodes.map(|node| self.world.buffers.count(node) as u64).sum();
        (self.world.ledger, held)
    }
}
