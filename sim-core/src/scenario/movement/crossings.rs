//! Exact contact times between moving nodes.
//!
//! Time is cut into slabs. In each, a grid finds the pairs whose paths come close, and a quadratic
//! gives the instants at which two legs cross the range. Slabs only select pairs: the times depend
//! on the legs alone.

use super::track::{Leg, Point, Track};
use crate::plan::NodeId;
use multiversion::multiversion;

/// Where one node goes during a slab, widened by half its range.
#[derive(Clone, Copy)]
struct Bounds<'a> {
    node: NodeId,
    range: f64,
    low: Point,
    high: Point,
    legs: &'a [Leg],
}

/// Reports each stretch of time, starting before `duration`, in which two legs are within the
/// smaller of their nodes' ranges. Stops if `report` returns false.
pub(super) fn find(
    tracks: &[Track],
    ranges: &[f64],
    duration: f64,
    mut report: impl FnMut(NodeId, NodeId, f64, f64) -> bool,
) {
    let slabs = slab_count(tracks, ranges, duration);
    let mut rest: Vec<&[Leg]> = tracks.iter().map(Track::legs).collect();
    let (mut boxes, mut grid, mut going) = (Vec::new(), Grid::default(), true);
    for slab in 0..slabs {
        let [start, end] = [slab, slab + 1].map(|edge| duration * edge as f64 / slabs as f64);
        boxes.clear();
        for (node, legs) in NodeId::all(tracks.len()).zip(&mut rest) {
            *legs = &legs[legs.iter().take_while(|leg| leg.end <= start).count()..];
            let legs = &legs[..legs.iter().take_while(|leg| leg.start < end).count()];
            boxes.extend(bounds(node, ranges[node.index()], legs, start, end));
        }
        // A contact belongs to the slab in which it starts; the first also has any from before.
        let own = if slab == 0 { f64::NEG_INFINITY } else { start }..end;
        grid.overlaps(&boxes, |a, b| {
            for (up, down) in crossings(a, b).filter(|(up, _)| own.contains(up)) {
                going &= report(a.node, b.node, up, down);
            }
        });
        if !going {
            return;
        }
    }
}

/// Enough slabs that in each a node covers about half the distance between nodes, or the range.
fn slab_count(tracks: &[Track], ranges: &[f64], duration: f64) -> usize {
    let (mut distance, mut legs) = (0.0, 0);
    let mut extent = Extent::default();
    for leg in tracks.iter().flat_map(Track::legs).filter(|leg| leg.start < duration) {
        let last = leg.at(leg.end.min(duration));
        (distance, legs) = (distance + leg.from.distance(last), legs + 1);
        extent.add(leg.from);
        extent.add(last);
    }
    let nodes = tracks.len() as f64;
    let spacing = (extent.high.x - extent.low.x).max(extent.high.y - extent.low.y) / nodes.sqrt();
    let stride = ranges.iter().fold(spacing / 2.0, |stride, &range| stride.max(range));
    // Also a few legs a slab at most, so that its bounds are tight.
    ((distance / nodes / stride).max(legs as f64 / nodes / 8.0) as usize).max(1)
}

#[derive(Clone, Copy)]
struct Extent {
    low: Point,
    high: Point,
}

impl Default for Extent {
    fn default() -> Self {
        Self { low: Point { x: f64::MAX, y: f64::MAX }, high: Point { x: f64::MIN, y: f64::MIN } }
    }
}

impl Extent {
    #[inline]
    fn add(&mut self, point: Point) {
        let least = |a: f64, b: f64| if a < b { a } else { b };
        let most = |a: f64, b: f64| if a > b { a } else { b };
        self.low = Point { x: least(self.low.x, point.x), y: least(self.low.y, point.y) };
        self.high = Point { x: most(self.high.x, point.x), y: most(self.high.y, point.y) };
    }
}

#[inline]
fn bounds(node: NodeId, range: f64, legs: &[Leg], start: f64, end: f64) -> Option<Bounds<'_>> {
    let mut extent = Extent::default();
    for leg in legs {
        extent.add(leg.at(leg.start.max(start)));
        extent.add(leg.at(leg.end.min(end)));
    }
    // A little over half, so that rounding cannot hide a pair that is exactly in range.
    let margin = range * 0.501;
    let low = Point { x: extent.low.x - margin, y: extent.low.y - margin };
    let high = Point { x: extent.high.x + margin, y: extent.high.y + margin };
    (!legs.is_empty()).then_some(Bounds { node, range, low, high, legs })
}

/// The times in range of each two legs of `a` and `b` that share time.
#[inline]
fn crossings<'a>(a: &Bounds<'a>, b: &Bounds<'a>) -> impl Iterator<Item = (f64, f64)> + 'a {
    let range = a.range.min(b.range);
    let (mut ours, mut theirs) = (a.legs, b.legs);
    let pairs = std::iter::from_fn(move || {
        let pair = (ours.first()?, theirs.first()?);
        if pair.0.end <= pair.1.end {
            ours = &ours[1..]
        } else {
            theirs = &theirs[1..]
        }
        Some(pair)
    });
    pairs.filter_map(move |(a, b)| in_range(a, b, range))
}

