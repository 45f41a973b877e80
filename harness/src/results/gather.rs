//! From the outcomes of a sweep to frames.

use crate::experiment::{Data, EVENT_COLUMNS, Experiment, MESSAGE_COLUMNS, SAMPLE_COLUMNS};
use crate::frame::{Frame, column, sound};
use crate::sweep::{Details, Outcome, Run};
use dtn_sim_core::record::EventKind;
use indexmap::IndexSet;
use polars::prelude::Column;

/// The columns that say which run each row is from: `protocol`, `seed` and the swept keys.
fn identify(experiment: &Experiment, runs: impl Iterator<Item = Run> + Clone) -> Frame {
    let mut frame = experiment.grid.labels.take(runs.clone().map(|run| run.point));
    let seeds = column::counts("seed", runs.map(|run| run.seed as usize));
    sound(frame.data.insert_column(frame.data.width().min(1), seeds));
    frame
}

/// A row for each run.
pub(crate) fn runs<'a>(
    experiment: &Experiment,
    runs: &[Run],
    outcomes: impl Iterator<Item = &'a Outcome> + Clone,
) -> Frame {
    let mut columns = Vec::new();
    for metric in experiment.metrics() {
        let values = outcomes.clone().map(Outcome::metric(metric.name));
        columns.push(if metric.is_whole {
            column::whole(metric.name, values)
        } else {
            column::numbers(metric.name, values)
        });
        if metric.name == "control_bytes" {
            let fingerprints =
                outcomes.clone().map(|outcome| format!("{:016x}", outcome.fingerprint));
            columns.push(column::texts("fingerprint", fingerprints));
        }
    }
    identify(experiment, runs.iter().copied()).and(columns)
}

/// A row for each message, sample or event of these runs.
pub(super) fn details(experiment: &Experiment, data: Data, runs: &[(Run, &Details)]) -> Frame {
    let count = |details: &Details| match data {
        Data::Messages => details.messages.len(),
        Data::Samples => details.samples.len(),
        _ => details.events.len(),
    };
    let origins = runs.iter().flat_map(|(run, details)| std::iter::repeat_n(*run, count(details)));
    let all = Vec::from_iter(runs.iter().map(|&(_, details)| details));
    identify(experiment, origins).and(match data {
        Data::Messages => messages(&all),
        Data::Samples => samples(&all),
        _ => events(&all),
    })
}

/// The two nodes of each of `rows`, by name.
fn ends<R>(
    all: &[&Details],
    rows: fn(&Details) -> &[R],
    ends: fn(&R) -> [u32; 2],
    names: [&str; 2],
) -> [Column; 2] {
    [0, 1].map(|end| {
        let nodes = all.iter().flat_map(|details| {
            rows(details).iter().map(|row| &*details.nodes[ends(row)[end] as usize])
        });
        column::texts(names[end], nodes)
    })
}

fn messages(all: &[&Details]) -> Vec<Column> {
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
    let rows = || all.iter().flat_map(|details| &details.messages);
    let [source, destination] =
        ends(all, |details| &details.messages, |row| row.ends, [source, destination]);
    vec![
        column::counts(message, rows().map(|row| row.message as usize)),
        source,
        destination,
        column::counts(size, rows().map(|row| row.size as usize)),
        column::numbers(created, rows().map(|row| Some(row.created))),
        column::counts(delivered, rows().map(|row| row.delay.is_some().into())),
        column::numbers(delay, rows().map(|row| row.delay)),
        column::whole(hops, rows().map(|row| row.hops)),
        column::counts(transmissions, rows().map(|row| row.transmissions as usize)),
        column::numbers(predicted, rows().map(|row| row.predicted_delay)),
    ]
}

fn samples(all: &[&Details]) -> Vec<Column> {
    let [time, pair, node, peer] = SAMPLE_COLUMNS;
    let rows = || all.iter().flat_map(|details| &details.samples);
    let mut columns = vec![
        column::numbers(time, rows().map(|row| Some(row.time))),
        column::counts(pair, rows().map(|row| row.pair as usize)),
    ];
    columns.extend(ends(all, |details| &details.samples, |row| row.ends, [node, peer]));
    for name in IndexSet::<&String>::from_iter(all.iter().flat_map(|details| &details.sampled)) {
        let values = all.iter().flat_map(|details| {
            let index = details.sampled.iter().position(|other| other == name);
            details.samples.iter().map(move |row| Some(row.values[index?]))
        });
        columns.push(column::numbers(name, values));
    }
    columns
}

fn events(all: &[&Details]) -> Vec<Column> {
    let [time, event, message, node, peer] = EVENT_COLUMNS;
    let rows = || all.iter().flat_map(|details| &details.events);
    let [node, peer] = ends(all, |details| &details.events, |row| row.ends, [node, peer]);
    vec![
        column::numbers(time, rows().map(|row| Some(row.time))),
        column::texts(event, rows().map(|row| EventKind::NAMES[usize::from(row.kind)])),
        column::counts(message, rows().map(|row| row.message as usize)),
        node,
        peer,
    ]
}
