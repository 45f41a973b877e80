//! What a run measures beyond the standard counts, and when.

use crate::engine::Engine;
use crate::plan::{ContactPlan, NodeId};
use crate::record::{Ideal, Sample};
use crate::traffic::Message;
use crate::units::Time;
use crate::{Invalid, Random, limits};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// What to measure, and when.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Measure {
    /// Messages created this soon after the start are routed but not counted.
    pub warm_up: Time,
    /// Nor are those created this close to the end.
    pub cool_down: Time,
    /// Also find what could be delivered with unlimited resources, for `delivery_of_ideal`.
    pub ideal: bool,
    /// Also give the statistics of the contact plan.
    pub topology: bool,
    /// Keep a row for each message.
    pub messages: bool,
    /// Keep a log of every event.
    pub events: bool,
    /// Read what some routers believe, at intervals.
    pub samples: Option<Sampling>,
}

/// How routers are sampled.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Sampling {
    /// Time between samples.
    pub every: Time,
    /// How many pairs, drawn from those that meet. The first of each is asked about the second.
    pub pairs: usize,
}

impl Measure {
    /// Refuses settings that no plan could satisfy.
    pub fn check(&self) -> Result<(), Invalid> {
        let Some(samples) = &self.samples else { return Ok(()) };
        Invalid::unless(
            samples.every.is_positive_and_finite(),
            "samples.every",
            "must be above 0 and finite",
        )?;
        Invalid::unless(samples.pairs > 0, "samples.pairs", "must be at least 1")
    }

    /// The time during which a new message counts.
    pub fn window(&self, plan: &ContactPlan) -> Result<Range<Time>, Invalid> {
        let length = plan.end() - plan.start();
        let margins = self.warm_up + self.cool_down;
        if margins > Time::ZERO && margins >= length {
            let key = if self.warm_up > Time::ZERO { "warm_up" } else { "cool_down" };
            return Err(Invalid::new(
                key,
                format!("warm_up and cool_down leave nothing of a run of {length}"),
            ));
        }
        // With no warm-up, a message from before the first contact counts too.
        let start =
            if self.warm_up == Time::ZERO { Time(i64::MIN) } else { plan.start() + self.warm_up };
        Ok(start..plan.end() - self.cool_down)
    }
}

/// What earliest-arrival routing delivers of `messages` with unlimited bandwidth and buffers.
pub(crate) fn ideal(plan: &ContactPlan, messages: &[Message], latency: Time) -> Ideal {
    let (mut delivered, mut total) = (0, 0_i128);
    let same = |a: &Message, b: &Message| Message { size: b.size, ..*a } == *b;
    for batch in messages.chunk_by(same) {
        let query = batch[0].ideal_query(latency);
        if let Some(last) = plan.journey(&query).and_then(|hops| hops.last().copied()) {
            delivered += batch.len() as u64;
            total += i128::from((last.arrives - query.ready).0) * batch.len() as i128;
        }
    }
    Ideal {
        delivered,
        delay_mean_s: (delivered > 0).then(|| total as f64 / 1e9 / delivered as f64),
    }
}

/// Samples the routers of some pairs.
pub(crate) struct Sampler<'a> {
    plan: &'a ContactPlan,
    every: Time,
    pairs: Vec<(NodeId, NodeId)>,
    samples: Vec<Sample>,
}

impl<'a> Sampler<'a> {
    pub(crate) fn new(
        plan: &'a ContactPlan,
        sampling: &Sampling,
        seed: u64,
    ) -> Result<Self, Invalid> {
        let mut pairs: Vec<_> =
            plan.contacts().iter().map(|contact| (contact.a, contact.b)).collect();
        pairs.sort_unstable();
        pairs.dedup();
        Random::stream(seed, "samples").shuffle(&mut pairs);
        pairs.truncate(sampling.pairs);
        let count = (plan.end() - plan.start()).as_secs() / sampling.every.as_secs()
            * pairs.len().max(1) as f64;
        limits::check("samples.every", "samples", count, limits::SAMPLES)?;
        Ok(Self { plan, every: sampling.every, pairs, samples: Vec::new() })
    }

    pub(crate) fn times(&self) -> impl Iterator<Item = Time> + use<> {
        let (every, end) = (self.every, self.plan.end());
        std::iter::successors(Some(self.plan.start()), move |&time| Some(time + every))
            .take_while(move |&time| time < end)
    }

    pub(crate) fn take(&mut self, engine: &Engine, time: Time) {
        for (pair, &(node, peer)) in self.pairs.iter().enumerate() {
            let mut values = Vec::new();
            engine.sample(node, time, peer, &mut |name, value| values.push((name, value)));
            let contacts = self
                .plan
                .schedule()
                .neighbours(node)
                .find(|(other, _)| *other == peer)
                .map_or(&[][..], |(_, all)| all);
            let contact = |index: &u32| self.plan.contacts()[*index as usize];
            let next = contacts
                .get(contacts.partition_point(|index| contact(index).end <= time))
                .map(contact);
            let wait = next.map(|next| (next.start - time).max(Time::ZERO).as_secs());
            values.push(("up", f64::from(wait == Some(0.0))));
            values.extend(wait.map(|wait| ("wait_s", wait)));
            self.samples.push(Sample { time, pair: pair as u32, node, peer, values });
        }
    }

    /// The samples, with each expected wait's error in units of its pair's mean wait.
    pub(crate) fn finish(mut self) -> Vec<Sample> {
        let mut waits = vec![(0.0, 0.0); self.pairs.len()];
        for sample in &self.samples {
            if let Some(wait) = sample.value("wait_s") {
                let (sum, count) = &mut waits[sample.pair as usize];
                (*sum, *count) = (*sum + wait, *count + 1.0);
            }
        }
        for sample in &mut self.samples {
            let (sum, count) = waits[sample.pair as usize];
            if let (Some(expected), Some(wait), true) =
                (sample.value("expected_wait_s"), sample.value("wait_s"), sum > 0.0)
            {
                sample.values.push(("wait_error", (expected - wait) / (sum / count)));
            }
        }
        self.samples
    }
}