/// Solves |p + v t| = range for the relative position p and velocity v.
#[inline]
fn in_range(a: &Leg, b: &Leg, range: f64) -> Option<(f64, f64)> {
    let (start, end) = (a.start.max(b.start), a.end.min(b.end));
    let (here, there) = (a.at(start), b.at(start));
    let (px, py) = (there.x - here.x, there.y - here.y);
    let (vx, vy) = (b.velocity.x - a.velocity.x, b.velocity.y - a.velocity.y);
    let speed2 = vx * vx + vy * vy;
    if speed2 == 0.0 {
        return (start < end && px * px + py * py <= range * range).then_some((start, end));
    }
    // The cross product keeps its precision where the textbook discriminant would cancel.
    let cross = px * vy - py * vx;
    let discriminant = speed2 * range * range - cross * cross;
    if discriminant <= 0.0 {
        return None;
    }
    let (nearest, half) = (-(px * vx + py * vy) / speed2, discriminant.sqrt() / speed2);
    let (up, down) = (start + (nearest - half).max(0.0), (start + nearest + half).min(end));
    (up < down).then_some((up, down))
}

/// Boxes sorted into cells as large as the largest box, so that only neighbouring cells matter.
#[derive(Default)]
struct Grid {
    /// Where each cell's boxes start in `order`.
    starts: Vec<u32>,
    order: Vec<u32>,
    cells: Vec<u32>,
    /// The boxes in that order, each as its low corner and its high corner negated.
    corners: Vec<[f64; 4]>,
    /// Positions in `order`.
    pairs: Vec<[u32; 2]>,
}

impl Grid {
    fn overlaps<'a>(
        &mut self,
        boxes: &[Bounds<'a>],
        mut visit: impl FnMut(&Bounds<'a>, &Bounds<'a>),
    ) {
        if boxes.len() < 2 {
            return;
        }
        let (mut corners, mut sizes) = (Extent::default(), Extent::default());
        for bounds in boxes {
            corners.add(bounds.low);
            sizes.add(Point { x: bounds.high.x - bounds.low.x, y: bounds.high.y - bounds.low.y });
        }
        let (width, height) = (corners.high.x - corners.low.x, corners.high.y - corners.low.y);
        let most_cells = 2.0 * (boxes.len() as f64).sqrt();
        let per_metre = 1.0 / sizes.high.x.max(sizes.high.y).max(width.max(height) / most_cells);
        // An empty column on each side and an empty row on top spare the edges a special case.
        let (columns, rows) = ((width * per_metre) as u32 + 3, (height * per_metre) as u32 + 2);
        let cell = |low: Point| {
            ((low.y - corners.low.y) * per_metre) as u32 * columns
                + ((low.x - corners.low.x) * per_metre) as u32
                + 1
        };
        self.cells.clear();
        self.cells.extend(boxes.iter().map(|bounds| cell(bounds.low)));
        self.sort((columns * rows) as usize);

        self.corners.clear();
        self.corners.extend(self.order.iter().map(|&index| {
            let Bounds { low, high, .. } = boxes[index as usize];
            [low.x, low.y, -high.x, -high.y]
        }));
        let found = find_pairs(self, columns as usize);
        for pair in &self.pairs[..found] {
            let [a, b] = pair.map(|position| &boxes[self.order[position as usize] as usize]);
            let (a, b) = std::hint::select_unpredictable(a.node < b.node, (a, b), (b, a));
            visit(a, b);
        }
    }

    /// A counting sort by cell.
    fn sort(&mut self, cells: usize) {
        self.starts.clear();
        self.starts.resize(cells + 1, 0);
        self.cells.iter().for_each(|&cell| self.starts[cell as usize] += 1);
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
        self.order.resize(self.cells.len(), 0);
        for (index, &cell) in self.cells.iter().enumerate() {
            self.starts[cell as usize] -= 1;
            self.order[self.starts[cell as usize] as usize] = index as u32;
        }
    }
}

/// Writes the boxes that overlap to the start of `pairs`, and says how many pairs there are. A test
/// is one comparison of vectors, and its outcome takes no branch.
#[multiversion(targets("x86_64+avx2"))]
fn find_pairs(grid: &mut Grid, columns: usize) -> usize {
    let (Grid { starts, order, cells, corners, pairs }, mut found) = (grid, 0);
    for (position, (&index, ours)) in (0..).zip(order.iter().zip(&*corners)) {
        let (cell, bounds) =
            (cells[index as usize] as usize, [-ours[2], -ours[3], -ours[0], -ours[1]]);
        let (beside, above) = (
            position + 1..starts[cell + 2],
            starts[cell + columns - 1]..starts[cell + columns + 2],
        );
        let most = found + beside.len() + above.len();
        if pairs.len() < most {
            pairs.resize(2 * most, [0; 2]);
        }
        for others in [beside, above] {
            for (other, theirs) in others.clone().zip(&corners[others.start as usize..]) {
                pairs[found] = [position, other];
                found += usize::from(
                    (0..4).fold(true, |all, side| all & (theirs[side] <= bounds[side])),
                );
            }
        }
    }
    found
}
