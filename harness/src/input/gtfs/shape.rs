//! The line that a trip follows, and where its stops lie along it.

use dtn_sim_core::scenario::movement::Point;

/// Degrees to metres on a plane through one place, which serves across a city.
pub(super) struct Projection {
    latitude: f64,
    longitude: f64,
}

impl Projection {
    pub(super) fn around(latitude: f64, longitude: f64) -> Self {
        Self { latitude, longitude }
    }

    pub(super) fn place(&self, latitude: f64, longitude: f64) -> Point {
        const METRES_PER_DEGREE: f64 = 111_195.0;
        let east = libm::remainder(longitude - self.longitude, 360.0)
            * libm::cos(self.latitude.to_radians());
        Point { x: east * METRES_PER_DEGREE, y: (latitude - self.latitude) * METRES_PER_DEGREE }
    }
}

/// A place, with the feed's own measure of how far along it is. That may be in any unit.
pub(super) type Marked = (Point, Option<f64>);

pub(super) struct Shape {
    points: Vec<Marked>,
    /// The metres from the start to each point.
    along: Vec<f64>,
}

impl Shape {
    /// `points` must not be empty.
    pub(super) fn new(mut points: Vec<Marked>) -> Self {
        if let [only] = points[..] {
            points.push(only);
        }
        let steps = points.windows(2).scan(0.0, |sum, pair| {
            *sum += pair[0].0.distance(pair[1].0);
            Some(*sum)
        });
        Self { along: std::iter::once(0.0).chain(steps).collect(), points }
    }

    /// The metres along the shape of each stop, never decreasing.
    pub(super) fn locate(&self, stops: &[Marked]) -> Vec<f64> {
        let marks = |places: &[Marked]| {
            places
                .iter()
                .map(|place| place.1)
                .collect::<Option<Vec<f64>>>()
                .filter(|marks| marks.is_sorted())
        };
        let mut located = match marks(&self.points).zip(marks(stops)) {
            Some((ours, theirs)) if ours.first() < ours.last() => {
                theirs.iter().map(|&mark| interpolate(&ours, &self.along, mark)).collect()
            }
            _ => self.match_in_order(stops),
        };
        for index in 1..located.len() {
            located[index] = located[index].max(located[index - 1]);
        }
        located
    }

    /// The segments, in order, that are nearest to the stops in sum. The nearest for each stop
    /// alone would go wrong where a route loops or comes back along the same street.
    fn match_in_order(&self, stops: &[Marked]) -> Vec<f64> {
        let segments = self.points.len() - 1;
        let (mut totals, mut choices) = (vec![0.0; segments], Vec::new());
        for &(stop, _) in stops {
            let mut best_before = (f64::INFINITY, 0);
            let choice = |segment: usize| {
                best_before = if totals[segment] < best_before.0 {
                    (totals[segment], segment)
                } else {
                    best_before
                };
                totals[segment] = best_before.0 + self.nearest(segment, stop).1;
                best_before.1 as u32
            };
            choices.push((0..segments).map(choice).collect::<Vec<u32>>());
        }
        let mut segment =
            (0..segments).min_by(|&a, &b| totals[a].total_cmp(&totals[b])).unwrap_or_default();
        let mut located = vec![0.0; stops.len()];
        for (index, before) in choices.iter().enumerate().rev() {
            located[index] = self.nearest(segment, stops[index].0).0;
            segment = before[segment] as usize;
        }
        located
    }

    /// How far along the point of `segment` nearest to `place` is, and how far from it.
    fn nearest(&self, segment: usize, place: Point) -> (f64, f64) {
        let (from, to, length) = (
            self.points[segment].0,
            self.points[segment + 1].0,
            self.along[segment + 1] - self.along[segment],
        );
        let projected = (place.x - from.x) * (to.x - from.x) + (place.y - from.y) * (to.y - from.y);
        let share =
            if length > 0.0 { (projected / (length * length)).clamp(0.0, 1.0) } else { 0.0 };
        (self.along[segment] + share * length, from.towards(to, share).distance(place))
    }

    pub(super) fn len(&self) -> usize {
        self.points.len()
    }

    pub(super) fn distances(&self) -> &[f64] {
        &self.along
    }

    /// The timed path of a vehicle that is so many metres along at each of these times.
    pub(super) fn follow(&self, schedule: &[(f64, f64)]) -> Vec<(f64, Point)> {
        let mut path =
            Vec::from_iter(schedule.first().map(|&(time, distance)| (time, self.at(distance))));
        for pair in schedule.windows(2) {
            let [(leaves, from), (arrives, to)] = [pair[0], pair[1]];
            let passed = (self.along.partition_point(|&along| along <= from)..self.along.len())
                .take_while(|&index| self.along[index] < to);
            path.extend(passed.map(|index| {
                (
                    leaves + (arrives - leaves) * (self.along[index] - from) / (to - from),
                    self.points[index].0,
                )
            }));
            path.push((arrives, self.at(to)));
        }
        path
    }

    fn at(&self, distance: f64) -> Point {
        let (segment, share) = bracket(&self.along, distance);
        self.points[segment].0.towards(self.points[segment + 1].0, share)
    }
}

/// The interval of `sorted` that holds `value`, and how far through it that is.
fn bracket(sorted: &[f64], value: f64) -> (usize, f64) {
    let index = sorted.partition_point(|&other| other < value).clamp(1, sorted.len() - 1) - 1;
    let width = sorted[index + 1] - sorted[index];
    (index, if width > 0.0 { ((value - sorted[index]) / width).clamp(0.0, 1.0) } else { 0.0 })
}

fn interpolate(xs: &[f64], ys: &[f64], x: f64) -> f64 {
    let (index, share) = bracket(xs, x);
    ys[index] + (ys[index + 1] - ys[index]) * share
}
