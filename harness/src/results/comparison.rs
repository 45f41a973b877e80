//! Differences between protocols, paired by seed and corrected for how many are looked at.

use super::paired::BySeed;
use crate::error::{BadInput, Checked};
use crate::experiment::Experiment;
use crate::statistics::{self, Estimate};
use crate::table::{Column, Holds, Table};
use crate::text::{self, Sheet};
use std::collections::BTreeMap;

const ALPHA: f64 = 0.05;
const MOST: usize = 100_000;

struct Difference<'a> {
    /// A row of each side: the difference is the first less the second.
    rows: [usize; 2],
    metric: &'a str,
    estimate: Estimate,
    /// Holm's adjusted p-value. None where there is no test.
    p: Option<f64>,
}

/// Pairs that all differ by the same amount give no spread to test it against: two seeds can
/// agree by chance.
fn p_value(estimate: &Estimate) -> Option<f64> {
    estimate.p_value().filter(|_| estimate.deviation != Some(0.0) || estimate.mean == Some(0.0))
}

pub(crate) struct Comparison<'a> {
    experiment: &'a Experiment,
    runs: &'a Table,
    /// The swept keys that both sides share.
    shared: Vec<&'a str>,
    differences: Vec<Difference<'a>>,
    /// How many of those can be tested.
    family: usize,
}

impl<'a> Comparison<'a> {
    pub(crate) fn new(
        experiment: &'a Experiment,
        runs: &'a Table,
        metrics: &[&'a str],
        baseline: Option<&str>,
    ) -> Checked<Self> {
        let (own, mut shared) = (experiment.grid.protocol_keys(), experiment.grid.keys());
        shared.retain(|key| !own.contains(key));
        let simulated: Vec<usize> = runs
            .all_rows()
            .into_iter()
            .filter(|&row| runs.cell("seed", row).number().is_some())
            .collect();
        let label = |row: usize| runs.cell("protocol", row).to_string();
        if let Some(baseline) =
            baseline.filter(|&baseline| !simulated.iter().any(|&row| label(row) == baseline))
        {
            let labels: indexmap::IndexSet<String> =
                simulated.iter().map(|&row| label(row)).collect();
            return Err(BadInput(dtn_sim_core::unknown_name(
                "protocol",
                baseline,
                labels.iter().map(String::as_str),
            )));
        }
        let mut differences = Vec::new();
        for step in runs.groups(&simulated, &shared) {
            let variants = runs.groups(&step, &own);
            let pairs = (0..variants.len()).flat_map(|b| (0..variants.len()).map(move |a| (a, b)));
            let wanted = |&(a, b): &(usize, usize)| {
                baseline.map_or(a > b, |baseline| {
                    label(variants[b][0]) == baseline && label(variants[a][0]) != baseline
                })
            };
            for (a, b) in pairs.filter(wanted).map(|(a, b)| (&variants[a], &variants[b])) {
                for (metric, column) in
                    metrics.iter().filter_map(|metric| Some((metric, runs.column(metric)?)))
                {
                    let estimate = BySeed::means(runs, a, column)
                        .minus(&BySeed::means(runs, b, column))
                        .estimate();
                    differences.push(Difference {
                        rows: [a[0], b[0]],
                        metric,
                        estimate,
                        p: p_value(&estimate),
                    });
                }
                if differences.len() > MOST {
                    return Err(BadInput(format!(
                        "the limit is {MOST} comparisons; give a --baseline"
                    )));
                }
            }
        }
        if differences.is_empty() {
            return Err(BadInput(format!(
                "{}: there are no two protocols to compare",
                experiment.file.display()
            )));
        }
        let family = statistics::holm(
            differences.iter_mut().filter_map(|difference| difference.p.as_mut()).collect(),
        );
        Ok(Self { experiment, runs, shared, differences, family })
    }

    fn half_width(&self, Difference { estimate, p, .. }: &Difference<'_>) -> Option<f64> {
        p.as_ref()?;
        Some(
            estimate.standard_error()?
                * statistics::critical_t(ALPHA / self.family as f64, estimate.count - 1),
        )
    }

    fn name(&self, row: usize) -> String {
        self.experiment.phrase(self.runs, row, &self.experiment.grid.protocol_keys())
    }

    pub(crate) fn method(&self) -> String {
        format!(
            "Differences are paired by seed. The {} intervals hold together with 95% confidence (Bonferroni); p is adjusted by Holm's method.",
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
        let row = |difference: &Difference<'_>| {
            let Difference { rows, metric, estimate, p } = difference;
            let step = self.shared.iter().map(|key| {
                text::cell(&self.runs.cell(key, rows[0]), self.experiment.dimension(key))
            });
            let value = estimate.mean.map_or("–".into(), |mean| {
                let unit = text::unit_for(largest[metric], self.experiment.dimension(metric));
                text::measured_in(unit, mean, self.half_width(difference))
            });
            let p = p.map_or("–".into(), |p| {
                if p < 0.001 { "< 0.001".into() } else { format!("{p:.3}") }
            });
            step.chain([
                self.name(rows[0]),
                self.name(rows[1]),
                text::column_label(metric),
                estimate.count.to_string(),
                value,
                p,
            ])
            .collect()
        };
        let header = self
            .shared
            .iter()
            .chain(&["protocol", "minus", "metric", "pairs", "difference", "p"])
            .map(ToString::to_string);
        Sheet {
            header: header.collect(),
            rows: self.differences.iter().map(row).collect(),
            left_aligned: self.shared.len() + 3,
        }
    }

    pub(crate) fn table(&self) -> Table {
        let all = || self.differences.iter();
        let firsts: Vec<usize> = all().map(|difference| difference.rows[0]).collect();
        let mut columns: Vec<Column> = self
            .shared
            .iter()
            .filter_map(|key| Some(self.runs.column(key)?.take(&firsts)))
            .collect();
        columns.extend([
            Column::texts("protocol", all().map(|difference| self.name(difference.rows[0]))),
            Column::texts("baseline", all().map(|difference| self.name(difference.rows[1]))),
            Column::texts("metric", all().map(|difference| difference.metric.to_owned())),
            Column::new(
                "pairs",
                Holds::WholeNumbers,
                all().map(|difference| Some(difference.estimate.count as f64)),
            ),
            Column::numbers("difference", all().map(|difference| difference.estimate.mean)),
            Column::numbers("ci95", all().map(|difference| difference.estimate.half_width())),
            Column::numbers("ci95_bonferroni", all().map(|difference| self.half_width(difference))),
            Column::numbers("p", all().map(|difference| p_value(&difference.estimate))),
            Column::numbers("p_holm", all().map(|difference| difference.p)),
        ]);
        Table { columns }
    }
}
