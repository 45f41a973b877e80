//! Delivery predictabilities: raised by meetings, passed on transitively, and aged.

use super::vectors;
use crate::plan::NodeId;
use crate::units::{Bytes, Time};
use std::rc::Rc;

#[derive(Debug, Clone, Copy)]
pub(super) struct Rules {
    pub(super) encounter: f64,
    pub(super) beta: f64,
    /// The logarithm of the ageing in one second.
    pub(super) decay: f64,
    pub(super) rfc: Option<Rfc>,
}

/// What RFC 6693, section 2.1.2, adds.
#[derive(Debug, Clone, Copy)]
pub(super) struct Rfc {
    pub(super) first_encounter: f64,
    pub(super) first_threshold: f64,
    pub(super) delta: f64,
    pub(super) typical_interval: Time,
}

/// Below this a predictability is 0, which keeps products clear of the slow subnormal floats.
const NEGLIGIBLE: f64 = 1e-150;

/// A node's predictabilities as they stood at one time.
#[derive(Debug, Clone)]
pub(super) struct Snapshot {
    values: Rc<[f64]>,
    time: Time,
    /// The ageing from then to the time last asked about, which is asked about many times running.
    ageing: (Time, f64),
}

impl Snapshot {
    fn ageing(&self, now: Time, decay: f64) -> f64 {
        if now == self.ageing.0 {
            self.ageing.1
        } else {
            libm::exp(decay * (now - self.time).as_secs())
        }
    }

    #[inline]
    pub(super) fn get(&mut self, destination: NodeId, now: Time, decay: f64) -> f64 {
        if now != self.ageing.0 {
            self.ageing = (now, self.ageing(now, decay));
        }
        self.as_sent(destination) * self.ageing.1
    }

    #[inline]
    pub(super) fn as_sent(&self, destination: NodeId) -> f64 {
        self.values[destination.index()]
    }
}

#[derive(Debug)]
pub(super) struct Predictability {
    id: NodeId,
    rules: Rules,
    current: Snapshot,
    /// How many of its values are above 0.
    known: u64,
    /// For the RFC: when each node was last met.
    met: Vec<Option<Time>>,
}

impl Predictability {
    pub(super) fn new(id: NodeId, nodes: usize, rules: Rules, start: Time) -> Self {
        let current =
            Snapshot { values: vec![0.0; nodes].into(), time: start, ageing: (start, 1.0) };
        Self {
            id,
            rules,
            current,
            known: 0,
            met: vec![None; if rules.rfc.is_some() { nodes } else { 0 }],
        }
    }

    pub(super) fn decay(&self) -> f64 {
        self.rules.decay
    }

    #[inline]
    pub(super) fn get(&mut self, destination: NodeId, now: Time) -> f64 {
        self.current.get(destination, now, self.rules.decay)
    }

    pub(super) fn peek(&self, destination: NodeId, now: Time) -> f64 {
        self.current.as_sent(destination) * self.current.ageing(now, self.rules.decay)
    }

    /// Brings the values up to `now`.
    #[inline]
    fn age(&mut self, now: Time) {
        if self.current.time < now {
            let factor = self.current.ageing(now, self.rules.decay);
            let least = self.rules.rfc.map_or(0.0, |rfc| rfc.first_threshold).max(NEGLIGIBLE);
            self.known = vectors::age(Rc::make_mut(&mut self.current.values), factor, least);
        }
        (self.current.time, self.current.ageing) = (now, (now, 1.0));
    }

    pub(super) fn meet(&mut self, peer: NodeId, now: Time) {
        let Rules { encounter, rfc, .. } = self.rules;
        let last = self.met.get_mut(peer.index()).and_then(|met| met.replace(now));
        self.age(now);
        let value = self.current.as_sent(peer);
        let raised = match rfc {
            None => value + (1.0 - value) * encounter,
            Some(rfc) if value < rfc.first_threshold || value == 0.0 => rfc.first_encounter,
            Some(rfc) => {
                let spacing = last.map_or(1.0, |last| {
                    ((now - last).as_secs() / rfc.typical_interval.as_secs()).min(1.0)
                });
                value + (1.0 - rfc.delta - value) * encounter * spacing
            }
        };
        Rc::make_mut(&mut self.current.values)[peer.index()] = raised;
        self.known = self.known + u64::from(raised > 0.0) - u64::from(value > 0.0);
    }

    /// With its size: an id and a value for each node that it knows.
    pub(super) fn snapshot(&self) -> (Snapshot, Bytes) {
        (self.current.clone(), Bytes(8 * self.known))
    }

    pub(super) fn learn(&mut self, peer: NodeId, theirs: &Snapshot, now: Time) {
        let Rules { beta, decay, rfc, .. } = self.rules;
        self.age(now);
        let weight = self.current.as_sent(peer) * beta * theirs.ageing(now, decay);
        let (ours, theirs) = (Rc::make_mut(&mut self.current.values), &theirs.values[..]);
        self.known = match rfc {
            None => vectors::combine(ours, theirs, move |ours, theirs| {
                ours + (1.0 - ours) * weight * theirs
            }),
            Some(_) => vectors::combine(ours, theirs, move |ours, theirs| {
                if weight * theirs > ours { weight * theirs } else { ours }
            }),
        };
        self.known -= u64::from(std::mem::take(&mut ours[self.id.index()]) > 0.0);
    }
}
