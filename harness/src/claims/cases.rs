//! The quantities that a claim is about: one for each point that its filters leave open.

use crate::experiment::{Claim, Filter};
use crate::frame::{Cell, Frame};
use crate::results::paired::BySeed;
use dtn_sim_core::unknown_name;

/// One quantity, by seed.
#[derive(Debug, Clone)]
pub(super) struct Case {
    /// The point it is from.
    pub(super) row: usize,
    /// The point it is compared with.
    pub(super) other: Option<usize>,
    pub(super) values: BySeed,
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
        let keys = [rows.keys(), claim.each.list()].concat();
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
                self.rows.names().into_iter().filter(|name| *name != POINT),
            ));
        }
        let case = |rows: &Frame| Case {
            row: rows.cell(POINT, 0).number().unwrap_or_default() as usize,
            other: None,
            values: partner.map_or_else(
                || BySeed::means(rows, metric),
                |partner| BySeed::correlations(rows, [metric, partner]),
            ),
        };
        Ok(self
            .claim
            .filter
            .and(filter)
            .apply(&self.rows)
            .select(&needed)
            .split(&[POINT])
            .iter()
            .map(case)
            .collect())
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
        let Some(other) = claim.over.as_ref().or(claim.minus.as_ref()) else { return Ok(ours) };
        let theirs = self.points(other, claim.other_metric.as_ref().unwrap_or(&claim.metric))?;
        let combine = if claim.over.is_some() { BySeed::over } else { BySeed::minus };
        let pairs = ours
            .iter()
            .flat_map(|a| theirs.iter().map(move |b| (a, b)))
            .filter(|(a, b)| self.match_up(a, b, [&claim.of, other]));
        Ok(pairs
            .map(|(a, b)| Case {
                row: a.row,
                other: Some(b.row),
                values: combine(&a.values, &b.values),
            })
            .collect())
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
