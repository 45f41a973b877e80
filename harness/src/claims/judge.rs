//! Sums up the checks of a claim, and words what was measured.

use super::cases::Subject;
use super::checks::{Check, Checker, Finding};
use super::verdict::Verdict;
use crate::experiment::{Claim, Test};
use crate::frame::Frame;

/// Findings listed one by one. Of more, the extremes are given.
const LISTED: usize = 6;

/// What the runs say of a claim, or of one of its parts.
#[derive(Debug, Clone)]
pub(crate) struct Judged {
    /// At every point, with intervals.
    pub(crate) measured: String,
    /// The one quantity that is furthest out of the band, or nearest to its edge.
    pub(crate) deciding: String,
    /// The seeds behind that quantity; 0 for theory.
    pub(crate) seeds: usize,
    pub(crate) accepted: String,
    pub(crate) verdict: Verdict,
    /// The quantities on which more seeds could change the verdict.
    pub(super) unsettled: Vec<Check>,
}

pub(super) fn judge(claim: &Claim, rows: &Frame, interim: f64) -> Result<Judged, String> {
    let dimension = claim.dimension(&rows.legend);
    let findings =
        Checker { subject: Subject::new(claim, rows), dimension, interim }.findings(claim)?;
    let verdicts = findings.iter().map(Finding::verdict);
    let verdict = if claim.somewhere { Verdict::any(verdicts) } else { Verdict::all(verdicts) };
    let rank = |check: &Check| {
        (check.verdict.holds, check.verdict.is_decided == check.verdict.holds, check.room)
    };
    let order =
        |a: &Check, b: &Check| rank(a).partial_cmp(&rank(b)).unwrap_or(std::cmp::Ordering::Equal);
    let worst = findings
        .iter()
        .filter_map(|finding| Some((finding, finding.checks.iter().min_by(|a, b| order(a, b))?)));
    let deciding = if claim.somewhere {
        worst.max_by(|a, b| order(a.1, b.1))
    } else {
        worst.min_by(|a, b| order(a.1, b.1))
    };
    let (finding, check) = deciding.ok_or("no rows match its filters")?;
    let measured = in_full(claim, &findings);
    let unsettled =
        findings.iter().filter(|finding| !verdict.is_settled && !finding.verdict().is_settled);
    let unsettled =
        unsettled.flat_map(|finding| &finding.checks).filter(|check| !check.verdict.is_settled);
    Ok(Judged {
        deciding: if is_row(claim) {
            measured.clone()
        } else {
            in_brief(claim, &findings, finding, check)
        },
        measured,
        seeds: check.seeds,
        accepted: claim.test.accepted(dimension),
        verdict,
        unsettled: unsettled.cloned().collect(),
    })
}

/// Whether it states a row of a table.
fn is_row(claim: &Claim) -> bool {
    matches!(&claim.test, Test::Exactly(row) if row.len() > 1)
}

fn holding(findings: &[Finding]) -> usize {
    findings.iter().filter(|finding| finding.verdict().holds).count()
}

fn in_brief(claim: &Claim, findings: &[Finding], finding: &Finding, check: &Check) -> String {
    let verdicts = || findings.iter().map(Finding::verdict);
    let (count, undecided) =
        (findings.len(), verdicts().filter(|verdict| !verdict.is_decided).count());
    let failing = verdicts().filter(|verdict| verdict.is_decided && !verdict.holds).count();
    let undecided = if undecided > 0 { format!(", {undecided} undecided") } else { String::new() };
    let value = match &*check.name {
        "" => check.measured.clone(),
        name => format!("{name} is {}", check.measured),
    };
    // The check's own name may have said some of where it is.
    let place = Vec::from_iter(finding.name.split(", ").filter(|part| !check.name.contains(part)));
    let place = if place.is_empty() { String::new() } else { format!(" ({})", place.join(", ")) };
    match failing {
        _ if count == 1 => value,
        _ if findings.iter().all(|other| other.measured == finding.measured) => {
            format!("{value} at all {count} points")
        }
        _ if claim.somewhere => format!("{value}{place}, the best of {count} points"),
        0 if !check.verdict.holds => {
            format!("{value}{place}, the worst of {count} points{undecided}")
        }
        0 => format!("{value}{place}, the closest of {count} points{undecided}"),
        _ => format!("{value}{place}, failing at {failing} of {count} points{undecided}"),
    }
}

fn in_full(claim: &Claim, findings: &[Finding]) -> String {
    if is_row(claim) {
        return Vec::from_iter(findings.iter().map(|finding| finding.measured.as_str())).join(" ");
    }
    let (asserts, holding) = (!matches!(claim.test, Test::None), holding(findings));
    let mut shown: Vec<&Finding> = findings.iter().collect();
    let mut joint = "; ";
    if shown.len() > LISTED && asserts || shown.len() > 3 * LISTED {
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
    if asserts && findings.len() > 1 && (holding < findings.len() || shown.len() < findings.len()) {
        measured += &format!("; so at {holding} of {} points", findings.len());
    }
    measured
}
