//! Scores an experiment's claims against its results.

mod cases;
mod checks;
mod judge;
mod stated;
mod verdict;

pub(crate) use checks::Check;
pub(crate) use judge::Judged;
pub(crate) use stated::{Stated, stated};
pub(crate) use verdict::{Verdict, next_look};

use crate::error::{BadInput, Checked};
use crate::experiment::{Claim, Data, Experiment, Test};
use crate::results::{Results, listing};
use anyhow::Result;
use std::path::Path;

/// A claim, and what the runs say.
#[derive(Debug, Clone)]
pub(crate) struct Scored<'a> {
    pub(crate) claim: &'a Claim,
    /// One for each of its parts.
    pub(crate) parts: Vec<Judged>,
    /// None if it asserts nothing.
    pub(crate) verdict: Option<Verdict>,
}

impl<'a> Scored<'a> {
    pub(crate) fn new(
        experiment: &Experiment,
        claim: &'a Claim,
        results: &Results,
    ) -> Checked<Self> {
        let name = if claim.id.is_empty() { &claim.paper_says } else { &claim.id };
        let interim =
            if experiment.is_trial { verdict::INTERIM_OF_READING } else { verdict::INTERIM };
        let parts = claim.parts().map(|part| judge::judge(part, results.view(part.data), interim));
        let mut parts = parts.collect::<Result<Vec<_>, _>>().map_err(|cause| {
            BadInput(format!("{}: claim `{name}`: {cause}", experiment.file.display()))
        })?;
        let verdict = Verdict::all(parts.iter().map(|part| part.verdict));
        let verdict = (!matches!(claim.test, Test::None)).then_some(verdict);
        if verdict.is_some_and(|verdict| !verdict.holds && !verdict.is_decided)
            && claim.data == Data::Runs
            && parts[0].seeds == 1
        {
            parts[0].measured +=
                "; one seed gives no interval, so it can show no difference or trend";
        }
        Ok(Self { claim, parts, verdict })
    }

    /// One thing of each part.
    pub(crate) fn joined(&self, words: impl Fn(&Judged) -> &str) -> String {
        Vec::from_iter(self.parts.iter().map(words)).join("; and ")
    }

    /// The most seeds behind a quantity that decides it.
    pub(crate) fn seeds(&self) -> usize {
        self.parts.iter().map(|part| part.seeds).max().unwrap_or_default()
    }

    /// The verdict with its reservations, such as "holds, undecided".
    pub(crate) fn standing(&self) -> String {
        let Some(verdict) = self.verdict else { return String::new() };
        let undecided = if verdict.is_decided { "" } else { ", undecided" };
        let role = if self.claim.is_evidence() { "" } else { ", as calibration" };
        format!("{}{undecided}{role}", verdict.word())
    }

    /// The quantities that should get more seeds, if they may have up to `cap`.
    pub(crate) fn wanting(&self, cap: usize, seeds: impl Fn(&Check) -> usize) -> Vec<&Check> {
        let Some(verdict) = self.verdict.filter(|verdict| !verdict.is_settled) else {
            return Vec::new();
        };
        let unsettled = self.parts.iter().flat_map(|part| &part.unsettled);
        if verdict.holds || self.claim.parts().any(|part| part.somewhere) {
            return unsettled.collect();
        }
        // One failure is enough, so the seeds go to the clearest.
        let failing = unsettled.filter(|check| !check.verdict.holds);
        let hopeful = failing.filter(|check| seeds(check) < cap || check.verdict.is_decided);
        Vec::from_iter(hopeful.min_by(|a, b| a.margin().total_cmp(&b.margin())))
    }
}

pub(crate) fn score<'a>(experiment: &'a Experiment, results: &Results) -> Checked<Vec<Scored<'a>>> {
    experiment.claims.iter().map(|claim| Scored::new(experiment, claim, results)).collect()
}

/// Puts this experiment's claims into the list that all experiments under one folder share.
pub(crate) fn record(path: &Path, experiment: &Experiment, scored: &[Scored<'_>]) -> Result<()> {
    const COLUMNS: [&str; 11] = [
        "id",
        "paper_says",
        "measured",
        "verdict",
        "experiment",
        "figure",
        "accepted",
        "role",
        "decided",
        "deciding",
        "seeds",
    ];
    let name = &experiment.about.name;
    let row = |scored: &Scored<'_>| {
        let (claim, verdict) =
            (scored.claim, scored.verdict.filter(|_| !scored.claim.id.is_empty())?);
        Some([
            claim.id.clone(),
            claim.paper_says.clone(),
            scored.joined(|part| &part.measured),
            verdict.word().into(),
            name.clone(),
            claim.figure.clone().unwrap_or_default(),
            scored.joined(|part| &part.accepted),
            claim.role.word().into(),
            verdict.is_decided.to_string(),
            scored.joined(|part| &part.deciding),
            scored.seeds().to_string(),
        ])
    };
    listing::replace(
        path,
        COLUMNS,
        ("experiment", &[name]),
        scored.iter().filter_map(row).collect(),
    )
}
