//! Recorded movement: ns-2, BonnMotion, and the ONE's external movement.

use crate::error::Checked;
use crate::input::lines::Lines;
use crate::input::numbers::Numbers;
use crate::input::{Repairs, Source};
use dtn_sim_core::scenario::movement::{Movement, Point, Recorded, Track};
use dtn_sim_core::units::Time;
use dtn_sim_core::{Invalid, limits};
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::PathBuf;

/// Nodes move as a file says. They are numbered in its order.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Recording {
    /// The file.
    path: PathBuf,
    /// Its format. Detected where the file leaves no doubt.
    #[serde(default)]
    format: Option<Format>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum Format {
    /// `$node_(0) set X_ 1` and `$ns_ at 2 "$node_(0) setdest x y speed"`.
    Ns2,
    /// A line for each node, of `time x y` over and over.
    Bonnmotion,
    /// A line of six bounds, then lines of `time id x y`.
    One,
}

/// What is read, and what had to be repaired.
struct Reader {
    lines: Lines,
    numbers: Numbers,
    repairs: Repairs,
    /// The latest time in the file.
    last: f64,
    steps: usize,
}

impl Recording {
    pub(crate) fn load(self) -> Result<Box<dyn Movement>, Invalid> {
        let source = Source::file(&self.path);
        let format = self.format.map_or_else(|| detect(&source), Ok)?;
        let mut reader = Reader {
            lines: Lines::open(&source)?,
            numbers: Numbers::new(false),
            repairs: Repairs::default(),
            last: 0.0,
            steps: 0,
        };
        let tracks = match format {
            Format::Ns2 => reader.ns2(),
            Format::Bonnmotion => reader.bonnmotion(),
            Format::One => reader.one(),
        }?;
        reader.repairs.report(&source);
        Invalid::unless(!tracks.is_empty(), "path", "the file has no nodes")?;
        Ok(Box::new(Recorded { tracks, duration: Time::from_secs(reader.last) }))
    }
}

fn detect(source: &Source) -> Checked<Format> {
    let head = Lines::head(source, 20)?;
    let widths: Vec<usize> = head.iter().map(|(_, line)| line.split_whitespace().count()).collect();
    match widths[..] {
        _ if head.iter().any(|(_, line)| line.contains("$node_(")) => Ok(Format::Ns2),
        [6 | 8, 4 | 5, ..] => Ok(Format::One),
        // The head holds only the start of a long line.
        [_, ..]
            if head
                .iter()
                .zip(&widths)
                .all(|((_, line), width)| width % 3 == 0 || line.len() >= 4000) =>
        {
            Ok(Format::Bonnmotion)
        }
        _ => Err(source.error("the format is in doubt; set `format` to ns2, bonnmotion or one")),
    }
}

impl Reader {
    fn numbers<const N: usize>(&self, words: [&str; N]) -> Checked<[f64; N]> {
        let mut numbers = [0.0; N];
        for (number, word) in numbers.iter_mut().zip(words) {
            *number = self.numbers.float(word).map_err(|cause| self.lines.error(cause))?;
            if number.abs() > 4e9 {
                return Err(self
                    .lines
                    .error(format_args!("`{word}` is too large for a time or a place")));
            }
        }
        Ok(numbers)
    }

    /// Counts one more step, at `time`.
    fn step(&mut self, time: f64, nodes: usize) -> Checked<()> {
        (self.last, self.steps) = (self.last.max(time), self.steps + 1);
        let within = limits::check("", "legs", self.steps as f64, limits::LEGS).and(limits::check(
            "",
            "nodes",
            nodes as f64,
            limits::NODES,
        ));
        within.map_err(|error| self.lines.error(error))
    }

    /// A node stands at its first point until its first time.
    fn go(
        &mut self,
        track: &mut Option<Track>,
        [time, x, y]: [f64; 3],
        nodes: usize,
    ) -> Checked<()> {
        self.repairs.count(
            "nodes that start late, taken to wait at their first point",
            (track.is_none() && time > 0.0).into(),
        );
        let track = track.get_or_insert_with(|| Track::new(time.min(0.0), Point { x, y }));
        if time < track.now() {
            return Err(self.lines.error(format_args!("the time runs backwards, to {time}")));
        }
        track.go(Point { x, y }, time);
        self.step(time, nodes)
    }

