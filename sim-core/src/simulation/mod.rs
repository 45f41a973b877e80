//! Puts a plan, messages, a network and a protocol together, and runs them.

mod ideal;
mod sampler;

use crate::engine::{Cast, Engine, Flood, Ledger, Medium};
use crate::medium::{Capture, CarrierSense, IndependentLinks, OneAtATime, Slotted};
use crate::network::{MediumKind, Network};
use crate::plan::{ContactPlan, NodeId};
use crate::protocols::Epidemic;
use crate::record::{RunRecord, Sample};
use crate::router::Setup;
use crate::traffic::Message;
use crate::{AnyProtocol, Invalid, Measure, limits};
use ideal::Ideals;
use sampler::Sampler;
use std::any::Any;
use std::sync::Arc;

/// All of a run but its protocol. Errors name keys as an experiment file does.
#[derive(Debug, Clone)]
#[must_use]
pub struct Simulation {
    plan: Arc<ContactPlan>,
    messages: Arc<[Message]>,
    network: Network,
    measure: Measure,
    seed: u64,
    most_events: usize,
    /// Shared with its clones.
    ideals: Arc<Ideals>,
}

/// What a run is made of, once its settings have been checked.
struct Parts<'a> {
    cast: Cast,
    capacities: Vec<u64>,
    ledger: Ledger,
    sampler: Option<Sampler<'a>>,
}

impl Simulation {
    /// A run of `messages`, in order of creation, over `plan`: unlimited resources, seed 1.
    pub fn new(plan: impl Into<Arc<ContactPlan>>, messages: impl Into<Arc<[Message]>>) -> Self {
        let (plan, messages) = (plan.into(), messages.into());
        Self {
            plan,
            messages,
            network: Network::default(),
            measure: Measure::default(),
            seed: 1,
            most_events: usize::MAX,
            ideals: Arc::default(),
        }
    }

    /// Sets the links, buffers and queues.
    pub fn network(self, network: Network) -> Self {
        Self { network, ..self }
    }

    /// Sets what is measured.
    pub fn measure(self, measure: Measure) -> Self {
        Self { measure, ..self }
    }

    /// Sets the seed of the medium's and the routers' random streams.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Makes a run fail if its event log would be longer than this, without keeping the rest.
    #[doc(hidden)]
    pub fn most_events(self, most_events: usize) -> Self {
        Self { most_events, ..self }
    }

    /// Runs with `protocol` on every node.
    pub fn run(&self, protocol: &dyn AnyProtocol) -> Result<RunRecord, Invalid> {
        self.run_mixed(protocol, &[])
    }

    /// Runs with `protocol` on every node but those that `exceptions` give another.
    ///
    /// Routers of different kinds exchange messages, but not headers or control packets.
    pub fn run_mixed(
        &self,
        protocol: &dyn AnyProtocol,
        exceptions: &[(Vec<NodeId>, &dyn AnyProtocol)],
    ) -> Result<RunRecord, Invalid> {
        let Parts { cast, capacities, mut ledger, sampler } = self.prepare(protocol, exceptions)?;
        let protocols = exceptions.iter().map(|(_, other)| other).chain([&protocol]);
        let counters = protocols.flat_map(|protocol| protocol.counters()).map(|&name| (name, 0));
        ledger.counters = Vec::from_iter(std::collections::BTreeSet::from_iter(counters));
        let (plan, network) = (&*self.plan, &self.network);
        let floods = (protocol as &dyn Any).is::<Epidemic>()
            && exceptions.is_empty()
            && !self.measure.events
            && sampler.is_none()
            && Flood::applies(plan, self.messages.len(), network);
        let ((ledger, held), samples) = if floods {
            (Flood::new(&self.messages, &capacities, ledger).run(plan), Vec::new())
        } else {
            let messages = Arc::clone(&self.messages);
            let mut engine =
                Engine::new(network, messages, &capacities, cast, self.seed, ledger, plan.start());
            let samples = match network.medium {
                MediumKind::Slotted => {
                    play(&mut engine, plan, Slotted::new(plan, network.slots), sampler)
                }
                MediumKind::Csma => play(
                    &mut engine,
                    plan,
                    CarrierSense::new(plan, network.csma, self.capture()?),
                    sampler,
                ),
                MediumKind::Links => play(&mut engine, plan, IndependentLinks::default(), sampler),
                MediumKind::OneAtATime => {
                    play(&mut engine, plan, OneAtATime::new(plan.nodes()), sampler)
                }
            };
            (engine.close(), samples)
        };
        let Ledger { counts, counters, outcomes, measured, in_flight, fingerprint, events, .. } =
            ledger;
        if events.as_ref().is_some_and(|events| events.len() > self.most_events) {
            let cause =
                format!("a run has over {} rows of events, which is the limit", self.most_events);
            return Err(Invalid::new("measure.events", cause));
        }
        Ok(RunRecord {
            ideal: self.measure.ideal.then(|| {
                self.ideals.get(plan, &self.messages, (measured.clone(), network.latency))
            }),
            topology: self.measure.topology.then(|| plan.stats()),
            messages: Arc::clone(&self.messages),
            end: plan.end(),
            fingerprint: samples
                .iter()
                .fold(fingerprint, |sum, sample| sum.wrapping_add(sample.hash())),
            copies_left: held + in_flight,
            events: events.unwrap_or_default(),
            counts,
            counters,
            outcomes,
            measured,
            samples,
        })
    }

