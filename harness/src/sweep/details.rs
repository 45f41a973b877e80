//! From a run's record to what is kept of it.

use super::Outcome;
use crate::experiment::{Data, EVENT_COLUMNS, MESSAGE_COLUMNS, SAMPLE_COLUMNS};
use crate::table::{Column, Holds, Table};
use dtn_sim_core::Measure;
use dtn_sim_core::plan::{ContactPlan, NodeId};
use dtn_sim_core::record::{EventKind, METRICS, RunRecord};
use dtn_sim_core::units::Time;

impl Outcome {
    pub(super) fn new(record: &RunRecord, plan: &ContactPlan, measure: &Measure) -> Self {
        let mut metrics: Vec<f64> =
            METRICS.iter().map(|metric| metric.of(record).unwrap_or(f64::NAN)).collect();
        while metrics.pop_if(|value| value.is_nan()).is_some() {}
        let kept = |data: Data, table: fn(&RunRecord, &ContactPlan) -> Table| {
            data.is_kept(measure).then(|| (data, table(record, plan)))
        };
        let details = [
            kept(Data::Messages, messages),
            kept(Data::Samples, samples),
            kept(Data::Events, events),
        ];
        Self {
            metrics: metrics.into(),
            fingerprint: record.fingerprint,
            details: details.into_iter().flatten().collect(),
        }
    }
}

fn whole(name: &str, values: impl Iterator<Item = u64>) -> Column {
    Column::new(name, Holds::WholeNumbers, values.map(|value| Some(value as f64)))
}

fn times(name: &str, values: impl Iterator<Item = Option<Time>>) -> Column {
    Column::numbers(name, values.map(|time| time.map(Time::as_secs)))
}

fn nodes(name: &str, plan: &ContactPlan, values: impl Iterator<Item = NodeId>) -> Column {
    Column::texts(name, values.map(|node| plan.names()[node.index()].as_str()))
}

fn messages(record: &RunRecord, plan: &ContactPlan) -> Table {
    let [
        message,
        source,
        destination,
        size,
        created,
        delivered,
        delay,
        hops,
        transmissions,
        predicted,
    ] = MESSAGE_COLUMNS;
    let rows = || record.measured();
    let columns = vec![
        whole(message, record.measured.clone().map(|id| id as u64)),
        nodes(source, plan, rows().map(|(message, _)| message.source)),
        nodes(destination, plan, rows().map(|(message, _)| message.destination)),
        whole(size, rows().map(|(message, _)| message.size.0)),
        times(created, rows().map(|(message, _)| Some(message.created))),
        whole(delivered, rows().map(|(_, outcome)| outcome.delivered.is_some().into())),
        times(delay, rows().map(|(message, outcome)| Some(outcome.delivered? - message.created))),
        Column::new(
            hops,
            Holds::WholeNumbers,
            rows().map(|(_, outcome)| outcome.hops.map(f64::from)),
        ),
        whole(transmissions, rows().map(|(_, outcome)| outcome.transmissions.into())),
        times(predicted, rows().map(|(_, outcome)| outcome.predicted_delay)),
    ];
    Table { columns }
}

fn samples(record: &RunRecord, plan: &ContactPlan) -> Table {
    let [time, pair, node, peer] = SAMPLE_COLUMNS;
    let rows = || record.samples.iter();
    let mut columns = vec![
        times(time, rows().map(|sample| Some(sample.time))),
        whole(pair, rows().map(|sample| sample.pair.into())),
        nodes(node, plan, rows().map(|sample| sample.node)),
        nodes(peer, plan, rows().map(|sample| sample.peer)),
    ];
    let names: indexmap::IndexSet<&str> =
        rows().flat_map(|sample| &sample.values).map(|&(name, _)| name).collect();
    columns.extend(
        names
            .into_iter()
            .map(|name| Column::numbers(name, rows().map(|sample| sample.value(name)))),
    );
    Table { columns }
}

fn events(record: &RunRecord, plan: &ContactPlan) -> Table {
    let [time, event, message, node, peer] = EVENT_COLUMNS;
    let rows = || record.events.iter();
    let columns = vec![
        times(time, rows().map(|event| Some(event.time))),
        Column::texts(event, rows().map(|event| EventKind::NAMES[event.kind as usize])),
        whole(message, rows().map(|event| event.message.0.into())),
        nodes(node, plan, rows().map(|event| event.node)),
        nodes(peer, plan, rows().map(|event| event.peer)),
    ];
    Table { columns }
}
