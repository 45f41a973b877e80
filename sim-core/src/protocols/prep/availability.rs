//! A link's average availability: the paper's section 2.1.

use crate::units::Time;
use std::collections::VecDeque;

/// The periods for which a link has been up since it was discovered.
#[derive(Debug, Clone)]
pub(super) struct Availability {
    discovered: Time,
    /// Those that have ended, and may still be in the window.
    periods: VecDeque<(Time, Time)>,
    up_since: Option<Time>,
}

impl Availability {
    /// For a link that comes up `now`.
    pub(super) fn new(now: Time) -> Self {
        Self { discovered: now, periods: VecDeque::new(), up_since: Some(now) }
    }

    pub(super) fn up(&mut self, now: Time) {
        self.up_since = Some(now);
    }

    pub(super) fn down(&mut self, now: Time, window: Time) {
        self.periods.extend(self.up_since.take().map(|since| (since, now)));
        while self.periods.pop_front_if(|(_, end)| *end < now - window).is_some() {}
    }

    pub(super) fn down_for(&self, now: Time) -> Time {
        self.periods
            .back()
            .filter(|_| self.up_since.is_none())
            .map_or(Time::ZERO, |&(_, end)| now - end)
    }

    /// T_up / T_i, where T_i is the lesser of the link's age and the window.
    pub(super) fn average(&self, now: Time, window: Time) -> f64 {
        let from = self.discovered.max(now - window);
        let periods = self.periods.iter().copied().chain(self.up_since.map(|since| (since, now)));
        let up: i64 = periods.map(|(start, end)| (end - start.max(from)).0.max(0)).sum();
        if now > from { up as f64 / (now - from).0 as f64 } else { 1.0 }
    }
}
