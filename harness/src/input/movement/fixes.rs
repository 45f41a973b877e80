//! Positions at points in time, from any format, and the tracks through them.

use super::recording::{Presence, Recording};
use crate::input::Account;
use crate::input::coordinates::{self, Coordinates, Origin, Plane, median};
use crate::input::names::{Names, natural_order};
use crate::limits::POSITIONS;
use dtn_sim_core::scenario::movement::{Point, Recorded, Track};
use dtn_sim_core::units::Time;

/// Later than any run ends, in seconds.
pub(super) const FOREVER: f64 = 1e10;
const USUAL_GAP: Time = Time::secs(300);
/// Metres a second. Little but a bad fix is faster.
const SOUND: f64 = 343.0;

/// Where a node is at one time, as the file has it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Fix {
    pub(super) time: f64,
    pub(super) place: Point,
    /// NaN if it has none.
    pub(super) height: f64,
}

#[derive(Default)]
struct Node {
    fixes: Vec<Fix>,
    /// The times of the fixes before which it was absent, however briefly.
    returns: Vec<f64>,
}

pub(super) struct Fixes<'a> {
    pub(super) settings: &'a Recording,
    pub(super) account: &'a Account,
    /// Whether the format samples a world in which nodes come and go, on a clock of its own. The
    /// others are a simulator's input, with all nodes there from time 0 and in a fixed order.
    is_sampled: bool,
    pub(super) coordinates: Option<Coordinates>,
    pub(super) names: Names,
    nodes: Vec<Node>,
    count: usize,
    span: Option<(f64, f64)>,
}

/// What the steps from fix to fix were like.
#[derive(Default)]
struct Steps {
    all: usize,
    /// The lengths of some of the gaps, and how many there are.
    gaps: (Vec<f64>, usize),
    supersonic: usize,
    /// From one place to another at the same time.
    instant: usize,
}

impl<'a> Fixes<'a> {
    pub(super) fn new(settings: &'a Recording, is_sampled: bool, account: &'a Account) -> Self {
        let (coordinates, names) = (settings.coordinates, Names::default());
        Self {
            settings,
            account,
            is_sampled,
            coordinates,
            names,
            nodes: Vec::new(),
            count: 0,
            span: None,
        }
    }

    /// What the format or the header says the places are, which the user may overrule.
    pub(super) fn are_in(&mut self, coordinates: Option<Coordinates>) -> Result<(), String> {
        let coordinates = self.settings.coordinates.or(coordinates);
        if std::mem::replace(&mut self.coordinates, coordinates) != coordinates && self.count > 0 {
            return Err("some of the files are in degrees, and some are not".into());
        }
        Ok(())
    }

    pub(super) fn len(&self) -> usize {
        self.count
    }

    /// Notes that the recording goes on at `time`, whether or not a node is there.
    #[inline]
    pub(super) fn reach(&mut self, time: f64) {
        self.span =
            Some(self.span.map_or((time, time), |(first, last)| (first.min(time), last.max(time))));
    }

    /// Adds a fix of the node with this number. If it `returns`, it was absent since its last.
    #[inline]
    pub(super) fn add(&mut self, node: usize, fix: Fix, returns: bool) -> Result<(), String> {
        coordinates::check(fix.place, self.coordinates)?;
        if fix.time.is_nan() || fix.time.abs() > 8e9 || fix.height.abs() > 1e12 {
            return Err("a time or a height is too large".into());
        } else if self.count == POSITIONS || node >= dtn_sim_core::limits::NODES {
            return Err(format!(
                "the limit is {POSITIONS} positions, of {} nodes",
                dtn_sim_core::limits::NODES
            ));
        }
        self.reach(fix.time);
        if node >= self.nodes.len() {
            self.nodes.resize_with(node + 1, Node::default);
        }
        let node = &mut self.nodes[node];
        if !self.is_sampled && node.fixes.last().is_some_and(|last| fix.time < last.time) {
            return Err(format!("the time runs backwards, to {}", fix.time));
        }
        node.returns.extend(returns.then_some(fix.time));
        node.fixes.push(fix);
        self.count += 1;
        Ok(())
    }

