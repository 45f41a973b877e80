//! Nodes whose paths are given, and nodes that do not move.

use super::{Area, Movement, Point, Track};
use crate::units::{Length, Time};
use crate::{Invalid, Random};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Given paths. A node stays where its own ends.
#[derive(Debug, Clone)]
pub struct Recorded {
    /// One for each node.
    pub tracks: Vec<Track>,
    /// How long the recording lasts.
    pub duration: Time,
}

impl Movement for Recorded {
    fn check(&self) -> Result<(), Invalid> {
        Ok(())
    }

    fn nodes(&self) -> Option<usize> {
        Some(self.tracks.len())
    }

    fn duration(&self) -> Option<Time> {
        Some(self.duration)
    }

    fn track(&self, index: usize, duration: Time, _: &mut Random) -> Track {
        let mut track = self.tracks[index].clone();
        track.stay_until(duration.as_secs());
        track
    }
}

/// Nodes that stay where they are put.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Stationary {
    /// Their places as a list of [x, y], used in turn.
    #[serde(default)]
    at: Vec<[Length; 2]>,
    /// Or an area over which they are scattered at random.
    #[serde(default)]
    area: Option<Area>,
}

impl Movement for Stationary {
    fn check(&self) -> Result<(), Invalid> {
        Invalid::unless(
            self.at.is_empty() == self.area.is_some(),
            "at",
            "give either `at` or `area`",
        )?;
        Invalid::unless(
            self.at.iter().flatten().all(|coordinate| coordinate.0 < 1e12),
            "at",
            "must be finite",
        )
    }

    fn track(&self, index: usize, duration: Time, random: &mut Random) -> Track {
        let given = self
            .at
            .iter()
            .cycle()
            .nth(index % self.at.len().max(1))
            .map(|[x, y]| Point { x: x.0, y: y.0 });
        let mut track =
            Track::new(0.0, given.or_else(|| Some(self.area?.draw(random))).unwrap_or_default());
        track.stay_until(duration.as_secs());
        track
    }
}