    /// Gives the error that [`run_mixed`](Self::run_mixed) would, without running.
    pub fn check(
        &self,
        protocol: &dyn AnyProtocol,
        exceptions: &[(Vec<NodeId>, &dyn AnyProtocol)],
    ) -> Result<(), Invalid> {
        self.prepare(protocol, exceptions).map(drop)
    }

    fn prepare(
        &self,
        protocol: &dyn AnyProtocol,
        exceptions: &[(Vec<NodeId>, &dyn AnyProtocol)],
    ) -> Result<Parts<'_>, Invalid> {
        self.network.check().map_err(|error| error.within("network"))?;
        self.capture()?;
        self.check_messages().map_err(|error| error.within("traffic"))?;
        let in_measure = |error: Invalid| error.within("measure");
        self.measure.check().map_err(in_measure)?;
        let window = self.measure.window(&self.plan).map_err(in_measure)?;
        let sampler = self
            .measure
            .samples
            .as_ref()
            .map(|sampling| Sampler::new(&self.plan, sampling, self.seed));
        let sampler = sampler.transpose().map_err(in_measure)?;
        let cast = self.cast(protocol, exceptions).map_err(|error| error.within("protocol"))?;
        let mut ledger = Ledger::new(&self.messages, window, self.measure.events);
        ledger.most_events = self.most_events;
        Ok(Parts { cast, capacities: self.capacities()?, ledger, sampler })
    }

    fn capture(&self) -> Result<Option<Capture<'_>>, Invalid> {
        if self.network.medium != MediumKind::Csma {
            return Ok(None);
        }
        Capture::new(&self.plan, &self.network.csma).map_err(|error| error.within("network.csma"))
    }

    fn check_messages(&self) -> Result<(), Invalid> {
        let (nodes, messages) = (self.plan.nodes(), &self.messages);
        limits::check("", "messages", messages.len() as f64, limits::MESSAGES)?;
        limits::check(
            "",
            "for nodes times messages",
            nodes as f64 * messages.len() as f64,
            limits::NODE_MESSAGES,
        )?;
        Invalid::unless(
            messages.is_sorted_by_key(|message| message.created),
            "",
            "messages must be in order of creation",
        )?;
        for (index, message) in messages.iter().enumerate() {
            let fault = if message.source.max(message.destination).index() >= nodes {
                "names a node that the plan does not have"
            } else if message.source == message.destination {
                "has its source as its destination"
            } else if message.expires <= message.created {
                "has no lifetime"
            } else {
                continue;
            };
            return Err(Invalid::new("", format!("message {index} {fault}")));
        }
        Ok(())
    }

    fn cast(
        &self,
        protocol: &dyn AnyProtocol,
        exceptions: &[(Vec<NodeId>, &dyn AnyProtocol)],
    ) -> Result<Cast, Invalid> {
        let setup = Setup { plan: &self.plan, network: &self.network };
        let mut cast = Cast {
            populations: vec![protocol.build(&setup)?.0],
            population_of: vec![0; self.plan.nodes()],
        };
        for (nodes, protocol) in exceptions {
            for node in nodes {
                let entry = cast.population_of.get_mut(node.index());
                *entry.ok_or_else(|| {
                    Invalid::new("", "names a node that the plan does not have")
                })? = cast.populations.len();
            }
            cast.populations.push(protocol.build(&setup)?.0);
        }
        Ok(cast)
    }

    fn capacities(&self) -> Result<Vec<u64>, Invalid> {
        let created = self.messages.iter().filter(|message| message.created < self.plan.end());
        let generated = created.fold(0_u64, |sum, message| sum.saturating_add(message.size.0));
        let mut capacities = vec![self.network.buffer.bytes(generated); self.plan.nodes()];
        let mut exceptions = Vec::new();
        for (name, size) in &self.network.buffers {
            let nodes = self
                .plan
                .select(&[name])
                .map_err(|error| error.within(&format!("network.buffers.{name}")))?;
            exceptions.push((nodes, size.bytes(generated)));
        }
        // Larger groups first, so that a node's own entry wins over its group's.
        exceptions.sort_by_key(|(nodes, _)| std::cmp::Reverse(nodes.len()));
        for (nodes, size) in exceptions {
            nodes.iter().for_each(|node| capacities[node.index()] = size);
        }
        Ok(capacities)
    }
}

fn play(
    engine: &mut Engine,
    plan: &ContactPlan,
    mut medium: impl Medium,
    sampler: Option<Sampler<'_>>,
) -> Vec<Sample> {
    let samples = sampler.map(|mut sampler| {
        for time in sampler.times() {
            engine.run(plan, &mut medium, time);
            sampler.take(engine, time);
        }
        sampler.finish()
    });
    engine.run(plan, &mut medium, plan.end());
    engine.await_arrivals(plan.deadline());
    samples.unwrap_or_default()
}