    pub(super) fn finish(mut self, origin: &mut Option<Origin>) -> Recorded {
        let names = std::mem::take(&mut self.names).finish(self.account);
        self.nodes.resize_with(self.nodes.len().max(names.len()), Node::default);
        let mut nodes = Vec::from_iter(
            names
                .into_iter()
                .map(Some)
                .chain(std::iter::repeat(None))
                .zip(std::mem::take(&mut self.nodes)),
        );
        if self.is_sampled {
            nodes.sort_by_cached_key(|(name, _)| name.as_deref().map(natural_order));
            self.tidy(&mut nodes);
        }
        let all = || nodes.iter().flat_map(|(_, node)| &node.fixes);
        let plane = Plane::new(
            (all().map(|fix| fix.place), self.count),
            self.coordinates,
            origin,
            self.account,
        );
        let heights = || all().map(|fix| fix.height).filter(|height| !height.is_nan());
        let has_heights = heights().any(|height| height != 0.0);
        match (has_heights, self.settings.height) {
            (true, true) => self.account.detail("heights count"),
            (true, false) => self.account.unused("values", "heights"),
            (false, _) => {}
        }
        let usual_height = (has_heights && self.settings.height)
            .then(|| median(heights().step_by(self.count / 10_000 + 1)));
        let (first, last) = self.span.unwrap_or_default();
        let start = if self.is_sampled { first } else { 0.0 };
        self.compare_stays(nodes.iter().map(|(_, node)| node), start, last);
        let (mut recorded, mut steps) = (Recorded::default(), Steps::default());
        for (name, mut node) in nodes {
            self.fill_heights(&mut node.fixes, usual_height);
            recorded.tracks.push(self.track(&node, &plane, start, &mut steps));
            recorded.names.extend(name);
        }
        self.report(steps);
        let start = Time::from_secs(start);
        Recorded {
            start: self.is_sampled.then_some(start),
            duration: Time::from_secs(last) - start,
            ..recorded
        }
    }

    /// Puts fixes in order, and leaves out the 0, 0 that a receiver gives when it has none.
    fn tidy(&mut self, nodes: &mut [(Option<String>, Node)]) {
        let places = nodes.iter().flat_map(|(_, node)| &node.fixes).map(|fix| fix.place);
        let nearest = places
            .filter(|place| *place != Point::default())
            .map(|place| place.x.abs().max(place.y.abs()))
            .reduce(f64::min);
        let is_null_far = self.coordinates == Some(Coordinates::Degrees)
            && nearest.is_some_and(|degrees| degrees > 1.0);
        for (_, Node { fixes, returns }) in nodes {
            let nulls =
                fixes.extract_if(.., |fix| is_null_far && fix.place == Point::default()).count();
            self.account.count(
                "positions at latitude 0 and longitude 0, far from the rest, left out",
                nulls,
            );
            if !fixes.is_sorted_by_key(|fix| fix.time) {
                fixes.sort_by(|a, b| a.time.total_cmp(&b.time));
                returns.sort_by(f64::total_cmp);
                self.account.count("nodes whose positions were put in order of time", 1);
            }
        }
    }

    fn presence(&self) -> Presence {
        self.settings.presence.unwrap_or(if self.is_sampled {
            Presence::Recorded
        } else {
            Presence::Always
        })
    }

    fn gap(&self) -> Time {
        let is_usual = self.is_sampled && self.presence() == Presence::Recorded;
        self.settings.gap.unwrap_or(if is_usual { USUAL_GAP } else { Time::NEVER })
    }

