//! Figures in which a mark stands for several points: of a sample, or of keys that are on no axis.

use crate::experiment::{Data, Experiment, Figure, Form, SAMPLE};
use crate::frame::{Frame, column};
use crate::statistics::{Scale, significant};
use crate::text;

/// A sampled range, cut into equal parts along its scale.
pub(super) struct Slices {
    scale: Scale,
    low: f64,
    width: f64,
    pub(super) count: usize,
}

impl Slices {
    /// None if `key` is no such range, or has few enough values as it is.
    pub(super) fn new(rows: &Frame, key: &str, figure: &Figure) -> Option<Self> {
        let scale =
            rows.legend.sampled.iter().find_map(|(name, scale)| scale.filter(|_| name == key))?;
        let (count, values) = (
            figure.bins.unwrap_or(8),
            Vec::from_iter(rows.distinct(&[key]).numbers(key).flatten()),
        );
        let [low, high] = [f64::min, f64::max]
            .map(|end| values.iter().copied().reduce(end).map(|end| scale.apply(end)));
        (values.len() > count).then_some(Self {
            scale,
            low: low?,
            width: (high? - low?) / count as f64,
            count,
        })
    }

    pub(super) fn of(&self, value: f64) -> usize {
        (((self.scale.apply(value) - self.low) / self.width) as usize).min(self.count - 1)
    }

    pub(super) fn middle(&self, slice: usize) -> f64 {
        self.scale.undo(self.low + self.width * (slice as f64 + 0.5))
    }
}

/// Whether x is a result, so that each point has a mark of its own.
pub(super) fn is_against_metric(figure: &Figure, rows: &Frame) -> bool {
    figure.data == Data::Runs && !rows.legend.is_key(figure.x()) && figure.x() != "seed"
}

/// Without the seeds that claims added at only some of a figure's points, which would bend its curves.
pub(super) fn with_shared_seeds(experiment: &Experiment, figure: &Figure, rows: &Frame) -> Frame {
    if !experiment.claims_ask() || experiment.precision.is_some() {
        return rows.clone();
    }
    let shown = figure.filter.apply(rows);
    let shared = shown.last_common_seed(&shown.keys());
    rows.up_to_seed(experiment.seeds.iter().fold(shared, |last, &seed| last.max(seed as f64)))
}

/// The rows that a figure should pool, where it tells only the keys `shown` apart, and what it should say of that.
pub(super) fn pool(mut rows: Frame, figure: &Figure, shown: &[&str]) -> (Frame, Option<String>) {
    let has_marks_by_x =
        matches!(figure.kind, Some(Form::Line | Form::Bar | Form::Box | Form::Table));
    let is_by_point =
        figure.kind == Some(Form::Scatter) || has_marks_by_x && is_against_metric(figure, &rows);
    let is_sample = rows.has(SAMPLE) && !rows.legend.sampled.is_empty() && !shown.contains(&SAMPLE);
    if is_by_point {
        return (rows, None);
    }
    // A point that has more seeds than the others must not count for more.
    if let Some(last) = rows.legend.last_shared_seed
        && (is_sample
            || rows.distinct(&[&rows.keys(), shown].concat()).rows() > rows.distinct(shown).rows())
    {
        rows = rows.up_to_seed(last as f64);
    }
    if let Some(slices) = Slices::new(&rows, figure.x(), figure).filter(|_| has_marks_by_x) {
        let middles = column::numbers(
            figure.x(),
            rows.numbers(figure.x()).map(|x| Some(significant(slices.middle(slices.of(x?)), 3))),
        );
        rows = rows.and([middles]);
    }
    let hidden = rows.legend.sampled.iter().skip(1).filter(|(key, _)| !shown.contains(&&**key));
    let hidden = Vec::from_iter(hidden.map(|(key, _)| text::short_name(key)));
    let note = (is_sample && !hidden.is_empty())
        .then(|| format!("Over the sampled {}.", hidden.join(", ")));
    (rows, note)
}
