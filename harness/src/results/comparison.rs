//! Differences along one axis, paired by seed and corrected for how many are looked at.

use crate::error::{BadInput, Checked};
use crate::experiment::to_cell;
use crate::frame::{Frame, column};
use crate::statistics::{self, Estimate};
use crate::text::{self, Sheet};
use dtn_sim_core::unknown_name;
use std::collections::BTreeMap;

const ALPHA: f64 = 0.05;
const MOST: usize = 100_000;
/// The column that numbers the steps while the sides are joined.
const STEP: &str = "\0step";

struct Difference<'a> {
    step: usize,
    /// The difference is the first less the second.
    sides: [usize; 2],
    metric: &'a str,
    estimate: Estimate,
    /// Holm's adjusted p-value. None where there is no test.
    holm: Option<f64>,
}

/// Pairs that all differ by the same amount give no spread to test it against: two seeds can
/// agree by chance.
fn p_value(estimate: &Estimate) -> Option<f64> {
    estimate.p_value().filter(|_| estimate.deviation != Some(0.0) || estimate.mean == Some(0.0))
}

pub(crate) struct Comparison<'a> {
    along: &'a str,
    /// A row for each combination of the keys that both sides share.
    steps: Frame,
    /// The name of each side.
    sides: Vec<String>,
    differences: Vec<Difference<'a>>,
    /// How many of those can be tested.
    family: usize,
}

impl<'a> Comparison<'a> {
    /// Between the values of the key `along`. Along `protocol`, each variant is a side.
    pub(crate) fn new(
        runs: &Frame,
        along: &'a str,
        metrics: &[&'a str],
        baseline: Option<&str>,
    ) -> Checked<Self> {
        let runs =
            runs.filter(&runs.column("seed").map(|seeds| seeds.is_not_null()).unwrap_or_default());
        let mut shared = runs.keys();
        // Theory's own keys are empty now.
        shared.retain(|key| {
            runs.column(key).is_some_and(|column| column.null_count() < column.len())
        });
        if !shared.contains(&along) && runs.rows() > 0 {
            return Err(BadInput(unknown_name("swept key", along, shared)));
        }
        if runs.legend.is_sampled(along) {
            return Err(BadInput(format!(
                "`{along}` is sampled, so no two points differ in it alone; sweep it, or try `dtnlab sensitivity`"
            )));
        }
        // A sampled parameter that only some protocols have is known by its point's number.
        shared.retain(|key| {
            !runs.legend.is_sampled(key)
                || runs.column(key).is_some_and(|column| !column.has_nulls())
        });
        let own = if along == "protocol" { runs.protocol_keys() } else { vec![along] };
        shared.retain(|key| !own.contains(key));
        let (steps, numbers) = runs.numbered(&shared, STEP);
        let mut sides =
            runs.select(&[&own, metrics, &["seed"]].concat()).and([numbers]).split(&own);
        // A protocol that lacks a parameter has no side along it.
        sides.retain(|side| side.cell(along, 0) != crate::frame::Cell::Empty);
        let is_baseline = |side: &Frame| {
            baseline.is_some_and(|wanted| {
                let value = side.cell(along, 0);
                value.to_string() == wanted || value == to_cell(&wanted.into()).0
            })
        };
        if let Some(baseline) = baseline.filter(|_| !sides.iter().any(is_baseline)) {
            let known = indexmap::IndexSet::<String>::from_iter(
                sides.iter().map(|side| side.word(along, 0)),
            );
            return Err(BadInput(unknown_name(
                if along == "protocol" { along } else { "value" },
                baseline,
                known,
            )));
        }
        let is_baseline = Vec::from_iter(sides.iter().map(is_baseline));
        let pairs = (0..sides.len()).flat_map(|b| (0..sides.len()).map(move |a| [a, b]));
        let pairs = pairs.filter(|&[a, b]| {
            if baseline.is_some() { is_baseline[b] && !is_baseline[a] } else { a > b }
        });
        if pairs.clone().take(MOST + 1).count() * steps.rows() * metrics.len() > MOST {
            return Err(BadInput(format!("the limit is {MOST} comparisons; give a --baseline")));
        }
        let mut differences =
            Vec::from_iter(pairs.flat_map(|pair| subtract(&sides, pair, metrics)));
        if differences.is_empty() {
            let what = if along == "protocol" {
                "protocols".into()
            } else {
                format!("values of `{along}`")
            };
            return Err(BadInput(format!("there are no two {what} to compare")));
        }
        differences.sort_by_key(|difference| difference.step);
        let family = statistics::holm(
            differences.iter_mut().filter_map(|difference| difference.holm.as_mut()).collect(),
        );
        let name = |side: &Frame| {
            if along == "protocol" { side.phrase(0, &own) } else { side.word(along, 0) }
        };
        Ok(Self { along, steps, sides: sides.iter().map(name).collect(), differences, family })
    }

    /// The interval and the p-value have one correction, so the first leaves out 0 just when the second is below 5%.
    fn corrected(&self, Difference { estimate, .. }: &Difference<'_>) -> Option<(f64, f64)> {
        let (p, family) = (p_value(estimate)?, self.family as f64);
        Some((
            estimate.standard_error()? * statistics::critical_t(ALPHA / family, estimate.count - 1),
            (p * family).min(1.0),
        ))
    }

    pub(crate) fn method(&self) -> String {
        format!(
            "Differences are paired by seed. The {} intervals hold together with 95% confidence, and p is adjusted alike (Bonferroni).",
            self.family
        )
    }

    pub(crate) fn sheet(&self) -> Sheet {
        // One unit for each metric, so that a column can be read down.
        let mut largest: BTreeMap<&str, f64> = BTreeMap::new();
        for Difference { metric, estimate, .. } in &self.differences {
            let so_far = largest.entry(metric).or_default();
            *so_far = so_far.max(estimate.mean.unwrap_or(0.0).abs());
        }
        let shared = self.steps.names();
        let row = |difference: &Difference<'_>| {
            let Difference { step, sides, metric, estimate, .. } = difference;
            let (half_width, p) = self.corrected(difference).unzip();
            let value = estimate.mean.map_or("–".into(), |mean| {
                text::measured_in(
                    text::unit_for(largest[metric], self.steps.dimension(metric)),
                    mean,
                    half_width,
                )
            });
            // Rounded down, so that a p just below 5% is not shown as 5%.
            let p = p.map_or("–".into(), |p| {
                if p < 0.001 { "< 0.001".into() } else { format!("{:.3}", (p * 1e3).floor() / 1e3) }
            });
            let step = shared.iter().map(|key| self.steps.word(key, *step));
            let sides = sides.map(|side| self.sides[side].clone());
            step.chain(sides)
                .chain([text::column_label(metric), estimate.count.to_string(), value, p])
                .collect()
        };
        let header =
            [&shared[..], &[self.along, "minus", "metric", "pairs", "difference", "p"]].concat();
        Sheet {
            header: header.into_iter().map(Into::into).collect(),
            rows: self.differences.iter().map(row).collect(),
            left_aligned: shared.len() + 3,
        }
    }

