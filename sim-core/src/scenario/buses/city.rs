//! A generated bus timetable.

use super::{Timetable, Trip};
use crate::scenario::movement::Point;
use crate::units::{Between, Length, Share, Speed, Time};
use crate::{Invalid, Random, limits};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

const HOUR: f64 = 3600.0;
/// Shifts lie between these hours.
const SERVICE: (f64, f64) = (5.0 * HOUR, 24.0 * HOUR);
/// The length of the downtown street that all routes share.
const DOWNTOWN: f64 = 1000.0;

/// Routes that fan out from one downtown street. Each bus works one shift of round trips, on the
/// trunk route at least once and on others in between.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct City {
    /// How many buses.
    buses: usize,
    /// How many routes, the trunk among them.
    routes: usize,
    /// The share of a bus's further round trips that are on the trunk.
    trunk_share: Share,
    /// The length of a route.
    length: Between<Length>,
    /// The mean speed of a trip, stops included.
    speed: Between<Speed>,
    /// The length of a shift.
    shift: Between<Time>,
    /// The wait at either end of a route.
    turnaround: Between<Time>,
}

impl Default for City {
    fn default() -> Self {
        Self {
            buses: 36,
            routes: 6,
            trunk_share: Share(0.5),
            length: Between(Length(10_000.0), Length(20_000.0)),
            speed: Between(Speed(4.5), Speed(7.0)),
            shift: Between(Time::secs(3600), Time::secs(15 * 3600)),
            turnaround: Between(Time::secs(60), Time::secs(300)),
        }
    }
}

impl City {
    /// Refuses impossible settings.
    pub fn check(&self) -> Result<(), Invalid> {
        Invalid::unless((1..=10_000).contains(&self.buses), "buses", "must be from 1 to 10000")?;
        Invalid::unless((1..=10_000).contains(&self.routes), "routes", "must be from 1 to 10000")?;
        Invalid::unless(self.trunk_share.0 <= 1.0, "trunk_share", "must be at most 100%")?;
        Invalid::unless(
            self.length.0.0 > DOWNTOWN && self.length.1.0.is_finite(),
            "length",
            "must be above 1 km and finite",
        )?;
        Invalid::unless(
            self.speed.0.0 > 0.0 && self.speed.1.0.is_finite(),
            "speed",
            "must be above 0 and finite",
        )?;
        Invalid::unless(
            self.shift.1.as_secs() <= SERVICE.1 - SERVICE.0,
            "shift",
            "must be at most 19 h",
        )?;
        Invalid::unless(self.turnaround.1 < Time::NEVER, "turnaround", "must be finite")?;
        limits::check(
            "speed",
            "trips",
            self.buses as f64 * self.shift.mean() * self.speed.mean() / self.length.mean(),
            limits::LEGS / 10,
        )
    }

    /// One such city's timetable, in which the trunk route is called `trunk`.
    pub fn timetable(&self, trunk: &str, seed: u64) -> Result<Timetable, Invalid> {
        self.check()?;
        let random = &mut Random::stream(seed, "scenario");
        let routes: Vec<[Point; 3]> =
            (0..self.routes).map(|route| self.route(route, random)).collect();
        let mut trips = Vec::new();
        for bus in 0..self.buses {
            let shift = self.shift.draw(random).as_secs();
            let mut now = random.between(SERVICE.0, SERVICE.1 - shift);
            let (ends, mut trunk_at) = (now + shift, Some(now + shift * random.unit()));
            while now < ends || trunk_at.is_some() {
                let on_trunk = trunk_at.take_if(|at| *at <= now + HOUR).is_some()
                    || random.chance(self.trunk_share.0)
                    || self.routes == 1;
                let route = if on_trunk { 0 } else { 1 + random.below(self.routes - 1) };
                let [centre, corner, terminus] = routes[route];
                for stops in [[centre, corner, terminus], [terminus, corner, centre]] {
                    let (speed, mut here) = (self.speed.draw(random).0, stops[0]);
                    let path = stops.map(|stop| {
                        now += std::mem::replace(&mut here, stop).distance(stop) / speed;
                        (now, stop)
                    });
                    let route = if on_trunk { trunk.into() } else { format!("{trunk}+{route}") };
                    trips.push(Trip { route, block: format!("bus{bus:02}"), path: path.into() });
                    now += self.turnaround.draw(random).as_secs();
                }
            }
        }
        Ok(Timetable { trips })
    }

    /// Up the downtown street, and then off at its own angle.
    fn route(&self, index: usize, random: &mut Random) -> [Point; 3] {
        let angle = std::f64::consts::PI * (index as f64 + 0.5) / self.routes as f64;
        let reach = self.length.draw(random).0 - DOWNTOWN;
        let terminus =
            Point { x: reach * libm::cos(angle), y: DOWNTOWN + reach * libm::sin(angle) };
        [Point::default(), Point { x: 0.0, y: DOWNTOWN }, terminus]
    }
}
