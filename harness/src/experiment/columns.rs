//! The columns that an experiment's tables will have, known before any run.

use super::document::Node;
use super::{Data, Experiment, Filter};
use crate::error::Checked;
use crate::table::Table;
use dtn_sim_core::record::{METRICS, Metric};
use dtn_sim_core::units::Dimension;
use dtn_sim_core::{Measure, unknown_name};

pub(crate) const MESSAGE_COLUMNS: [&str; 10] = [
    "message",
    "source",
    "destination",
    "size_bytes",
    "created_s",
    "delivered",
    "delay_s",
    "hops",
    "transmissions",
    "predicted_delay_s",
];
pub(crate) const EVENT_COLUMNS: [&str; 5] = ["time_s", "event", "message", "node", "peer"];
/// Routers add their own.
pub(crate) const SAMPLE_COLUMNS: [&str; 4] = ["time_s", "pair", "node", "peer"];

/// Whether a swept key of this name would clash with a column of results.
pub(super) fn is_reserved(name: &str) -> bool {
    ["seed", "fingerprint"]
        .iter()
        .chain(&MESSAGE_COLUMNS)
        .chain(&EVENT_COLUMNS)
        .chain(&SAMPLE_COLUMNS)
        .any(|other| *other == name)
        || METRICS.iter().any(|metric| metric.name == name && metric.needs.key().is_none())
}

impl Data {
    /// Whether runs under `measure` keep these rows.
    pub(crate) fn is_kept(self, measure: &Measure) -> bool {
        [true, measure.messages, measure.samples.is_some(), measure.events][self as usize]
    }
}

impl Experiment {
    /// A row for each point and each value of theory, with the columns that tell them apart.
    pub(crate) fn labels(&self) -> &Table {
        self.grid.with_theory.as_ref().unwrap_or(&self.grid.labels)
    }

    /// The columns that tell rows of figures and claims apart.
    pub(crate) fn keys(&self) -> Vec<&str> {
        self.labels().columns.iter().map(|column| column.name.as_str()).collect()
    }

    /// Those of them that come from the protocols.
    pub(crate) fn protocol_keys(&self) -> Vec<&str> {
        self.grid.protocol_keys()
    }

    /// The metrics that some run has, in the order of their columns.
    pub(crate) fn metrics(&self) -> impl Iterator<Item = &'static Metric> {
        let measured = |metric: &&Metric| {
            metric.needs.key().is_none()
                || self.grid.measures.iter().any(|measure| metric.needs.met_by(&measure.value))
        };
        METRICS.iter().filter(measured).filter(|metric| self.labels().column(metric.name).is_none())
    }

    /// What a column measures.
    pub(crate) fn dimension(&self, column: &str) -> Option<Dimension> {
        let by_suffix =
            [("_s", Dimension::Time), ("_share", Dimension::Share), ("_bytes", Dimension::Size)]
                .into_iter()
                .find(|(suffix, _)| column.ends_with(suffix));
        let of_metric =
            METRICS.iter().find(|metric| metric.name == column).and_then(|metric| metric.dimension);
        self.grid
            .dimensions
            .get(column)
            .copied()
            .or(of_metric)
            .or(by_suffix.map(|(_, dimension)| dimension))
    }

    fn result_columns(&self, data: Data) -> Vec<&str> {
        let own: Vec<&str> = match data {
            Data::Runs => self
                .metrics()
                .map(|metric| metric.name)
                .chain(["fingerprint"])
                .chain(self.grid.theory.columns.iter().map(|column| &*column.name))
                .collect(),
            Data::Messages => MESSAGE_COLUMNS.into(),
            Data::Samples => SAMPLE_COLUMNS.into(),
            Data::Events => EVENT_COLUMNS.into(),
        };
        [&["seed"], &own[..]].concat()
    }

    /// What the generated scenarios behind these rows of `table` stand in for.
    pub(crate) fn stand_ins(&self, table: &Table, rows: &[usize]) -> Vec<String> {
        let keys: Vec<&str> = self
            .keys()
            .into_iter()
            .filter(|key| *key == "protocol" || !self.protocol_keys().contains(key))
            .collect();
        let name = |table: &Table, row: usize| {
            keys.iter().map(|key| table.cell(key, row).to_string()).collect::<Vec<_>>()
        };
        let shown: rustc_hash::FxHashSet<_> =
            table.groups(rows, &keys).iter().map(|rows| name(table, rows[0])).collect();
        let stand_ins = self.grid.points.iter().enumerate().filter_map(|(row, point)| {
            let stand_in = self.grid.scenarios[point.scenario].value.stand_in()?;
            shown.contains(&name(&self.grid.labels, row)).then_some(stand_in)
        });
        let stand_ins = Vec::from_iter(stand_ins.collect::<indexmap::IndexSet<&str>>());
        if stand_ins.is_empty() {
            Vec::new()
        } else {
            vec![format!("Generated stand-in for {}.", stand_ins.join(" and "))]
        }
    }

    pub(crate) fn has(&self, data: Data) -> bool {
        data == Data::Runs || self.grid.measures.iter().any(|measure| data.is_kept(&measure.value))
    }

    pub(super) fn check_data(&self, data: Data, node: &Node) -> Checked<()> {
        if self.has(data) {
            Ok(())
        } else {
            Err(node.error(format!("no run keeps these rows; set `{}` in [measure]", data.name())))
        }
    }

    /// Refuses a column that `data` will not have. Those of samples are up to the routers.
    pub(crate) fn check_column(&self, data: Data, name: &str, node: &Node) -> Checked<()> {
        let known: Vec<&str> = self
            .labels()
            .columns
            .iter()
            .map(|column| &*column.name)
            .chain(self.result_columns(data))
            .collect();
        let needs =
            METRICS.iter().find(|metric| metric.name == name).and_then(|metric| metric.needs.key());
        match needs {
            _ if known.contains(&name) || data == Data::Samples => Ok(()),
            Some(key) if data == Data::Runs => {
                Err(node.error(format!("`{name}` needs {key} = true")))
            }
            _ if MESSAGE_COLUMNS.contains(&name) => {
                Err(node.error(format!("`{name}` needs data = \"messages\"")))
            }
            _ if name.contains('.') => Err(node.error(format!(
                "nothing sweeps `{name}`; {}",
                unknown_name("column", name, known)
            ))),
            _ => Err(node.error(unknown_name("column", name, known))),
        }
    }

    pub(super) fn check_metric(&self, name: &str, node: &Node) -> Checked<()> {
        self.check_column(Data::Runs, name, node)?;
        let names = || self.metrics().map(|metric| metric.name);
        if names().any(|metric| metric == name) {
            Ok(())
        } else {
            Err(node.error(unknown_name("metric", name, names())))
        }
    }

    pub(super) fn check_filter(&self, data: Data, filter: &Filter, node: &Node) -> Checked<()> {
        let results: Vec<&str> =
            filter.columns().filter(|name| self.labels().column(name).is_none()).collect();
        results.iter().try_for_each(|name| self.check_column(data, name, node))?;
        filter.check(self.labels(), &results, node)
    }
}
