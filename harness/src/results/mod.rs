//! The runs of an experiment as tables: gathered, summarised, stored and read back.

pub(crate) mod baseline;
pub(crate) mod comparison;
pub(crate) mod csv;
pub(crate) mod paired;
pub(crate) mod summary;

mod aggregate;
mod parquet;
mod view;

pub(crate) use aggregate::aggregate;

use crate::error::{BadInput, note};
use crate::experiment::{Data, Experiment};
use crate::output;
use crate::sweep::{self, Identity, Outcome, Run};
use crate::table::{Column, Holds, Table};
use anyhow::Result;
use std::collections::BTreeMap;
use std::path::Path;

/// The table of runs, and those of messages, samples and events where they are kept.
#[derive(Debug, Default)]
pub(crate) struct Results {
    tables: BTreeMap<Data, Table>,
    /// The runs as figures and claims see them, where that differs.
    view: Option<Table>,
}

/// The columns that say which run each row is from: `protocol`, `seed` and the swept keys.
fn identify(experiment: &Experiment, runs: &[Run]) -> Table {
    let mut table =
        experiment.grid.labels.take(&runs.iter().map(|run| run.point).collect::<Vec<_>>());
    let seeds =
        Column::new("seed", Holds::WholeNumbers, runs.iter().map(|run| Some(run.seed as f64)));
    table.columns.insert(table.columns.len().min(1), seeds);
    table
}

impl Results {
    pub(crate) fn gather(
        experiment: &Experiment,
        runs: &[Run],
        mut outcomes: Vec<Outcome>,
    ) -> Result<Self> {
        sweep::check_rows(experiment, outcomes.iter().map(Outcome::detail_rows).sum())?;
        let mut details: BTreeMap<Data, (Vec<Run>, Table)> = BTreeMap::new();
        for (&run, outcome) in runs.iter().zip(&mut outcomes) {
            for (data, table) in std::mem::take(&mut outcome.details) {
                let (origins, all) = details.entry(data).or_default();
                origins.extend(std::iter::repeat_n(run, table.rows()));
                all.append(&table);
            }
        }
        let labelled = |(data, (origins, rest)): (Data, (Vec<Run>, Table))| {
            let mut table = identify(experiment, &origins);
            table.columns.extend(rest.columns);
            (data, table)
        };
        let mut results = Self { tables: details.into_iter().map(labelled).collect(), view: None };
        let mut table = identify(experiment, runs);
        for metric in experiment.metrics() {
            let holds = if metric.whole { Holds::WholeNumbers } else { Holds::Numbers };
            table.columns.push(Column::new(
                metric.name,
                holds,
                outcomes.iter().map(Outcome::metric(metric.name)),
            ));
            if metric.name == "control_bytes" {
                table.columns.push(Column::texts(
                    "fingerprint",
                    outcomes.iter().map(|outcome| format!("{:016x}", outcome.fingerprint)),
                ));
            }
        }
        results.view = view::view(experiment, &table);
        results.tables.insert(Data::Runs, table);
        Ok(results)
    }

    /// Empty if such rows are not kept.
    pub(crate) fn table(&self, data: Data) -> &Table {
        static EMPTY: Table = Table { columns: Vec::new() };
        self.tables.get(&data).unwrap_or(&EMPTY)
    }

    /// The rows that figures and claims read.
    pub(crate) fn view(&self, data: Data) -> &Table {
        self.view.as_ref().filter(|_| data == Data::Runs).unwrap_or_else(|| self.table(data))
    }

    /// Writes each table as Parquet and CSV, and removes those of kinds that are no longer kept.
    pub(crate) fn store(&self, folder: &Path, stamp: &str) -> Result<()> {
        for data in Data::ALL {
            let [parquet, text] = ["parquet", "csv"]
                .map(|extension| folder.join(format!("{}.{extension}", data.name())));
            if let Some(table) = self.tables.get(&data) {
                output::write_with(&parquet, |file| parquet::write(table, stamp, file))?;
                output::write_with(&text, |file| csv::write(table, true, file))?;
            } else {
                [parquet, text].iter().for_each(|stale| _ = std::fs::remove_file(stale));
            }
        }
        Ok(())
    }

    /// Reads back what [`store`](Self::store) wrote.
    pub(crate) fn load(experiment: &Experiment, folder: &Path) -> Result<Self> {
        let mut results = Self::default();
        let current = sweep::stamp(experiment, &Identity::new(experiment, ""));
        for data in Data::ALL.into_iter().filter(|&data| experiment.has(data)) {
            let path = folder.join(format!("{}.parquet", data.name()));
            let again = format!("run `dtnlab run {}`", experiment.file.display());
            if !path.exists() {
                return Err(
                    BadInput(format!("there is no {}; {again} first", path.display())).into()
                );
            }
            let (table, stamp) = parquet::read(&path)
                .map_err(|error| BadInput(format!("{}: {error:#}", path.display())))?;
            let metrics = experiment
                .metrics()
                .filter(|metric| data == Data::Runs && metric.needs.key().is_some())
                .map(|metric| metric.name);
            if let Some(absent) = experiment
                .grid
                .keys()
                .into_iter()
                .chain(metrics)
                .find(|key| table.column(key).is_none())
            {
                return Err(BadInput(format!(
                    "{} has no column `{absent}`; {again} again",
                    path.display()
                ))
                .into());
            }
            if stamp.is_some_and(|stamp| stamp != current) {
                note(format!(
                    "the runs stored in {} are used as they are, but they come from other settings, data, labels or seeds, or another release; to renew them, {again}",
                    folder.display()
                ));
            }
            results.tables.insert(data, table);
        }
        results.view = view::view(experiment, results.table(Data::Runs));
        Ok(results)
    }
}
