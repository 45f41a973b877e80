//! A generated log of a campus network.

use super::{Visit, VisitLog};
use crate::scenario::check_time;
use crate::units::{Between, Share, Time};
use crate::{Invalid, Random, limits};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

const HOUR: f64 = 3600.0;
const DAY: f64 = 24.0 * HOUR;
/// Sessions start only in these hours of the day.
const WAKING: std::ops::Range<f64> = 8.0 * HOUR..24.0 * HOUR;
/// How many access points a user frequents. The kth gets a share of the sessions in proportion to 1/k².
const HAUNTS: usize = 5;
/// The mean length of a dropout within a session.
const DROPOUT: f64 = 60.0;

/// Laptop users on a campus. Each has a home building and a few haunts, is away for days at a
/// time, and holds sessions that dropouts break up.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Campus {
    /// How many users.
    users: usize,
    /// How many buildings.
    buildings: usize,
    /// How many access points each has.
    access_points: usize,
    /// The chance that a haunt lies outside the user's home building.
    roaming: Share,
    /// Mean length of a stay on campus.
    present: Time,
    /// Mean length of an absence, log-normal and differing from user to user.
    away: Time,
    /// Mean waking time between sessions, exponential.
    idle: Time,
    /// Mean length of a session, log-normal.
    session: Time,
    /// Mean time between dropouts, exponential.
    association: Time,
    /// The chance of a brief visit to a haunt between two sessions, as when a laptop wakes for a moment.
    brief: Share,
    /// How long such a visit lasts. The log has whole seconds.
    brief_length: Between<Time>,
}

impl Default for Campus {
    fn default() -> Self {
        Self {
            users: 400,
            buildings: 6,
            access_points: 2,
            roaming: Share(0.06),
            present: Time::secs(9 * 86_400),
            away: Time::secs(8 * 86_400),
            idle: Time::secs(156 * 60),
            session: Time::secs(138 * 60),
            association: Time::secs(126 * 60),
            brief: Share(0.0),
            brief_length: Between(Time::secs(1), Time::secs(10)),
        }
    }
}

impl Campus {
    /// Refuses impossible settings for a log of this `duration`.
    pub fn check(&self, duration: Time) -> Result<(), Invalid> {
        for (key, count) in [
            ("users", self.users),
            ("buildings", self.buildings),
            ("access_points", self.access_points),
        ] {
            Invalid::unless(count > 0, key, "must be at least 1")?;
        }
        limits::check(
            "users",
            "nodes",
            self.users as f64 + self.buildings as f64 * self.access_points as f64,
            limits::NODES,
        )?;
        Invalid::unless(self.roaming.0 <= 1.0, "roaming", "must be at most 100%")?;
        Invalid::unless(self.brief.0 <= 1.0, "brief", "must be at most 100%")?;
        let times = [
            ("present", self.present),
            ("away", self.away),
            ("idle", self.idle),
            ("session", self.session),
            ("association", self.association),
            ("brief_length", self.brief_length.1),
        ];
        times.into_iter().try_for_each(|(key, time)| check_time(key, time))?;
        let shortest = (self.association.as_secs() + DROPOUT)
            .min((self.session + self.idle).as_secs())
            .min((self.present + self.away).as_secs());
        limits::check(
            "users",
            "visits",
            self.users as f64 * duration.as_secs() / shortest * (1.0 + self.brief.0),
            limits::CONTACTS,
        )
    }

    /// The log of one such campus, from midnight at time 0.
    pub fn log(&self, duration: Time, seed: u64) -> Result<VisitLog, Invalid> {
        self.check(duration)?;
        let (mut seeds, mut visits) = (Random::stream(seed, "scenario"), Vec::new());
        for user in 0..self.users as u32 {
            self.add_visits(user, duration.as_secs(), seeds.bits(), &mut visits);
        }
        let names = |prefix: &str, count: usize| {
            (0..count).map(|number| format!("{prefix}{number}")).collect()
        };
        VisitLog::new(
            names("user", self.users),
            names("ap", self.buildings * self.access_points),
            visits,
            Time::ZERO..duration,
        )
    }

    fn add_visits(&self, user: u32, duration: f64, seed: u64, visits: &mut Vec<Visit>) {
        // Brief visits have a stream of their own, so that the sessions are the same with any share of them.
        let [random, passing] = &mut ["user", "brief"].map(|name| Random::stream(seed, name));
        let mut visit = |access_point: usize, start: f64, end: f64| {
            let [start, end] = [start, end].map(|time| Time::secs(time as i64));
            visits.push(Visit { user, access_point: access_point as u32, start, end });
        };
        let home = random.below(self.buildings);
        let haunts: [usize; HAUNTS] = std::array::from_fn(|rank| {
            let building = if rank > 0 && random.chance(self.roaming.0) {
                random.below(self.buildings)
            } else {
                home
            };
            building * self.access_points + random.below(self.access_points)
        });
        let (present, away) = (self.present.as_secs(), random.log_normal(self.away.as_secs(), 1.0));
        // At time 0 the user is as a random instant would find them.
        let mut now = if random.chance(present / (present + away)) {
            0.0
        } else {
            random.unit() * random.log_normal(away * std::f64::consts::E, 1.0)
        };
        while now < duration {
            let leaves = duration.min(now + random.exponential(present));
            loop {
                let (since, idle) = (now, random.exponential(self.idle.as_secs()));
                now = after_waking(since, idle);
                if now >= leaves {
                    break;
                }
                let start = after_waking(since, idle * passing.unit()).ceil();
                let (place, length) = (haunts[rank(passing)], self.brief_length.draw(passing));
                if passing.chance(self.brief.0) {
                    visit(place, start, now.min(start + length.as_secs()));
                }
                let (access_point, ends) = (
                    haunts[rank(random)],
                    duration.min(now + random.log_normal(self.session.as_secs(), 1.0)),
                );
                while now < ends {
                    let until = ends.min(now + random.exponential(self.association.as_secs()));
                    visit(access_point, now, until);
                    now = until + 1.0 + random.exponential(DROPOUT);
                }
            }
            now += random.log_normal(away, 1.0);
        }
    }
}

/// The instant at which `length` of waking time has passed since `now`.
fn after_waking(now: f64, length: f64) -> f64 {
    let per_day = WAKING.end - WAKING.start;
    let awake = (now / DAY).floor() * per_day + (now % DAY - WAKING.start).max(0.0) + length;
    (awake / per_day).floor() * DAY + WAKING.start + awake % per_day
}

/// A haunt's rank from 0, by rejection.
fn rank(random: &mut Random) -> usize {
    loop {
        let rank = random.below(HAUNTS);
        if random.chance(1.0 / ((rank + 1) * (rank + 1)) as f64) {
            return rank;
        }
    }
}