    fn compare_stays<'n>(&self, nodes: impl Iterator<Item = &'n Node>, start: f64, end: f64) {
        match self.presence() {
            Presence::Recorded if self.gap() < Time::NEVER => self.account.detail(format!(
                "a node is absent before its first position, after its last, and in gaps over {}",
                self.gap()
            )),
            Presence::Recorded => {
                self.account.detail("a node is absent before its first position and after its last")
            }
            Presence::Always => {
                let stays =
                    Vec::from_iter(nodes.filter_map(|node| {
                        Some((node.fixes.first()?.time, node.fixes.last()?.time))
                    }));
                let late = stays.iter().filter(|stay| stay.0 > start).count();
                self.account
                    .count("nodes that start late, taken to wait at their first point", late);
                let is_brief =
                    |stay: &(f64, f64)| stay.1 > stay.0 && stay.1 - stay.0 < (end - start) / 2.0;
                if self.settings.presence.is_none() && stays.iter().any(is_brief) {
                    self.account.doubt(COMING_AND_GOING);
                }
            }
        }
    }

    /// A fix with no height has that of its node's last, and a node with none the `usual` one.
    fn fill_heights(&self, fixes: &mut [Fix], usual: Option<f64>) {
        let Some(usual) = usual else { return fixes.iter_mut().for_each(|fix| fix.height = 0.0) };
        let mut last =
            fixes.iter().map(|fix| fix.height).find(|height| !height.is_nan()).unwrap_or(usual);
        for fix in fixes {
            self.account.count(
                "positions with no height, given their node's last or the median",
                fix.height.is_nan().into(),
            );
            (fix.height, last) =
                if fix.height.is_nan() { (last, last) } else { (fix.height, fix.height) };
        }
    }

    fn track(&self, node: &Node, plane: &Plane<'_>, start: f64, steps: &mut Steps) -> Track {
        let Some((first, rest)) = node.fixes.split_first() else { return Track::default() };
        let (is_always, gap) = (self.presence() == Presence::Always, self.gap().as_secs());
        let mut track = Track::new(
            if is_always { first.time.min(start) } else { first.time },
            plane.place(first.place),
        );
        track.reserve(node.fixes.len() + 1);
        track.climb(track.here(), first.height, track.now());
        track.stay_until(first.time);
        for fix in rest {
            let (place, length) = (plane.place(fix.place), fix.time - track.now());
            let returns = !is_always
                && node.returns.binary_search_by(|time| time.total_cmp(&fix.time)).is_ok();
            if length > gap || returns {
                steps.gaps.0.extend((length > gap && steps.gaps.1 < 10_000).then_some(length));
                steps.gaps.1 += usize::from(length > gap);
                track.reappear(place, fix.time);
            } else if length > 0.0 {
                steps.supersonic += usize::from(track.here().distance(place) > SOUND * length);
            } else {
                steps.instant += usize::from(track.here() != place);
            }
            track.climb(place, fix.height, fix.time);
        }
        steps.all += rest.len();
        if is_always {
            track.stay_until(FOREVER);
        }
        track
    }

    fn report(&self, Steps { all, gaps: (lengths, gaps), supersonic, instant }: Steps) {
        self.account.detail(crate::text::count(self.count, "position"));
        self.account.count("gaps in which a node is absent", gaps);
        self.account.count("jumps from one place to another at the same time", instant);
        if self.settings.gap.is_none() && gaps * 4 > all {
            let enough = Time::secs((median(lengths.into_iter()) / 30.0).ceil() as i64 * 60);
            self.account.doubt(format!(
                "{gaps} of {all} steps are gaps, so the nodes are mostly absent; if the positions are just far apart in time, set `gap = \"{enough}\"`, and check the unit of time"
            ));
        }
        if self.is_sampled && (supersonic > 0 || instant * 10 > all) {
            self.account.doubt(format!(
                "{} of {all} steps are faster than sound, and are followed all the same; are there bad fixes, a wrong unit, or several nodes under one id?",
                supersonic + instant
            ));
        }
    }
}

/// For a format that cannot say whether a node is there when it does not move.
pub(super) const COMING_AND_GOING: &str = "nodes seem to come and go, but are taken to stand there before their first move and after their last; if they are absent then, set `presence = \"recorded\"`, and otherwise `presence = \"always\"`";
