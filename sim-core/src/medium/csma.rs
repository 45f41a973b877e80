//! A shared channel with carrier sense and binary exponential backoff: 802.11's basic access.
//!
//! A node with a frame draws a number of slots from its contention window, and counts them down
//! while the air has been idle for a DIFS. A frame and its acknowledgement are one stretch of air
//! time. It gets through only if its receiver senses no other frame all the while.

use super::air::{Air, Attempt};
use crate::engine::{Agenda, Engine, LinkId, Medium};
use crate::network::Csma;
use crate::plan::{ContactPlan, NodeId};
use crate::record::EventKind;
use crate::units::{Bytes, Time};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum State {
    Idle,
    /// So many slots are left to count, once the air is idle.
    Frozen(i64),
    /// Counting since the first time, to send at the second.
    Counting(Time, Time),
    Sending,
}

#[derive(Debug, Clone, Copy)]
struct Station {
    state: State,
    /// Failed attempts at the present frame.
    failures: u32,
    /// Whom that frame is for.
    retry: Option<NodeId>,
}

pub(crate) struct CarrierSense<'a> {
    air: Air<'a>,
    settings: Csma,
    stations: Vec<Station>,
    /// Holds stale entries too: one counts only if its station is still counting to that time.
    turns: Agenda<NodeId>,
    woken: Vec<NodeId>,
    /// The nodes at which the air may have fallen idle at this instant.
    relieved: Vec<NodeId>,
}

impl<'a> CarrierSense<'a> {
    pub(crate) fn new(plan: &'a ContactPlan, settings: Csma) -> Self {
        let stations = vec![Station { state: State::Idle, failures: 0, retry: None }; plan.nodes()];
        Self {
            air: Air::new(plan),
            settings,
            stations,
            turns: Agenda::default(),
            woken: Vec::new(),
            relieved: Vec::new(),
        }
    }

    /// Draws a backoff for a node that has come to have a frame.
    fn contend(&mut self, engine: &mut Engine, node: NodeId) {
        let station = &mut self.stations[node.index()];
        if station.state == State::Idle && self.air.has_frame(engine, node) {
            let window = (u64::from(self.settings.least_window) << station.failures.min(31))
                .min(self.settings.most_window.into());
            station.state = State::Frozen(engine.world.medium_random.below(window as usize) as i64);
            self.relieved.push(node);
        }
    }

    fn resume(&mut self, node: NodeId, now: Time) {
        if let State::Frozen(slots) = self.stations[node.index()].state
            && !self.air.is_busy(node)
        {
            let (since, due) =
                (now + self.settings.difs, now + self.settings.difs + self.settings.slot * slots);
            self.stations[node.index()].state = State::Counting(since, due);
            self.turns.push(due, node);
        }
    }

    fn send(&mut self, engine: &mut Engine, node: NodeId) {
        let (now, settings, station) =
            (engine.world.now, &self.settings, &mut self.stations[node.index()]);
        let Some(frame) = self.air.begin(engine, node, station.retry) else {
            *station = Station { state: State::Idle, failures: 0, retry: None };
            return;
        };
        station.state = State::Sending;
        let on_air = |size: Bytes| settings.preamble + frame.rate.time_for(size);
        let acknowledgement =
            if frame.is_broadcast() { Time::ZERO } else { settings.sifs + on_air(settings.ack) };
        let length =
            on_air(Bytes(frame.size.0.saturating_add(settings.header.0))) + acknowledgement;
        self.air.transmit(engine, node, frame, length, |hushed| {
            // One whose count ends this very instant cannot hear this frame in time, and collides.
            let state = &mut self.stations[hushed.index()].state;
            if let State::Counting(since, due) = *state
                && due > now
            {
                *state = State::Frozen(
                    (due - since.max(now))
                        .0
                        .cast_unsigned()
                        .div_ceil(settings.slot.0.cast_unsigned())
                        .cast_signed(),
                );
            }
        });
    }

    fn is_due(&self, node: NodeId, time: Time) -> bool {
        matches!(self.stations[node.index()].state, State::Counting(_, due) if due == time)
    }
}

impl Medium for CarrierSense<'_> {
    fn next_time(&self) -> Time {
        self.turns.next_time().min(self.air.next_end())
    }

    fn finish_frames(&mut self, engine: &mut Engine) {
        while let Some((node, attempt)) = self.air.finish(engine) {
            let station = &mut self.stations[node.index()];
            let failures = std::mem::replace(
                station,
                Station { state: State::Idle, failures: 0, retry: None },
            )
            .failures
                + 1;
            if let Attempt::Collided(link) = attempt {
                engine.abandon(link, EventKind::Collided);
                if failures < self.settings.attempts {
                    (station.failures, station.retry) =
                        (failures, Some(engine.world.links[link].to));
                } else {
                    engine.report_failure(link);
                }
            }
            self.woken.push(node);
            self.relieved.extend(self.air.reached_by(node));
        }
    }

    fn has_work(&self, now: Time) -> bool {
        !self.woken.is_empty() || self.turns.next_time() <= now
    }

    fn serve(&mut self, engine: &mut Engine) {
        let now = engine.world.now;
        self.air.take_woken(engine, &mut self.woken);
        while let Some(node) = self.woken.pop() {
            self.contend(engine, node);
        }
        while let Some(node) = self.relieved.pop() {
            self.resume(node, now);
        }
        while let Some(node) = self.turns.pop_due(now) {
            if self.is_due(node, now) {
                self.send(engine, node);
            }
        }
        // Each stale entry would cost the engine an instant of its own.
        while let Some((time, &node)) = self.turns.peek()
            && !self.is_due(node, time)
        {
            self.turns.pop_due(time);
        }
    }

    fn released(&mut self, engine: &mut Engine, link: LinkId) {
        self.air.cut(engine.world.links[link].from);
    }
}
