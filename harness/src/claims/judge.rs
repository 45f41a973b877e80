//! Decides whether a claim holds, and words what was measured.

use super::cases::{Case, Subject};
use crate::experiment::{Claim, Filter, Test};
use crate::frame::Frame;
use crate::results::paired::BySeed;
use crate::text;
use dtn_sim_core::units::Dimension;

/// Findings listed one by one. Of more, the extremes are given.
const LISTED: usize = 6;

/// The outcome at one point.
struct Finding {
    name: String,
    measured: String,
    /// By which findings are ranked when there are too many to list.
    size: f64,
    holds: bool,
}

/// What was measured, and whether the claim holds if it asserts anything.
pub(super) fn judge(claim: &Claim, rows: &Frame) -> Result<(String, Option<bool>), String> {
    let (subject, dimension) = (Subject::new(claim, rows), claim.dimension(&rows.legend));
    let findings = match &claim.test {
        Test::Ascending(order) => orderings(&subject, claim, order, dimension)?,
        Test::Trend(key, sign) => trends(&subject, &subject.cases()?, key, *sign, dimension),
        test => values(&subject, &subject.cases()?, test, dimension)?,
    };
    if findings.is_empty() {
        return Err("no rows match its filters".into());
    }
    let holding = findings.iter().filter(|finding| finding.holds).count();
    let holds = (!matches!(claim.test, Test::None)).then_some(if claim.somewhere {
        holding > 0
    } else {
        holding == findings.len()
    });
    if matches!(&claim.test, Test::Exactly(row) if row.len() > 1) {
        return Ok((
            findings.iter().map(|finding| finding.measured.as_str()).collect::<Vec<_>>().join(" "),
            holds,
        ));
    }
    let mut shown: Vec<&Finding> = findings.iter().collect();
    let mut joint = "; ";
    if shown.len() > LISTED && holds.is_some() || shown.len() > 3 * LISTED {
        shown.sort_by(|a, b| a.size.total_cmp(&b.size));
        (shown, joint) = (vec![shown[0], shown[shown.len() - 1]], " up to ");
        shown.dedup_by(|a, b| a.measured == b.measured);
    }
    if findings.iter().all(|finding| finding.measured == findings[0].measured) {
        shown.truncate(1);
    }
    let is_uniform = shown.len() == 1;
    let word = |finding: &&Finding| {
        if finding.name.is_empty() || is_uniform {
            finding.measured.clone()
        } else {
            format!("{} ({})", finding.measured, finding.name)
        }
    };
    let mut measured = shown.iter().map(word).collect::<Vec<_>>().join(joint);
    if holds.is_some()
        && findings.len() > 1
        && (holding < findings.len() || shown.len() < findings.len())
    {
        measured += &format!("; so at {holding} of {} points", findings.len());
    }
    Ok((measured, holds))
}

fn worded(values: &BySeed, dimension: Option<Dimension>) -> String {
    let estimate = values.estimate();
    if estimate.mean.is_some() { text::estimate(&estimate, dimension) } else { "NA".into() }
}

/// 1 or -1 if the 95% interval lies wholly on that side of 0, and else 0. One seed shows nothing.
fn sign(values: &BySeed) -> f64 {
    let estimate = values.estimate();
    let margin = if values.is_exact() { Some(0.0) } else { estimate.half_width() };
    estimate
        .mean
        .zip(margin)
        .filter(|(mean, margin)| mean.abs() > *margin)
        .map_or(0.0, |(mean, _)| mean.signum())
}

