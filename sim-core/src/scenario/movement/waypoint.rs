//! Random waypoint, in its steady state from the first instant.

use super::{Area, Movement, Track};
use crate::units::{Between, Speed, Time};
use crate::{Invalid, Random};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Each node goes straight to a random point, pauses, and picks the next.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct RandomWaypoint {
    /// Where the points lie.
    area: Area,
    /// Speed on a leg.
    speed: Between<Speed>,
    /// Pause at each point.
    #[serde(default)]
    pause: Between<Time>,
}

pub(super) fn check_pace(speed: Between<Speed>, pause: Between<Time>) -> Result<(), Invalid> {
    let cause = "must be finite and above 0: with speeds down to 0 the nodes slow down for ever";
    Invalid::unless(speed.0.0 > 0.0 && speed.1.0.is_finite(), "speed", cause)?;
    Invalid::unless(pause.1 < Time::NEVER, "pause", "must be finite")
}

impl RandomWaypoint {
    /// A node as a random instant would find it: on a leg or in a pause, with a chance in
    /// proportion to how long that lasts. Each is proposed by its longest possible mean time, and
    /// accepted by how much of that the one drawn takes.
    fn steady_start(&self, random: &mut Random) -> Track {
        let (slow, fast) = (self.speed.0.0, self.speed.1.0);
        let log_ratio = libm::log(fast / slow);
        let mean_slowness = if slow == fast { 1.0 / slow } else { log_ratio / (fast - slow) };
        let (longest_leg, longest_pause) =
            (self.area.diagonal() * mean_slowness, self.pause.1.as_secs());
        loop {
            let (from, to) = (self.area.draw(random), self.area.draw(random));
            if random.chance(longest_pause / (longest_pause + longest_leg)) {
                let pause = self.pause.draw(random).as_secs();
                if random.chance(pause / longest_pause) {
                    let mut track = Track::new(0.0, from);
                    track.stay_until(pause * random.unit());
                    return track;
                }
            } else if random.chance(from.distance(to) / self.area.diagonal()) {
                let mut track = Track::new(0.0, from.towards(to, random.unit()));
                // Slow legs last longer, so the speed's density goes as 1 / v.
                track.travel(to, slow * libm::exp(log_ratio * random.unit()));
                track.stay_until(track.now() + self.pause.draw(random).as_secs());
                return track;
            }
        }
    }
}

impl Movement for RandomWaypoint {
    fn check(&self) -> Result<(), Invalid> {
        check_pace(self.speed, self.pause)
    }

    fn track(&self, _: usize, duration: Time, random: &mut Random) -> Track {
        let mut track = self.steady_start(random);
        while track.now() < duration.as_secs() && !track.is_full() {
            track.travel(self.area.draw(random), self.speed.draw(random).0);
            track.stay_until(track.now() + self.pause.draw(random).as_secs());
        }
        track
    }
}
