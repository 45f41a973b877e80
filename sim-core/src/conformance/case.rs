//! Small random runs, dense in coincidences.

use crate::network::{BufferSize, ControlCost, DropPolicy, MediumKind, Network, SendOrder};
use crate::plan::{Channel, ContactPlan, NodeId, PlanBuilder};
use crate::traffic::Message;
use crate::units::{Bytes, Rate, Time};
use crate::{Invalid, Measure, Random, Simulation};

/// A small random run. Everything falls on whole seconds, so that events often share an instant
/// and contacts often overlap or touch.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Case {
    /// The seed it was made from.
    pub seed: u64,
    /// How many nodes.
    pub nodes: usize,
    /// Its contacts before merging: two nodes, start, end, and whether one-way.
    pub contacts: Vec<(NodeId, NodeId, Time, Time, bool)>,
    /// Its messages.
    pub messages: Vec<Message>,
    /// Its network.
    pub network: Network,
    /// When it ends, having started at 0.
    pub end: Time,
}

fn pick<T: Copy>(random: &mut Random, options: &[T]) -> T {
    options[random.below(options.len())]
}

impl Case {
    /// The case for `seed`.
    pub fn new(seed: u64) -> Self {
        let random = &mut Random::stream(seed, "conformance");
        let (nodes, seconds) = (2 + random.below(6), 20 + random.below(60));
        let pair = |random: &mut Random| {
            let a = random.below(nodes);
            (NodeId(a as u32), NodeId(((a + 1 + random.below(nodes - 1)) % nodes) as u32))
        };
        let time = |random: &mut Random, below: usize| Time::secs(random.below(below) as i64);
        let (one_way, longest) = (pick(random, &[0.0, 0.0, 0.0, 0.3]), pick(random, &[3, 10, 30]));
        let contacts = (0..random.below(50)).map(|_| {
            let ((a, b), start) = (pair(random), time(random, seconds));
            (a, b, start, start + Time::secs(1) + time(random, longest), random.chance(one_way))
        });
        let contacts = contacts.collect();
        // Sometimes past 64, the width of a word in a set of messages.
        let (most, mortal) = (pick(random, &[5, 20, 20, 150]), random.chance(0.5));
        let messages = (0..random.below(most)).map(|_| {
            let ((source, destination), created) = (pair(random), time(random, seconds));
            let ttl = if mortal { Time::secs(1) + time(random, 40) } else { Time::NEVER };
            Message::new(created, source, destination, Bytes(1000 * pick(random, &[1, 1, 2, 3])))
                .living(ttl)
        });
        let mut messages: Vec<Message> = messages.collect();
        messages.sort_by_key(|message| message.created);
        Self {
            seed,
            nodes,
            contacts,
            messages,
            network: network(random),
            end: Time::secs(seconds as i64),
        }
    }

    /// Its contact plan.
    pub fn plan(&self) -> Result<ContactPlan, Invalid> {
        let mut plan = PlanBuilder::numbered(self.nodes);
        plan.span(Time::ZERO, self.end);
        for &(a, b, start, end, one_way) in &self.contacts {
            plan.contact_on(a, b, start, end, Channel { one_way, ..Channel::default() });
        }
        plan.build()
    }

    /// The case, ready to run, with the event log on.
    pub fn simulation(&self) -> Result<Simulation, Invalid> {
        let simulation =
            Simulation::new(self.plan()?, self.messages.clone()).network(self.network.clone());
        Ok(simulation.measure(Measure { events: true, ..Measure::default() }).seed(self.seed))
    }
}

fn network(random: &mut Random) -> Network {
    use {DropPolicy as Drop, SendOrder as Order};
    Network {
        medium: pick(
            random,
            &[MediumKind::Links, MediumKind::OneAtATime, MediumKind::Slotted, MediumKind::Csma],
        ),
        bandwidth: pick(random, &[Rate::UNLIMITED, Rate(8000.0)]),
        latency: Time::secs(pick(random, &[0, 0, 0, 1, 4])),
        buffer: BufferSize::Fixed(pick(
            random,
            &[Bytes::UNLIMITED, Bytes(2000), Bytes(4000), Bytes(9000)],
        )),
        drop: pick(random, &[Drop::LongestHeld, Drop::Oldest, Drop::Tail, Drop::Random]),
        order: Some(pick(random, &[Order::Fifo, Order::Oldest, Order::Newest, Order::Random])),
        destination_first: random.chance(0.7),
        flow_control: random.chance(0.25),
        receipts: random.chance(0.2),
        control: pick(random, &[ControlCost::Free, ControlCost::Free, ControlCost::Airtime]),
        ..Network::default()
    }
}
