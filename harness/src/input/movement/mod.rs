//! Movement from files: recordings, and street maps.

mod recordings;
mod wkt;

use super::Source;
use crate::error::{Checked, note};
use dtn_sim_core::Invalid;
use dtn_sim_core::scenario::movement::{
    FixedRoutes, Movement, Pace, Point, ShortestPaths, StreetMap,
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

pub(crate) use recordings::Recording;

/// One file, or several.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected a path or a list of paths")]
enum Paths {
    One(PathBuf),
    Many(Vec<PathBuf>),
}

impl Paths {
    fn lines(&self) -> Checked<Vec<Vec<Point>>> {
        let paths = match self {
            Self::One(path) => std::slice::from_ref(path),
            Self::Many(paths) => paths,
        };
        Ok(paths
            .iter()
            .map(|path| wkt::read(&Source::file(path)))
            .collect::<Checked<Vec<_>>>()?
            .concat())
    }
}

/// The least x and the greatest y of a map.
pub(crate) fn top_left(paths: Vec<PathBuf>) -> Checked<[f64; 2]> {
    let corner = |[x, y]: [f64; 2], point: &Point| [x.min(point.x), y.max(point.y)];
    Ok(Paths::Many(paths)
        .lines()?
        .iter()
        .flatten()
        .fold([f64::INFINITY, f64::NEG_INFINITY], corner))
}

/// Each node takes the shortest way along the streets to a random point, and pauses there.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Streets {
    /// The map: a WKT file of lines in metres, or several.
    path: Paths,
}

impl Streets {
    fn map(&self) -> Checked<StreetMap> {
        let map = StreetMap::new(&self.path.lines()?);
        if let (kept, cut_off @ 1..) = map.coverage() {
            note(format!(
                "{cut_off} points of the map are not joined to its largest part, of {kept}, and are left out"
            ));
        }
        Ok(map)
    }

    pub(crate) fn load(self, pace: Pace) -> Result<Box<dyn Movement>, Invalid> {
        Ok(Box::new(ShortestPaths { map: self.map()?, pace }))
    }
}

/// Nodes go from stop to stop of a fixed route, each from a random one.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Route {
    /// A WKT file with a line of stops for each route. Nodes take the routes in turn.
    path: Paths,
    /// The streets to keep to between stops, as { path = ... }. Default: go straight.
    #[serde(default)]
    map: Option<Streets>,
    /// After the last stop, go on to the first. Default: turn back.
    #[serde(default)]
    circular: bool,
}

impl Route {
    pub(crate) fn load(self, pace: Pace) -> Result<Box<dyn Movement>, Invalid> {
        let map = self
            .map
            .as_ref()
            .map(Streets::map)
            .transpose()
            .map_err(|error| Invalid::from(error).within("map"))?;
        Ok(Box::new(FixedRoutes::new(&self.path.lines()?, map.as_ref(), self.circular, pace)?))
    }
}
