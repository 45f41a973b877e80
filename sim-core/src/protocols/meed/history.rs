//! Estimates of the wait for one link, from when it was up and down: the paper's section 3.6.

use crate::units::Time;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;

/// How the wait for a link is estimated.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Metric {
    /// The expected wait over all history, which never falls while the link is down.
    InfiniteWindow,
    /// The same over the last `window`, reaching back to an up or a down.
    SlidingWindow,
    /// The expected wait of a periodic link, with moving averages as its times up and down.
    Ewma,
    /// The time since the link was last up.
    LastUp,
}

/// When a link's history begins.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Since {
    /// With the run: the time before the first contact counts as time down.
    Start,
    /// With its first contact.
    FirstContact,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Estimator {
    pub(super) metric: Metric,
    pub(super) window: Time,
    pub(super) alpha: f64,
    pub(super) beta: f64,
    pub(super) since: Since,
    pub(super) start: Time,
}

/// An up or a down, with the sum of the squares of all the times down that ended by then.
#[derive(Debug, Clone, Copy)]
struct Change {
    time: Time,
    squares: f64,
}

#[derive(Debug, Clone)]
pub(super) struct History {
    origin: Time,
    is_up: bool,
    last: Change,
    /// For the sliding window: the changes that it can still reach.
    earlier: VecDeque<Change>,
    mean_down: Option<f64>,
    mean_up: Option<f64>,
}

/// Equation 1.
fn expected_wait(squares: f64, observed: Time) -> f64 {
    if observed > Time::ZERO { squares / (2.0 * observed.as_secs()) } else { 0.0 }
}

impl History {
    /// For a link that is about to come up for the first time.
    pub(super) fn new(estimator: &Estimator, now: Time) -> Self {
        let origin = if estimator.since == Since::Start { estimator.start.min(now) } else { now };
        Self {
            origin,
            is_up: false,
            last: Change { time: origin, squares: 0.0 },
            earlier: VecDeque::new(),
            mean_down: None,
            mean_up: None,
        }
    }

    /// The link goes from down to up, or from up to down.
    pub(super) fn flip(&mut self, estimator: &Estimator, now: Time) {
        let lasted = (now - self.last.time).as_secs();
        let (mean, weight) = if self.is_up {
            (&mut self.mean_up, estimator.beta)
        } else {
            (&mut self.mean_down, estimator.alpha)
        };
        if lasted > 0.0 {
            *mean = Some(mean.map_or(lasted, |mean| mean + (1.0 - weight) * (lasted - mean)));
        }
        if estimator.metric == Metric::SlidingWindow {
            self.earlier.push_back(self.last);
            while self.earlier.get(1).is_some_and(|second| second.time <= now - estimator.window) {
                self.earlier.pop_front();
            }
        }
        self.last = Change { time: now, squares: self.squares(now) };
        self.is_up = !self.is_up;
    }

    fn down_for(&self, now: Time) -> f64 {
        if self.is_up { 0.0 } else { (now - self.last.time).as_secs() }
    }

    /// As if the link came up this instant.
    fn squares(&self, now: Time) -> f64 {
        self.last.squares + self.down_for(now) * self.down_for(now)
    }

    /// The estimated wait, in seconds.
    pub(super) fn wait(&self, estimator: &Estimator, now: Time) -> f64 {
        match estimator.metric {
            Metric::InfiniteWindow => {
                let when_last_up = if self.is_up {
                    0.0
                } else {
                    expected_wait(self.last.squares, self.last.time - self.origin)
                };
                expected_wait(self.squares(now), now - self.origin).max(when_last_up)
            }
            Metric::SlidingWindow => {
                let edge = now - estimator.window;
                let before_edge =
                    self.earlier.partition_point(|change| change.time <= edge).saturating_sub(1);
                let first = self
                    .earlier
                    .get(before_edge)
                    .filter(|_| self.last.time > edge)
                    .unwrap_or(&self.last);
                expected_wait(self.squares(now) - first.squares, now - first.time)
            }
            Metric::Ewma => {
                // Until an outage has ended, the one under way is all there is to go by.
                let down = self.mean_down.unwrap_or(self.down_for(now));
                if down > 0.0 {
                    down * down / (2.0 * (down + self.mean_up.unwrap_or(0.0)))
                } else {
                    0.0
                }
            }
            Metric::LastUp => self.down_for(now),
        }
    }
}