fn values(
    subject: &Subject<'_>,
    cases: &[Case],
    test: &Test,
    dimension: Option<Dimension>,
) -> Result<Vec<Finding>, String> {
    if let Test::Exactly(row) = test
        && ![1, cases.len()].contains(&row.len())
    {
        return Err(format!("`exactly` lists {} values for {} points", row.len(), cases.len()));
    }
    let finding = |(index, (case, name)): (usize, (&Case, String))| {
        let mean = case.values.estimate().mean;
        let equal = |value: f64, stated: f64| (value - stated).abs() <= 1e-9 * value.abs().max(1.0);
        let (holds, measured) = match test {
            Test::Exactly(row) => {
                let holds = row[index % row.len()].map_or(mean.is_none(), |stated| {
                    mean.is_some() && case.values.values().all(|value| equal(value, stated))
                });
                (
                    holds,
                    mean.filter(|_| holds).map(|mean| {
                        text::cell(&Some((mean * 1e9).round() / 1e9 + 0.0).into(), dimension)
                    }),
                )
            }
            Test::Within(low, high) => (
                mean.is_some_and(|mean| {
                    (*low..=*high).contains(&mean) || equal(mean, *low) || equal(mean, *high)
                }),
                None,
            ),
            _ => (true, None),
        };
        Finding {
            name,
            measured: measured.unwrap_or_else(|| worded(&case.values, dimension)),
            size: mean.unwrap_or(f64::NAN),
            holds,
        }
    };
    Ok(cases
        .iter()
        .zip(subject.names(&Vec::from_iter(cases), ""))
        .enumerate()
        .map(finding)
        .collect())
}

/// A finding for each chain of points, one from each entry of `order`, that agree in all else.
fn orderings(
    subject: &Subject<'_>,
    claim: &Claim,
    order: &[Filter],
    dimension: Option<Dimension>,
) -> Result<Vec<Finding>, String> {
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
        let names = subject.names(chain, "");
        let entry =
            |index: usize| format!("{} {}", names[index], worded(&chain[index].values, dimension));
        let steps: Vec<BySeed> =
            chain.windows(2).map(|pair| pair[1].values.minus(&pair[0].values)).collect();
        let relation = |step: &BySeed| [">", "≈", "<"][(sign(step) + 1.0) as usize];
        let measured = steps.iter().enumerate().fold(entry(0), |so_far, (index, step)| {
            format!("{so_far} {} {}", relation(step), entry(index + 1))
        });
        let least = steps
            .iter()
            .map(|step| step.estimate().mean.unwrap_or(f64::NAN))
            .fold(f64::INFINITY, f64::min);
        Finding { name, measured, size: least, holds: steps.iter().all(|step| sign(step) > 0.0) }
    };
    Ok(chains.iter().zip(subject.names(&Vec::from_iter(&ends), "")).map(finding).collect())
}

/// A finding for each set of points that differ only in `key`.
fn trends(
    subject: &Subject<'_>,
    cases: &[Case],
    key: &str,
    direction: f64,
    dimension: Option<Dimension>,
) -> Vec<Finding> {
    let mut lines: indexmap::IndexMap<Vec<String>, Vec<&Case>> = indexmap::IndexMap::new();
    cases.iter().for_each(|case| lines.entry(subject.place(case, key)).or_default().push(case));
    let names = subject.names(&lines.values().map(|line| line[0]).collect::<Vec<_>>(), key);
    let finding = |(mut line, name): (Vec<&Case>, String)| {
        // Values that are names stay in the order of the sweep.
        line.sort_by(|a, b| {
            subject
                .points
                .cell(key, a.row)
                .number()
                .partial_cmp(&subject.points.cell(key, b.row).number())
                .unwrap_or(std::cmp::Ordering::Equal)
        });
        let (first, last) = (line[0], line[line.len() - 1]);
        let at = |case: &Case| {
            format!("{} at {}", worded(&case.values, dimension), subject.describe(key, case.row))
        };
        let reversal =
            line.windows(2).find(|pair| sign(&pair[1].values.minus(&pair[0].values)) == -direction);
        let change = last.values.minus(&first.values);
        let but = reversal
            .filter(|_| line.len() > 2)
            .map(|pair| format!(", but from {} to {}", at(pair[0]), at(pair[1])))
            .unwrap_or_default();
        let holds = sign(&change) == direction && reversal.is_none();
        Finding {
            name,
            measured: format!("from {} to {}{but}", at(first), at(last)),
            size: change.estimate().mean.unwrap_or(f64::NAN),
            holds,
        }
    };
    lines.into_values().zip(names).map(finding).collect()
}
