//! Degrees of longitude and latitude, and the plane in metres on which nodes move.

use super::Account;
use dtn_sim_core::Invalid;
use dtn_sim_core::scenario::movement::Point;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The Earth's mean radius in metres. A sphere is within 0.6% of the true distance anywhere.
const RADIUS: f64 = 6_371_008.8;
/// Points that are looked at to find the middle of an input, and what it is like.
const SAMPLE: usize = 10_000;

/// What a file's x and y are.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(super) enum Coordinates {
    /// Metres on a plane.
    #[serde(alias = "meters")]
    Metres,
    /// Longitude as x and latitude as y.
    Degrees,
}

/// The latitude and the longitude that become x = 0 and y = 0.
pub(super) type Origin = [f64; 2];

pub(super) fn check_origin(origin: Option<Origin>) -> Result<(), Invalid> {
    let is_sound = origin.is_none_or(|[y, x]| is_on_earth(Point { x, y }));
    Invalid::unless(is_sound, "origin", "must be a latitude and a longitude in degrees")
}

/// Some files count longitude from 0 to 360.
#[inline]
fn is_on_earth(point: Point) -> bool {
    point.y.abs() <= 90.0 && (-180.0..=360.0).contains(&point.x)
}

/// Refuses a place that no file in these coordinates can mean.
#[inline]
pub(super) fn check(point: Point, coordinates: Option<Coordinates>) -> Result<Point, String> {
    let Point { x, y } = point;
    match coordinates {
        _ if !(x.abs() < 1e12 && y.abs() < 1e12) => Err("coordinates must be finite".into()),
        Some(Coordinates::Degrees) if is_on_earth(point) => Ok(point),
        Some(Coordinates::Degrees) if is_on_earth(Point { x: y, y: x }) => {
            Err(format!("there is no latitude {y}; are the latitude and the longitude swapped?"))
        }
        Some(Coordinates::Degrees) => Err(format!(
            "longitude {x} and latitude {y} are not on Earth; if they are metres on a plane, set `coordinates = \"metres\"`"
        )),
        _ => Ok(point),
    }
}

/// Puts the points of one input on the plane.
pub(super) struct Plane<'a> {
    /// The sine and cosine of the origin's latitude, and its longitude, if the points are degrees.
    centre: Option<((f64, f64), f64)>,
    account: &'a Account,
}

impl<'a> Plane<'a> {
    /// For `count` points in paths or lines. Points in degrees are projected about `origin`, which
    /// is their median if it is not given. With no `coordinates`, they are taken as metres.
    pub(super) fn new(
        (points, count): (impl Iterator<Item = Point>, usize),
        coordinates: Option<Coordinates>,
        origin: &mut Option<Origin>,
        account: &'a Account,
    ) -> Self {
        // Pairs of neighbours, so that the steps between them can be seen.
        let stride = (2 * count / SAMPLE).max(2);
        let sample = Vec::from_iter(
            points.enumerate().filter(|(index, _)| index % stride < 2).map(|(_, point)| point),
        );
        if coordinates != Some(Coordinates::Degrees) {
            account.detail("places in metres");
            if coordinates.is_none() && look_like_degrees(&sample) {
                account.doubt("the places are taken as metres, but look like degrees; if x is the longitude and y the latitude, set `coordinates = \"degrees\"`, and otherwise `coordinates = \"metres\"`");
            }
            return Self { centre: None, account };
        }
        let rounded =
            |part: fn(&Point) -> f64| (median(sample.iter().map(part)) * 1e4).round() / 1e4;
        let &mut [latitude, longitude] =
            origin.get_or_insert_with(|| [rounded(|point| point.y), rounded(|point| point.x)]);
        account.detail(format!(
            "places in degrees, projected about latitude {latitude}, longitude {longitude}"
        ));
        Self { centre: Some((libm::sincos(latitude.to_radians()), longitude)), account }
    }

    /// The stereographic projection, which stretches all directions alike, so that a range stays a
    /// circle: by 0.01% at 130 km from the origin, and by 1% at 1,270 km.
    #[inline]
    pub(super) fn place(&self, point: Point) -> Point {
        let Some(((sin_origin, cos_origin), longitude)) = self.centre else { return point };
        let ((sin, cos), (sin_east, cos_east)) =
            (libm::sincos(point.y.to_radians()), libm::sincos((point.x - longitude).to_radians()));
        let stretch = 2.0 / (1.0 + sin_origin * sin + cos_origin * cos * cos_east).max(0.01);
        self.account.count(
            "places over 1,270 km from the origin, where distances are stretched by over 1%",
            (stretch > 1.01).into(),
        );
        Point {
            x: RADIUS * stretch * cos * sin_east,
            y: RADIUS * stretch * (cos_origin * sin - sin_origin * cos * cos_east),
        }
    }
}

pub(super) fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or_default()
}

/// As metres, they would all lie in one room, or move by a finger's breadth.
fn look_like_degrees(sample: &[Point]) -> bool {
    let middle = Point {
        x: median(sample.iter().map(|point| point.x)),
        y: median(sample.iter().map(|point| point.y)),
    };
    let reach = sample.iter().map(|point| point.distance(middle)).fold(0.0, f64::max);
    let step =
        median(sample.windows(2).map(|pair| pair[0].distance(pair[1])).filter(|step| *step > 0.0));
    sample.iter().all(|point| point.x.abs() <= 180.0 && point.y.abs() <= 180.0)
        && reach > 0.0
        && (reach < 3.0 || step < 0.01)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn near_places_are_as_far_apart_as_the_haversine_says() {
        let account = Account::scratch();
        for [latitude, longitude] in [[0.0, 0.0], [53.4, -2.9], [-36.8, 179.99], [78.2, 15.4]] {
            let origin = &mut Some([latitude, longitude]);
            let plane =
                Plane::new((std::iter::empty(), 0), Some(Coordinates::Degrees), origin, &account);
            for step in 0..200 {
                let (turn, out) = (f64::from(step), f64::from(step) * 0.004);
                let here =
                    Point { x: longitude + out * turn.cos(), y: latitude + out * turn.sin() };
                let there = Point {
                    x: here.x + 0.002 * (3.0 * turn).cos(),
                    y: here.y + 0.002 * (3.0 * turn).sin(),
                };
                let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
                let chord = haversine(there.y - here.y)
                    + here.y.to_radians().cos()
                        * there.y.to_radians().cos()
                        * haversine(there.x - here.x);
                let ratio = plane.place(here).distance(plane.place(there))
                    / (2.0 * RADIUS * chord.sqrt().asin());
                assert!((ratio - 1.0).abs() < 1e-4, "{here:?}: {ratio}");
            }
        }
    }
}
