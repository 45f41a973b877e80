//! When a fixed link is up.

use crate::scenario::check_time;
use crate::units::Time;
use crate::{Invalid, Random, limits};

#[derive(Debug, Clone, Copy)]
pub(super) struct Timetable<'a> {
    pub(super) up: &'a [[Time; 2]],
    pub(super) every: Option<Time>,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Availability<'a> {
    /// Exponential times up and down, in their steady state from time 0.
    Random {
        uptime: f64,
        cycle: Time,
    },
    Timetable(Timetable<'a>),
}

impl Availability<'_> {
    pub(super) fn check(self, duration: Time) -> Result<(), Invalid> {
        let key = match self {
            Self::Random { uptime, cycle } => {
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
            Self::Random { uptime, cycle } => {
                let (mut now, mut is_up) = (Time::ZERO, random.chance(uptime));
                while now < duration {
                    let until = now
                        + Time::from_secs(random.exponential(
                            cycle.as_secs() * if is_up { uptime } else { 1.0 - uptime },
                        ));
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
