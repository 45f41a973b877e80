//! Scores an experiment's claims against its results.

mod cases;
mod judge;

use crate::experiment::{Claim, Data, Experiment};
use crate::frame::{Frame, column};
use crate::results::{Results, csv};
use crate::{error::BadInput, output};
use anyhow::{Context, Result};
use std::path::Path;

/// A claim, and what the runs say.
#[derive(Debug, Clone)]
pub(crate) struct Scored<'a> {
    pub(crate) claim: &'a Claim,
    /// In words, with intervals.
    pub(crate) measured: String,
    /// None for evidence that asserts nothing.
    pub(crate) holds: Option<bool>,
}

impl Scored<'_> {
    pub(crate) fn verdict(&self) -> &'static str {
        self.holds.map_or("", |holds| if holds { "holds" } else { "differs" })
    }
}

pub(crate) fn score<'a>(experiment: &'a Experiment, results: &Results) -> Result<Vec<Scored<'a>>> {
    let one = |claim: &'a Claim| {
        let name = if claim.id.is_empty() { &claim.paper_says } else { &claim.id };
        let judged = judge::judge(claim, results.view(claim.data));
        let (mut measured, holds) = judged.map_err(|cause| {
            BadInput(format!("{}: claim `{name}`: {cause}", experiment.file.display()))
        })?;
        if holds == Some(false)
            && experiment.seeds.len() == 1
            && claim.data == Data::Runs
            && !experiment.grid.points.is_empty()
        {
            measured += "; one seed gives no interval, so it can show no difference or trend";
        }
        Ok(Scored { claim, measured, holds })
    };
    experiment.claims.iter().map(one).collect()
}

/// Sorts J2 before J10.
pub(crate) fn id_order(id: &str) -> (String, u64, String) {
    let (letters, rest) = id.split_at(id.find(|c: char| c.is_ascii_digit()).unwrap_or(id.len()));
    let (digits, rest) =
        rest.split_at(rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len()));
    (letters.into(), digits.parse().unwrap_or(0), rest.into())
}

/// Puts this experiment's claims into the list that all experiments under one folder share.
pub(crate) fn record(path: &Path, experiment: &Experiment, scored: &[Scored<'_>]) -> Result<()> {
    const COLUMNS: [&str; 6] = ["id", "paper_says", "measured", "verdict", "experiment", "figure"];
    if scored.iter().all(|scored| scored.claim.id.is_empty()) && !path.exists() {
        return Ok(());
    }
    let lock = std::fs::File::create(path.with_extension("lock"))
        .with_context(|| format!("cannot lock {}", path.display()))?;
    lock.lock()?;
    let name = &experiment.about.name;
    let before = if path.exists() {
        csv::read(std::fs::File::open(path)?)
            .with_context(|| format!("cannot read {}", path.display()))?
    } else {
        Vec::new()
    };
    let others = before.iter().skip(1).filter(|row| row.get(4) != Some(&csv::inert(name)));
    let mut rows: Vec<Vec<&str>> = others.map(|row| row.iter().collect()).collect();
    for scored @ Scored { claim, measured, .. } in
        scored.iter().filter(|scored| !scored.claim.id.is_empty())
    {
        rows.push(vec![
            &claim.id,
            &claim.paper_says,
            measured,
            scored.verdict(),
            name,
            claim.figure.as_deref().unwrap_or_default(),
        ]);
    }
    rows.sort_by_cached_key(|row| (id_order(row[0].trim_start_matches('\'')), row.get(4).copied()));
    let column = |(index, name): (usize, &str)| {
        column::texts(name, rows.iter().map(|row| row.get(index).copied().unwrap_or_default()))
    };
    output::write_with(path, |file| {
        csv::write(&Frame::new(COLUMNS.into_iter().enumerate().map(column).collect()), true, file)
    })
}
