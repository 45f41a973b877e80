//! A claim as the quantities that must each lie in a band.

use super::cases::{Case, Subject};
use super::verdict::{Verdict, is_equal};
use crate::experiment::{Band, Claim, Filter, Test};
use crate::results::paired::BySeed;
use crate::text;
use dtn_sim_core::units::Dimension;

/// One quantity against its band.
#[derive(Debug, Clone)]
pub(crate) struct Check {
    /// What it is of, where a finding has several.
    pub(super) name: String,
    pub(super) measured: String,
    pub(crate) verdict: Verdict,
    /// How far the mean is inside the band; below 0 outside it.
    pub(super) room: f64,
    /// The standard error of that, if it has one.
    error: Option<f64>,
    pub(crate) seeds: usize,
    /// The points of the grid that it reads, if the rows say.
    pub(crate) sources: Vec<usize>,
}

impl Check {
    /// How many standard errors the mean is inside the band; 0 if that is not known.
    pub(crate) fn margin(&self) -> f64 {
        self.error
            .map(|error| self.room / error)
            .filter(|margin| !margin.is_nan())
            .unwrap_or_default()
    }
}

/// The outcome at one point: a value, an order or a trend.
pub(super) struct Finding {
    pub(super) name: String,
    pub(super) measured: String,
    /// By which findings are ranked when there are too many to list.
    pub(super) size: f64,
    pub(super) checks: Vec<Check>,
}

impl Finding {
    pub(super) fn verdict(&self) -> Verdict {
        Verdict::all(self.checks.iter().map(|check| check.verdict))
    }
}

pub(super) struct Checker<'a> {
    pub(super) subject: Subject<'a>,
    pub(super) dimension: Option<Dimension>,
    /// The chance that the interval misses on which seeds are stopped.
    pub(super) interim: f64,
}

