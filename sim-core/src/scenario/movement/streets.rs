//! A street map, and shortest ways through it.

use super::Point;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

/// Streets that join wherever they share a point exactly. Only the largest connected part is kept.
#[derive(Debug, Clone)]
pub struct StreetMap {
    points: Vec<Point>,
    neighbours: Vec<Vec<usize>>,
    /// The points of the largest part.
    pub(super) usable: Vec<usize>,
}

impl StreetMap {
    /// From lines of points.
    pub fn new(lines: &[Vec<Point>]) -> Self {
        let (mut map, mut numbers) = (
            Self { points: Vec::new(), neighbours: Vec::new(), usable: Vec::new() },
            BTreeMap::new(),
        );
        for ends in lines.iter().flat_map(|line| line.windows(2)) {
            let [a, b] = [ends[0], ends[1]].map(|point| {
                *numbers
                    .entry([point.x, point.y].map(|coordinate| (coordinate + 0.0).to_bits()))
                    .or_insert_with(|| {
                        map.points.push(point);
                        map.neighbours.push(Vec::new());
                        map.points.len() - 1
                    })
            });
            map.neighbours[a].push(b);
            map.neighbours[b].push(a);
        }
        let mut seen = vec![false; map.points.len()];
        for first in 0..seen.len() {
            let mut part =
                Vec::from_iter((!std::mem::replace(&mut seen[first], true)).then_some(first));
            let mut next = 0;
            while let Some(&point) = part.get(next) {
                part.extend(
                    map.neighbours[point]
                        .iter()
                        .filter(|&&other| !std::mem::replace(&mut seen[other], true)),
                );
                next += 1;
            }
            if part.len() > map.usable.len() {
                map.usable = part;
            }
        }
        map
    }

    /// How many points lie in the largest part, and how many are cut off from it.
    pub fn coverage(&self) -> (usize, usize) {
        (self.usable.len(), self.points.len() - self.usable.len())
    }

    /// How far the furthest of `places` is from a point of the largest part.
    pub fn furthest<'a>(&self, places: impl Iterator<Item = &'a Point>) -> f64 {
        let off = |place: &Point| Some(self.points.get(self.nearest(*place))?.distance(*place));
        places.filter_map(off).fold(0.0, f64::max)
    }

    pub(super) fn point(&self, index: usize) -> Point {
        self.points[index]
    }

    pub(super) fn nearest(&self, place: Point) -> usize {
        self.usable
            .iter()
            .copied()
            .min_by(|&a, &b| {
                self.points[a].distance(place).total_cmp(&self.points[b].distance(place))
            })
            .unwrap_or_default()
    }

    /// The points after `from` on the shortest way to `to`, by A*.
    pub(super) fn way(&self, from: usize, to: usize) -> Vec<Point> {
        let mut reached = vec![(f64::INFINITY, from); self.points.len()];
        // The bits of floats that are not negative sort as the floats do.
        let entry = |point: usize, gone: f64| {
            Reverse(((gone + self.points[point].distance(self.points[to])).to_bits(), point))
        };
        let mut open = BinaryHeap::from([entry(from, 0.0)]);
        reached[from].0 = 0.0;
        while let Some(Reverse((_, here))) = open.pop().filter(|Reverse((_, here))| *here != to) {
            for &next in &self.neighbours[here] {
                let gone = reached[here].0 + self.points[here].distance(self.points[next]);
                if gone < reached[next].0 {
                    reached[next] = (gone, here);
                    open.push(entry(next, gone));
                }
            }
        }
        let backwards = std::iter::successors(Some(to), |&point| Some(reached[point].1))
            .take_while(|&point| point != from);
        let mut way: Vec<Point> = backwards.map(|point| self.points[point]).collect();
        way.reverse();
        way
    }
}