    fn bonnmotion(&mut self) -> Checked<Vec<Track>> {
        let mut tracks = Vec::new();
        while self.lines.advance_to_content()? {
            let words: Vec<&str> = self.lines.line().split_whitespace().collect();
            let (triples, []) = words.as_chunks::<3>() else {
                return Err(self.lines.error("expected `time x y`, over and over"));
            };
            let mut track = None;
            for triple in
                triples.iter().map(|&triple| self.numbers(triple)).collect::<Checked<Vec<_>>>()?
            {
                self.go(&mut track, triple, tracks.len() + 1)?;
            }
            tracks.extend(track);
        }
        Ok(tracks)
    }

    /// Times and places count from the lower bounds, as in the ONE. Between samples a node goes straight.
    fn one(&mut self) -> Checked<Vec<Track>> {
        let (mut tracks, mut origin) = (IndexMap::<String, Option<Track>>::new(), None);
        while self.lines.advance_to_content()? {
            match (origin, &self.lines.line().split_whitespace().collect::<Vec<_>>()[..]) {
                (None, &[start, end, x, _, y, _, ..]) => {
                    let [start, end, x, y] = self.numbers([start, end, x, y])?;
                    (origin, self.last) = (Some([start, x, y]), end - start);
                }
                (Some(origin), &[time, id, x, y] | &[time, id, x, y, _]) => {
                    let ([time, x, y], nodes) = (self.numbers([time, x, y])?, tracks.len());
                    let track = tracks.entry(id.into()).or_default();
                    self.go(track, [time - origin[0], x - origin[1], y - origin[2]], nodes)?;
                }
                (None, _) => {
                    return Err(self
                        .lines
                        .error("expected the bounds: minTime maxTime minX maxX minY maxY"));
                }
                _ => return Err(self.lines.error("expected `time id x y`")),
            }
        }
        Ok(tracks.into_values().flatten().collect())
    }

    fn ns2(&mut self) -> Checked<Vec<Track>> {
        enum Order {
            Set(usize, f64),
            Go(Point, f64),
        }
        let mut orders: BTreeMap<u32, Vec<(f64, Order)>> = BTreeMap::new();
        while self.lines.advance_to_content()? {
            let words: Vec<&str> = self
                .lines
                .line()
                .split(|c: char| c.is_whitespace() || "\"{};".contains(c))
                .filter(|word| !word.is_empty())
                .collect();
            let (time, words) = match words[..] {
                ["$ns_" | "$ns", "at", time, ref rest @ ..] => (self.numbers([time])?[0], rest),
                ref rest => (f64::NEG_INFINITY, rest),
            };
            let node = words
                .first()
                .and_then(|word| word.strip_prefix("$node_(")?.strip_suffix(')')?.parse().ok());
            let (node, order) = match (node, words) {
                (Some(node), &[_, "set", axis @ ("X_" | "Y_" | "Z_"), value]) => (
                    node,
                    Order::Set(usize::from(axis.as_bytes()[0] - b'X'), self.numbers([value])?[0]),
                ),
                (Some(node), &[_, "setdest", x, y, speed]) if !speed.starts_with('-') => self
                    .numbers([x, y, speed])
                    .map(|[x, y, speed]| (node, Order::Go(Point { x, y }, speed)))?,
                (None, ["$god_", ..] | ["set", "god_", ..]) => continue,
                _ => return Err(self.lines.error(
                    "expected `$node_(n) set X_ x` or `$ns_ at t \"$node_(n) setdest x y speed\"`",
                )),
            };
            orders.entry(node).or_default().push((time, order));
            self.step(time, orders.len())?;
        }
        let mut latest = self.last;
        let track = |mut orders: Vec<(f64, Order)>| {
            orders.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mut track = Track::new(0.0, Point::default());
            for (time, order) in orders {
                track.interrupt(time.max(0.0));
                track.stay_until(time);
                match order {
                    Order::Set(0, x) => track.go(Point { x, ..track.here() }, time),
                    Order::Set(1, y) => track.go(Point { y, ..track.here() }, time),
                    Order::Go(place, speed @ 1e-9..) => track.travel(place, speed),
                    Order::Set(..) | Order::Go(..) => {}
                }
            }
            latest = latest.max(track.now());
            track
        };
        let tracks = orders.into_values().map(track).collect();
        // The file has no length of its own: it ends with its last order, unless all come at the start.
        self.last = if self.last > 0.0 { self.last } else { latest.min(4e9) };
        Ok(tracks)
    }
}