impl Checker<'_> {
    pub(super) fn findings(&self, claim: &Claim) -> Result<Vec<Finding>, String> {
        match &claim.test {
            Test::Ascending(order) => self.orderings(claim, order),
            Test::Trend(key, direction) => Ok(self.trends(&self.subject.cases()?, key, *direction)),
            test => self.values(&self.subject.cases()?, test),
        }
    }

    fn worded(&self, values: &BySeed) -> String {
        let estimate = values.estimate();
        if estimate.mean.is_some() {
            text::estimate(&estimate, self.dimension)
        } else {
            "NA".into()
        }
    }

    fn check(&self, name: String, case: &Case, band: &Band) -> Check {
        let (estimate, is_exact) = (case.values.estimate(), case.values.is_exact());
        Check {
            name,
            measured: self.worded(&case.values),
            verdict: Verdict::of(&estimate, is_exact, band, self.interim),
            room: estimate
                .mean
                .map_or(f64::NEG_INFINITY, |mean| (mean - band.low).min(band.high - mean)),
            error: estimate.standard_error(),
            seeds: if is_exact { 0 } else { estimate.count },
            sources: case.sources.clone(),
        }
    }

    /// One seed that gives another value refutes it.
    fn exact(&self, case: &Case, stated: Option<f64>) -> Check {
        let (estimate, band) = (case.values.estimate(), stated.map_or(0.0, |stated| stated));
        let check = self.check(String::new(), case, &Band::between(band, band));
        let holds = stated.map_or(estimate.mean.is_none(), |stated| {
            estimate.mean.is_some() && case.values.values().all(|value| is_equal(value, stated))
        });
        let rounded =
            |mean: f64| text::cell(&Some((mean * 1e9).round() / 1e9 + 0.0).into(), self.dimension);
        Check {
            measured: estimate.mean.filter(|_| holds).map_or(check.measured.clone(), rounded),
            verdict: if holds && check.seeds == 1 {
                Verdict::undecided(true)
            } else {
                Verdict::certain(holds)
            },
            ..check
        }
    }

    fn values(&self, cases: &[Case], test: &Test) -> Result<Vec<Finding>, String> {
        if let Test::Exactly(row) = test
            && ![1, cases.len()].contains(&row.len())
        {
            return Err(format!("`exactly` lists {} values for {} points", row.len(), cases.len()));
        }
        let finding = |(index, (case, name)): (usize, (&Case, String))| {
            let check = match test {
                Test::Exactly(row) => self.exact(case, row[index % row.len()]),
                Test::Within(band, _) => self.check(String::new(), case, band),
                _ => self.check(
                    String::new(),
                    case,
                    &Band::between(f64::NEG_INFINITY, f64::INFINITY),
                ),
            };
            let size = case.values.estimate().mean.unwrap_or(f64::NAN);
            Finding { name, measured: check.measured.clone(), size, checks: vec![check] }
        };
        let names = self.subject.names(&Vec::from_iter(cases), "");
        Ok(cases.iter().zip(names).enumerate().map(finding).collect())
    }

    /// A finding for each chain of points, one from each entry of `order`, that agree in all else.
    fn orderings(&self, claim: &Claim, order: &[Filter]) -> Result<Vec<Finding>, String> {
        let subject = &self.subject;
        let ranks = order
            .iter()
            .map(|filter| subject.points(&claim.of.and(filter), &claim.metric))
            .collect::<Result<Vec<_>, _>>()?;
        let mut chains: Vec<Vec<&Case>> = vec![Vec::new()];
        for (rank, cases) in ranks.iter().enumerate() {
            let fits = |chain: &Vec<&Case>, next: &Case| {
                chain
                    .iter()
                    .zip(order)
                    .all(|(case, filter)| subject.match_up(case, next, [filter, &order[rank]]))
            };
            chains = chains
                .iter()
                .flat_map(|chain| {
                    cases
                        .iter()
                        .filter(|next| fits(chain, next))
                        .map(move |next| [&chain[..], &[next]].concat())
                })
                .collect();
        }
        let ends: Vec<Case> = chains
            .iter()
            .map(|chain| Case { other: Some(chain[chain.len() - 1].row), ..chain[0].clone() })
            .collect();
        let finding = |(chain, name): (&Vec<&Case>, String)| {
            let (names, shared) = (subject.names(chain, ""), shared_seeds(chain));
            let entry = |index: usize| format!("{} {}", names[index], self.worded(&shared[index]));
            let step = |index: usize| {
                let name = format!("{} less {}", names[index], names[index - 1]);
                self.check(name, &chain[index].less(chain[index - 1]), &Band::beyond(0.0, 1.0))
            };
            let checks = Vec::from_iter((1..chain.len()).map(step));
            let relation = |step: &Check| match step.verdict {
                Verdict { holds: true, .. } => "<",
                Verdict { is_decided: true, .. } if step.room < 0.0 => ">",
                _ => "≈",
            };
            let measured = checks.iter().enumerate().fold(entry(0), |so_far, (index, step)| {
                format!("{so_far} {} {}", relation(step), entry(index + 1))
            });
            let size = checks.iter().map(|step| step.room).fold(f64::INFINITY, f64::min);
            Finding { name, measured, size, checks }
        };
        Ok(chains.iter().zip(subject.names(&Vec::from_iter(&ends), "")).map(finding).collect())
    }

    /// A finding for each set of points that differ only in `key`.
    fn trends(&self, cases: &[Case], key: &str, direction: f64) -> Vec<Finding> {
        let subject = &self.subject;
        let mut lines: indexmap::IndexMap<Vec<String>, Vec<&Case>> = indexmap::IndexMap::new();
        cases.iter().for_each(|case| lines.entry(subject.place(case, key)).or_default().push(case));
        let names = subject.names(&lines.values().map(|line| line[0]).collect::<Vec<_>>(), key);
        let finding = |(mut line, name): (Vec<&Case>, String)| {
            // Values that are names stay in the order of the sweep.
            let place = |case: &Case| subject.points.cell(key, case.row).number();
            line.sort_by(|a, b| {
                place(a).partial_cmp(&place(b)).unwrap_or(std::cmp::Ordering::Equal)
            });
            let ends = [line[0], line[line.len() - 1]];
            let change = |pair: &[&Case], direction: f64| {
                let (from, to) =
                    (subject.describe(key, pair[0].row), subject.points.word(key, pair[1].row));
                let name = format!("change from {from} to {to}");
                self.check(name, &pair[1].less(pair[0]), &Band::beyond(0.0, direction))
            };
            let span = |pair: &[&Case]| {
                let values = shared_seeds(pair);
                let at = |end: usize| {
                    format!(
                        "{} at {}",
                        self.worded(&values[end]),
                        subject.describe(key, pair[end].row)
                    )
                };
                format!("from {} to {}", at(0), at(1))
            };
            let (mut measured, mut checks) = (span(&ends), vec![change(&ends, direction)]);
            let steps = line.windows(2).filter(|_| line.len() > 2);
            let mut steps = steps.map(|pair| (pair, change(pair, -direction)));
            if let Some((pair, back)) = steps.find(|(_, back)| back.verdict.holds) {
                measured += &format!(", but {}", span(pair));
                checks.push(Check { verdict: back.verdict.opposite(), room: -back.room, ..back });
            }
            Finding { name, measured, size: checks[0].room * direction, checks }
        };
        lines.into_values().zip(names).map(finding).collect()
    }
}

/// The values of each case in the seeds that all have, so that their means can stand side by side.
fn shared_seeds(cases: &[&Case]) -> Vec<BySeed> {
    let sampled = || cases.iter().filter(|other| !other.values.is_exact());
    let shared = |case: &&Case| match case.values.is_exact() {
        true => case.values.clone(),
        false => sampled().fold(case.values.clone(), |values, other| values.beside(&other.values)),
    };
    cases.iter().map(shared).collect()
}
