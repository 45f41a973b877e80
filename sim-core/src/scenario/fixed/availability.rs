//! When a fixed link is up.

use crate::scenario::check_time;
use crate::units::Time;
use crate::{Invalid, Random, limits};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How the lengths of outages are distributed about their mean.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Outages {
    /// The outage so far says nothing of the rest.
    #[default]
    Exponential,
    /// All alike.
    Constant,
    /// From nothing to twice the mean.
    Uniform,
    /// Most are short, and one that has lasted will last.
    LogNormal,
}

impl Outages {
    fn draw(self, mean: f64, sigma: f64, random: &mut Random) -> f64 {
        match self {
            Self::Exponential => random.exponential(mean),
            Self::Constant => mean,
            Self::Uniform => 2.0 * mean * random.unit(),
            Self::LogNormal => random.log_normal(mean, sigma),
        }
    }

    /// What is left of the outage in which a random instant falls: more often a long one.
    fn draw_rest(self, mean: f64, sigma: f64, random: &mut Random) -> f64 {
        let whole = match self {
            Self::Exponential => return random.exponential(mean),
            Self::Constant => mean,
            Self::Uniform => 2.0 * mean * random.unit().sqrt(),
            Self::LogNormal => random.log_normal(mean * libm::exp(sigma * sigma), sigma),
        };
        whole * random.unit()
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Timetable<'a> {
    pub(super) up: &'a [[Time; 2]],
    pub(super) every: Option<Time>,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Availability<'a> {
    /// Exponential times up between the outages, in their steady state from time 0.
    Random {
        uptime: f64,
        cycle: Time,
        outages: Outages,
        sigma: f64,
    },
    Timetable(Timetable<'a>),
}

impl Availability<'_> {
    pub(super) fn check(self, duration: Time) -> Result<(), Invalid> {
        let key = match self {
            Self::Random { uptime, cycle, sigma, .. } => {
                Invalid::unless(
                    (0.0..=3.0).contains(&sigma),
                    "outage_sigma",
                    "must be from 0 to 3",
                )?;
                Invalid::unless(uptime <= 1.0, "uptime", "must be at most 100%")?;
                check_time("cycle", cycle).map(|()| "cycle")?
            }
            Self::Timetable(Timetable { up, every }) => {
                Invalid::unless(
                    up.iter().all(|[from, to]| from < to),
                    "up",
                    "each period must end after it starts",
                )?;
                every.map_or(Ok(()), |every| check_time("every", every)).map(|()| "every")?
            }
        };
        limits::check(key, "contacts", self.periods(duration), limits::CONTACTS)
    }

    /// About how often the link comes up.
    pub(super) fn periods(self, duration: Time) -> f64 {
        match self {
            Self::Random { uptime: 0.0 | 1.0, .. } => 1.0,
            Self::Random { cycle, .. } => duration.as_secs() / cycle.as_secs(),
            Self::Timetable(Timetable { up, every }) => {
                up.len() as f64 * every.map_or(1.0, |every| duration.as_secs() / every.as_secs())
            }
        }
    }

    /// Calls `up` with the start and the end of each period.
    pub(super) fn each_period(
        self,
        duration: Time,
        random: &mut Random,
        mut up: impl FnMut(Time, Time),
    ) {
        match self {
            Self::Random { uptime: 0.0, .. } => {}
            Self::Random { uptime: 1.0, .. } => up(Time::ZERO, duration),
            Self::Random { uptime, cycle, outages, sigma } => {
                let (mut now, mut is_up) = (Time::ZERO, random.chance(uptime));
                let (mean_down, mut is_first) = (cycle.as_secs() * (1.0 - uptime), true);
                while now < duration {
                    let until = now
                        + Time::from_secs(match (is_up, std::mem::take(&mut is_first)) {
                            (true, _) => random.exponential(cycle.as_secs() * uptime),
                            (false, true) => outages.draw_rest(mean_down, sigma, random),
                            (false, false) => outages.draw(mean_down, sigma, random),
                        });
                    if is_up {
                        up(now, until);
                    }
                    (now, is_up) = (until, !is_up);
                }
            }
            Self::Timetable(Timetable { up: periods, every }) => {
                let repeats =
                    std::iter::successors(Some(Time::ZERO), |&start| Some(start + every?))
                        .take_while(|&start| start < duration && !periods.is_empty());
                repeats.for_each(|start| {
                    periods.iter().for_each(|&[from, to]| up(start + from, start + to))
                });
            }
        }
    }
}
