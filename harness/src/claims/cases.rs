//! The quantities that a claim is about: one for each point that its filters leave open.

use crate::experiment::{Claim, Experiment, Filter};
use crate::results::paired::{self, BySeed};
use crate::table::{Cell, Table};
use dtn_sim_core::unknown_name;

/// One quantity, by seed.
#[derive(Debug, Clone)]
pub(super) struct Case {
    /// A row of the point it is from.
    pub(super) row: usize,
    /// A row of the point it is compared with.
    pub(super) other: Option<usize>,
    pub(super) values: BySeed,
}

pub(super) struct Subject<'a> {
    experiment: &'a Experiment,
    claim: &'a Claim,
    pub(super) table: &'a Table,
    /// The columns that tell points apart.
    pub(super) keys: Vec<&'a str>,
}

impl<'a> Subject<'a> {
    pub(super) fn new(experiment: &'a Experiment, claim: &'a Claim, table: &'a Table) -> Self {
        Self { experiment, claim, table, keys: [experiment.keys(), claim.each.list()].concat() }
    }

    /// The value of `metric` at each point that `filter` picks.
    pub(super) fn points(&self, filter: &Filter, metric: &str) -> Result<Vec<Case>, String> {
        let table = self.table;
        let column = |name: &str| {
            table.column(name).ok_or_else(|| {
                unknown_name("column", name, table.columns.iter().map(|column| &column.name))
            })
        };
        let (metric, partner) =
            (column(metric)?, self.claim.correlated_with.as_deref().map(column).transpose()?);
        let rows =
            self.claim.filter.and(filter).rows_it_concerns(table, &self.experiment.protocol_keys());
        let case = |rows: &Vec<usize>| {
            let values = match partner {
                Some(partner) => {
                    BySeed::with(table, rows, |rows| paired::correlation(metric, partner, rows))
                }
                None => BySeed::means(table, rows, metric),
            };
            Case { row: rows[0], other: None, values }
        };
        Ok(table.groups(&rows, &self.keys).iter().map(case).collect())
    }

    /// Whether two points agree in every key that neither side's filter speaks of.
    pub(super) fn match_up(&self, a: &Case, b: &Case, sides: [&Filter; 2]) -> bool {
        let named = |key: &str| sides.iter().any(|side| side.columns().any(|column| column == key));
        self.keys.iter().filter(|key| !named(key)).all(|key| {
            match (self.table.cell(key, a.row), self.table.cell(key, b.row)) {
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
        let keys = rows.flat_map(|row| self.keys.iter().map(move |key| (key, row)));
        keys.map(|(key, row)| if *key == except { String::new() } else { self.describe(key, row) })
            .collect()
    }

    pub(super) fn describe(&self, key: &str, row: usize) -> String {
        self.experiment.phrase(self.table, row, &[key])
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