    pub(crate) fn frame(&self) -> Frame {
        let all = || self.differences.iter();
        let side = |name: &str, side: usize| {
            column::texts(name, all().map(|difference| &*self.sides[difference.sides[side]]))
        };
        let estimates = || all().map(|difference| &difference.estimate);
        self.steps.take(all().map(|difference| difference.step)).and([
            side(self.along, 0),
            side("baseline", 1),
            column::texts("metric", all().map(|difference| difference.metric)),
            column::counts("pairs", estimates().map(|estimate| estimate.count)),
            column::numbers("difference", estimates().map(|estimate| estimate.mean)),
            column::numbers("ci95", estimates().map(Estimate::half_width)),
            column::numbers(
                "ci95_bonferroni",
                all().map(|difference| Some(self.corrected(difference)?.0)),
            ),
            column::numbers("p", estimates().map(p_value)),
            column::numbers("p_holm", all().map(|difference| difference.holm)),
            column::numbers(
                "p_bonferroni",
                all().map(|difference| Some(self.corrected(difference)?.1)),
            ),
        ])
    }
}

/// One side less another, at each step that both have.
fn subtract<'a>(all: &[Frame], sides: [usize; 2], metrics: &[&'a str]) -> Vec<Difference<'a>> {
    let pairs = all[sides[0]].paired(&all[sides[1]], &[STEP, "seed"]);
    let mut differences = Vec::new();
    for &metric in metrics.iter().filter(|metric| pairs.has(metric)) {
        let values = pairs.numbers(metric).zip(pairs.numbers(&format!("{metric}_right")));
        let less = pairs
            .select(&[STEP])
            .and([column::numbers(metric, values.map(|(ours, theirs)| Some(ours? - theirs?)))]);
        let steps = less.groups(&[STEP]);
        differences.extend(steps.keys.numbers(STEP).flatten().zip(steps.estimates(metric)).map(
            |(step, estimate)| Difference {
                step: step as usize,
                sides,
                metric,
                estimate,
                holm: p_value(&estimate),
            },
        ));
    }
    differences
}
