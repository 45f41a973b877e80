//! `dtnlab compare`.

use super::Selection;
use crate::error::BadInput;
use crate::experiment::Data;
use crate::output;
use crate::results::{Results, comparison::Comparison, csv};
use anyhow::Result;
use dtn_sim_core::{Registry, unknown_name};

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum Format {
    Plain,
    Markdown,
    Latex,
    Csv,
}

#[derive(clap::Args)]
pub(super) struct Compare {
    #[command(flatten)]
    selection: Selection,
    /// A column of runs.csv; may be given again. Delay always comes with delivery, since it counts only what arrived
    #[arg(long, default_values = ["delivery_ratio", "delay_mean_s"])]
    metric: Vec<String>,
    /// Compare each protocol with the one of this label [default: every pair]
    #[arg(long, value_name = "LABEL")]
    baseline: Option<String>,
    /// How to print the table
    #[arg(long, value_enum, default_value_t = Format::Plain)]
    format: Format,
}

impl Compare {
    pub(super) fn execute(&self, registry: &Registry) -> Result<()> {
        let experiment = &self.selection.load_one(registry)?;
        let known = || experiment.metrics().map(|metric| metric.name);
        if let Some(unknown) = self.metric.iter().find(|name| !known().any(|known| known == *name))
        {
            return Err(BadInput(unknown_name("metric", unknown, known())).into());
        }
        let delivery =
            self.metric.iter().any(|name| name.starts_with("delay")).then_some("delivery_ratio");
        let metrics: indexmap::IndexSet<&str> =
            delivery.into_iter().chain(self.metric.iter().map(String::as_str)).collect();
        let results =
            Results::load(experiment, &experiment.about.folders(&self.selection.out).results)?;
        let comparison = Comparison::new(
            experiment,
            results.view(Data::Runs),
            &Vec::from_iter(metrics),
            self.baseline.as_deref(),
        )?;
        match self.format {
            Format::Plain => output::print(format_args!(
                "{}\n\n{}",
                comparison.sheet().plain(),
                comparison.method()
            )),
            Format::Markdown => output::print(format_args!(
                "{}\n{}",
                comparison.sheet().markdown(),
                comparison.method()
            )),
            Format::Latex => output::print(format_args!(
                "% {}\n{}",
                comparison.method(),
                comparison.sheet().latex()
            )),
            Format::Csv => {
                let mut bytes = Vec::new();
                csv::write(&comparison.table(), true, &mut bytes)?;
                output::print(String::from_utf8_lossy(&bytes).trim_end())
            }
        }
    }
}
