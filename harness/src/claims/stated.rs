//! The values that claims state, as rows for a figure to mark.

use super::cases::{Case, Subject};
use crate::experiment::{Claim, Figure, Filter, Test};
use crate::frame::{Frame, column};
use dtn_sim_core::units::Dimension;

/// The rows of one point, with a stated value in place of what was measured.
pub(crate) struct Stated {
    pub(crate) metric: String,
    pub(crate) rows: Frame,
    pub(crate) is_bound: bool,
    /// Whether a ratio or a difference was stated, so that the value rests on a measured one.
    pub(crate) is_relative: bool,
}

/// What those of `claims` that are to be marked on `figure` state of `rows`.
pub(crate) fn stated(
    claims: &[Claim],
    figure: &Figure,
    rows: &Frame,
) -> Result<Vec<Stated>, String> {
    let mut all = Vec::new();
    let ours = claims.iter().filter(|claim| claim.figure.as_ref() == Some(&figure.name));
    for claim in ours.flat_map(Claim::parts).filter(|claim| claim.mark) {
        let subject = Subject::new(claim, rows);
        let others =
            subject.points(claim.other().unwrap_or(&Filter::default()), claim.other_metric())?;
        for (index, case) in subject.cases()?.iter().enumerate() {
            let (values, is_bound) = match &claim.test {
                Test::Within(band, values) => {
                    (values.clone(), (band.high - band.low).is_infinite())
                }
                Test::Exactly(row) => (Vec::from_iter(row[index % row.len()]), false),
                _ => continue,
            };
            let other = others.iter().find(|other| Some(other.row) == case.other);
            for value in values {
                let (mut side, mut metric) = ((case, &claim.of), &*claim.metric);
                let mut place = match other {
                    None => Some(value),
                    Some(other) if claim.over.is_some() => mean(other).map(|mean| mean * value),
                    Some(other) => mean(other).map(|mean| mean + value),
                };
                // A share cannot pass the whole, so such a ratio is marked on its other side.
                if let Some(theirs) = other.zip(claim.over.as_ref())
                    && rows.dimension(metric) == Some(Dimension::Share)
                    && place > Some(1.0)
                    && !is_bound
                {
                    let ours = mean(case).zip(mean(theirs.0)).map(|(ratio, theirs)| ratio * theirs);
                    (side, metric, place) =
                        (theirs, claim.other_metric(), ours.map(|ours| ours / value));
                }
                let rows = subject.rows_of(side.0, side.1);
                all.extend(place.map(|place| Stated {
                    metric: metric.into(),
                    rows:
                        rows.clone().and([column::numbers(metric, vec![Some(place); rows.rows()])]),
                    is_bound,
                    is_relative: other.is_some(),
                }));
            }
        }
    }
    Ok(all)
}

fn mean(case: &Case) -> Option<f64> {
    case.values.estimate().mean
}
