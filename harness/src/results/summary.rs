//! A row for each point: every metric's mean, deviation, interval and count over the seeds.

use super::{aggregate, csv};
use crate::experiment::Experiment;
use crate::statistics::Estimate;
use crate::table::{Column, Holds, Table};
use crate::text::{self, Sheet};
use anyhow::Result;

/// Points summarised at once, which bounds the memory.
const BATCH: usize = 20_000;

/// Each point's rows in a table of runs.
pub(crate) fn points(experiment: &Experiment, runs: &Table) -> Vec<Vec<usize>> {
    runs.groups(&runs.all_rows(), &experiment.grid.keys())
}

pub(crate) fn write_csv(
    experiment: &Experiment,
    runs: &Table,
    points: &[Vec<usize>],
    mut sink: impl std::io::Write,
) -> Result<()> {
    let metrics: Vec<&Column> =
        experiment.metrics().filter_map(|metric| runs.column(metric.name)).collect();
    for (batch, points) in points.chunks(BATCH).enumerate() {
        let firsts: Vec<usize> = points.iter().map(|rows| rows[0]).collect();
        let mut columns: Vec<Column> = experiment
            .grid
            .keys()
            .iter()
            .filter_map(|key| runs.column(key))
            .map(|column| column.take(&firsts))
            .collect();
        columns.push(Column::new(
            "n",
            Holds::WholeNumbers,
            points.iter().map(|rows| Some(rows.len() as f64)),
        ));
        for (metric, estimates) in metrics.iter().zip(aggregate(&metrics, points)?) {
            let part = |suffix: &str, value: fn(&Estimate) -> Option<f64>| {
                Column::numbers(
                    &format!("{}_{suffix}", metric.name),
                    estimates.iter().map(|estimate| value(estimate).map(ten_digits)),
                )
            };
            columns.extend([
                part("mean", |e| e.mean),
                part("sd", |e| e.deviation),
                part("ci95", Estimate::half_width),
                part("n", |e| Some(e.count as f64)),
            ]);
        }
        csv::write(&Table { columns }, batch == 0, &mut sink)?;
    }
    Ok(())
}

/// How many points used all the seeds that `[precision]` allows, and still fall short of it.
pub(crate) fn imprecise(experiment: &Experiment, runs: &Table, points: &[Vec<usize>]) -> usize {
    let Some(precision) = &experiment.precision else { return 0 };
    let estimate = |rows: &[usize]| {
        Estimate::of(rows.iter().filter_map(|&row| runs.cell(&precision.metric, row).number()))
    };
    points
        .iter()
        .filter(|rows| {
            rows.len() >= precision.max_seeds.get() && !precision.is_met(&estimate(rows))
        })
        .count()
}

fn ten_digits(value: f64) -> f64 {
    if value.fract() == 0.0 { value } else { format!("{value:.9e}").parse().unwrap_or(value) }
}

/// The headline metrics of each of `points`, worded for people. Delay stands beside delivery,
/// since it counts only what arrived.
pub(crate) fn headline(
    experiment: &Experiment,
    runs: &Table,
    points: &[Vec<usize>],
) -> Result<Sheet> {
    let keys = experiment.grid.keys();
    let metrics: Vec<&Column> =
        ["delivery_ratio", "delay_mean_s", "transmissions", "overhead_ratio"]
            .iter()
            .filter_map(|name| runs.column(name))
            .collect();
    let mut header: Vec<String> = keys.iter().map(ToString::to_string).collect();
    header.push("seeds".into());
    header.extend(metrics.iter().map(|metric| text::column_label(&metric.name)));
    let estimates = aggregate(&metrics, points)?;
    let row = |(point, rows): (usize, &Vec<usize>)| {
        let labels =
            keys.iter().map(|key| text::cell(&runs.cell(key, rows[0]), experiment.dimension(key)));
        let values = metrics.iter().zip(&estimates).map(|(metric, estimates)| {
            text::estimate(&estimates[point], experiment.dimension(&metric.name))
        });
        labels.chain([rows.len().to_string()]).chain(values).collect()
    };
    Ok(Sheet {
        header,
        rows: points.iter().enumerate().map(row).collect(),
        left_aligned: keys.len(),
    })
}
