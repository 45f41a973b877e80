//! Movement along streets: to random places, or round a fixed route.

use super::waypoint::check_pace;
use super::{Movement, Point, StreetMap, Track};
use crate::units::{Between, Speed, Time};
use crate::{Invalid, Random};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How fast nodes go from stop to stop.
#[derive(Debug, Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Pace {
    /// Speed from one stop to the next.
    speed: Between<Speed>,
    /// Pause at each stop.
    #[serde(default)]
    pause: Between<Time>,
    /// How long the nodes have been moving when the run starts.
    #[serde(default)]
    warm_up: Time,
}

impl Pace {
    fn check(self) -> Result<(), Invalid> {
        Invalid::unless(self.warm_up < Time::NEVER, "warm_up", "must be finite")?;
        check_pace(self.speed, self.pause)
    }

    /// From `start`, along each way that `next` gives.
    fn track(
        self,
        start: Point,
        duration: Time,
        random: &mut Random,
        mut next: impl FnMut(&mut Random) -> Vec<Point>,
    ) -> Track {
        let mut track = Track::new(-self.warm_up.as_secs(), start);
        while track.now() < duration.as_secs() && !track.is_full() {
            let speed = self.speed.draw(random).0;
            next(random).into_iter().for_each(|point| track.travel(point, speed));
            track.stay_until(track.now() + self.pause.draw(random).as_secs());
        }
        track
    }
}

/// Each node takes the shortest way to a random point of the map, and pauses there.
#[derive(Debug, Clone)]
pub struct ShortestPaths {
    /// The streets.
    pub map: StreetMap,
    /// The speed and pauses.
    pub pace: Pace,
}

impl Movement for ShortestPaths {
    fn check(&self) -> Result<(), Invalid> {
        Invalid::unless(self.map.usable.len() > 1, "path", "the map has no street")?;
        self.pace.check()
    }

    fn track(&self, _: usize, duration: Time, random: &mut Random) -> Track {
        let draw = |random: &mut Random| self.map.usable[random.below(self.map.usable.len())];
        let mut here = draw(random);
        self.pace.track(self.map.point(here), duration, random, |random| {
            let there = draw(random);
            self.map.way(std::mem::replace(&mut here, there), there)
        })
    }
}

/// Nodes go from stop to stop of a route, each from a random one.
#[derive(Debug, Clone)]
pub struct FixedRoutes {
    /// For each route, the way to each stop from the one before.
    routes: Vec<Vec<Vec<Point>>>,
    pace: Pace,
}

impl FixedRoutes {
    /// Routes as lists of stops, which nodes take in turn. They go straight between stops, or by the
    /// shortest way on `map`. After the last they go to the first if `circular`, and otherwise back.
    pub fn new(
        routes: &[Vec<Point>],
        map: Option<&StreetMap>,
        circular: bool,
        pace: Pace,
    ) -> Result<Self, Invalid> {
        let sound = |stops: &Vec<Point>| stops.iter().any(|stop| *stop != stops[0]);
        Invalid::unless(
            !routes.is_empty() && routes.iter().all(sound),
            "path",
            "a route needs at least two stops",
        )?;
        Invalid::unless(
            map.is_none_or(|map| map.usable.len() > 1),
            "map",
            "the map has no street",
        )?;
        let way = |from: Point, to: Point| {
            map.map_or_else(
                || vec![to],
                |map| {
                    [
                        vec![map.point(map.nearest(from))],
                        map.way(map.nearest(from), map.nearest(to)),
                    ]
                    .concat()
                },
            )
        };
        let ways = |stops: &Vec<Point>| {
            let back = stops[1..stops.len() - 1].iter().rev().filter(|_| !circular);
            let round: Vec<Point> =
                stops.iter().chain(back).chain(stops.first()).copied().collect();
            round
                .windows(2)
                .filter(|ends| ends[0] != ends[1])
                .map(|ends| way(ends[0], ends[1]))
                .collect()
        };
        Ok(Self { routes: routes.iter().map(ways).collect(), pace })
    }
}

impl Movement for FixedRoutes {
    fn check(&self) -> Result<(), Invalid> {
        self.pace.check()
    }

    fn track(&self, index: usize, duration: Time, random: &mut Random) -> Track {
        let route = &self.routes[index % self.routes.len()];
        let mut ways = route.iter().cycle().skip(random.below(route.len()));
        let start = ways.next().and_then(|way| way.last().copied()).unwrap_or_default();
        self.pace.track(start, duration, random, |_| ways.next().cloned().unwrap_or_default())
    }
}
