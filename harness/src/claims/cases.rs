//! The quantities that a claim is about: one for each point that its filters leave open.

use crate::experiment::{Claim, Filter};
use crate::frame::{Cell, Frame};
use crate::results::{SOURCE, paired::BySeed};
use dtn_sim_core::unknown_name;

/// One quantity, by seed.
#[derive(Debug, Clone)]
pub(super) struct Case {
    /// The point it is from.
    pub(super) row: usize,
    /// The point it is compared with.
    pub(super) other: Option<usize>,
    pub(super) values: BySeed,
    /// The points of the grid behind it, if the rows say.
    pub(super) sources: Vec<usize>,
}

impl Case {
    fn combined(&self, other: &Self, combine: fn(&BySeed, &BySeed) -> BySeed) -> Self {
        Self {
            row: self.row,
            other: Some(other.row),
            values: combine(&self.values, &other.values),
            sources: [&self.sources[..], &other.sources].concat(),
        }
    }

    pub(super) fn less(&self, other: &Self) -> Self {
        self.combined(other, BySeed::minus)
    }
}

pub(super) struct Subject<'a> {
    claim: &'a Claim,
    /// The columns that the claim reads, and each row's point.
    rows: Frame,
    /// A row for each point, with the columns that tell them apart.
    pub(super) points: Frame,
}

/// The column that holds each row's point.
const POINT: &str = "\0point";

impl<'a> Subject<'a> {
    pub(super) fn new(claim: &'a Claim, rows: &Frame) -> Self {
        let mut keys = [rows.keys(), claim.each.list()].concat();
        keys.retain(|key| !claim.across.list().contains(key));
        let (points, numbers) = rows.numbered(&keys, POINT);
        Self { claim, rows: rows.clone().and([numbers]), points }
    }

    /// The value of `metric` at each point that `filter` picks.
    pub(super) fn points(&self, filter: &Filter, metric: &str) -> Result<Vec<Case>, String> {
        let partner = self.claim.correlated_with.as_deref();
        let needed = Vec::from_iter([POINT, "seed", metric].into_iter().chain(partner));
        if let Some(absent) = needed.iter().find(|name| !self.rows.has(name)) {
            return Err(unknown_name(
                "column",
                absent,
                self.rows.names().into_iter().filter(|name| !name.starts_with('\0')),
            ));
        }
        let case = |rows: &Frame| Case {
            row: rows.cell(POINT, 0).number().unwrap_or_default() as usize,
            other: None,
            sources: rows
                .distinct(&[SOURCE])
                .numbers(SOURCE)
                .flatten()
                .map(|point| point as usize)
                .collect(),
            values: match partner {
                Some(partner) => BySeed::correlations(rows, [metric, partner]),
                None if self.claim.median => BySeed::medians(rows, metric),
                None => BySeed::means(rows, metric),
            },
        };
        let (across, rows) =
            (self.claim.across.list(), self.claim.filter.and(filter).apply(&self.rows));
        let points = rows.select(&[&needed[..], &across, &[SOURCE]].concat()).split(&[POINT]);
        // An average across points takes the seeds that all of them have.
        Ok(points
            .iter()
            .map(|rows| case(&rows.up_to_seed(rows.last_common_seed(&across))))
            .collect())
    }

    /// The rows that a case is of, which `filter` picked.
    pub(super) fn rows_of(&self, case: &Case, filter: &Filter) -> Frame {
        let rows = self.claim.filter.and(filter).apply(&self.rows);
        rows.filter(&rows.numbers(POINT).map(|point| point == Some(case.row as f64)).collect())
    }

    /// Whether two points agree in every key that neither side's filter speaks of.
    pub(super) fn match_up(&self, a: &Case, b: &Case, sides: [&Filter; 2]) -> bool {
        let named = |key: &str| sides.iter().any(|side| side.columns().any(|column| column == key));
        self.points.names().into_iter().filter(|key| !named(key)).all(|key| {
            match (self.points.cell(key, a.row), self.points.cell(key, b.row)) {
                (Cell::Empty, _) | (_, Cell::Empty) => true,
                (ours, theirs) => ours == theirs,
            }
        })
    }

    /// The stated quantity at each point: a value, a ratio or a difference.
    pub(super) fn cases(&self) -> Result<Vec<Case>, String> {
        let claim = self.claim;
        let ours = self.points(&claim.of, &claim.metric)?;
        let Some(other) = claim.other() else { return Ok(ours) };
        let theirs = self.points(other, claim.other_metric())?;
        let combine = if claim.over.is_some() { BySeed::over } else { BySeed::minus };
        let pairs = ours
            .iter()
            .flat_map(|a| theirs.iter().map(move |b| (a, b)))
            .filter(|(a, b)| self.match_up(a, b, [&claim.of, other]));
        Ok(pairs.map(|(a, b)| a.combined(b, combine)).collect())
    }

    /// The values of a case's keys, its partner's too, but for `except`.
    pub(super) fn place(&self, case: &Case, except: &str) -> Vec<String> {
        let rows = [Some(case.row), case.other].into_iter().flatten();
        let keys = rows.flat_map(|row| self.points.names().into_iter().map(move |key| (key, row)));
        keys.map(|(key, row)| if key == except { String::new() } else { self.describe(key, row) })
            .collect()
    }

    pub(super) fn describe(&self, key: &str, row: usize) -> String {
        self.points.phrase(row, &[key])
    }

    /// Names for `cases` from only the keys in which they differ.
    pub(super) fn names(&self, cases: &[&Case], except: &str) -> Vec<String> {
        let places: Vec<Vec<String>> = cases.iter().map(|case| self.place(case, except)).collect();
        let name = |place: &Vec<String>| {
            let differing = place.iter().enumerate().filter(|(index, part)| {
                !part.is_empty() && places.iter().any(|other| other[*index] != **part)
            });
            Vec::from_iter(
                differing.map(|(_, part)| part.as_str()).collect::<indexmap::IndexSet<_>>(),
            )
            .join(", ")
        };
        places.iter().map(name).collect()
    }
}
