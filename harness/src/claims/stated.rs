//! The values that claims state, as rows for a figure to mark.

use super::cases::Subject;
use crate::experiment::{Claim, Figure, Filter, Test};
use crate::frame::{Frame, column};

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
            let place = |value: f64| match other {
                None => Some(value),
                Some(other) if claim.over.is_some() => Some(other.values.estimate().mean? * value),
                Some(other) => Some(other.values.estimate().mean? + value),
            };
            let rows = subject.rows_of(case);
            all.extend(values.into_iter().filter_map(place).map(|value| {
                Stated {
                    metric: claim.metric.clone(),
                    rows: rows
                        .clone()
                        .and([column::numbers(&claim.metric, vec![Some(value); rows.rows()])]),
                    is_bound,
                    is_relative: other.is_some(),
                }
            }));
        }
    }
    Ok(all)
}
