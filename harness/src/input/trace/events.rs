//! Traces of links going up and down: the ONE's external events, and DTNSim2's.

use super::{Collector, Trace};
use crate::error::Checked;
use crate::input::rows::Rows;
use crate::input::{Fields, Source};
use dtn_sim_core::plan::{Channel, NodeId};
use dtn_sim_core::units::Time;

#[derive(Clone, Copy)]
struct Event {
    pair: (NodeId, NodeId),
    time: Time,
    up: bool,
}

/// The ONE's actions on messages that a simulation makes for itself.
pub(in crate::input) const MESSAGE_ACTIONS: [&str; 5] = ["S", "DE", "A", "DR", "R"];

pub(in crate::input) fn is_one(row: &Fields) -> bool {
    row.get(1).eq_ignore_ascii_case("CONN") && row.len() >= 5 || row.get(1) == "C" && row.len() >= 6
}

pub(super) fn is_dtnsim2(row: &Fields) -> bool {
    row.get(0).starts_with('@') && row.get(2) == "<->"
}

/// The ONE knows a host by the number at the end of its name.
pub(in crate::input) fn address(name: &str) -> &str {
    let number = &name[name.trim_end_matches(|c: char| c.is_ascii_digit()).len()..];
    if number.is_empty() { name } else { number }
}

#[derive(Default)]
struct Log {
    events: Vec<Event>,
    last: Option<Time>,
}

impl Log {
    fn add(
        &mut self,
        rows: &Rows,
        time: Time,
        ends: [&str; 2],
        state: usize,
        contacts: &mut Collector,
    ) -> Checked<()> {
        let up = rows.parse(state, "the state", |_, text| match text {
            _ if text.eq_ignore_ascii_case("up") || text.eq_ignore_ascii_case("down") => {
                Ok(text.len() == 2)
            }
            _ => Err(format!("`{text}` is neither up nor down")),
        })?;
        let [a, b] = ends.map(|name| contacts.node(name).map_err(|cause| rows.error(cause)));
        match a?.zip(b?) {
            Some((a, b)) => self.events.push(Event { pair: (a.min(b), a.max(b)), time, up }),
            None => contacts.repairs.count("events of nodes outside `ids` left out", 1),
        }
        dtn_sim_core::limits::check(
            "",
            "events",
            self.events.len() as f64,
            dtn_sim_core::limits::CONTACTS,
        )
        .map_err(|error| rows.error(error))
    }

    /// Ups and downs nest, since that is how overlapping contacts are written. A pair with more ups
    /// than downs is read as a switch instead, so that one stray up does not join it for ever.
    fn finish(mut self, trace: &Trace, source: &Source, contacts: &mut Collector) -> Checked<()> {
        self.events.sort_by_key(|event| (event.pair, event.time));
        for events in self.events.chunk_by_mut(|a, b| a.pair == b.pair) {
            let nests = 2 * events.iter().filter(|event| event.up).count() <= events.len();
            if nests {
                events.sort_by_key(|event| (event.time, !event.up));
            }
            let (pair, mut depth, mut since) = (events[0].pair, 0, Time::ZERO);
            let add = |contacts: &mut Collector, start: Time, end: Time| {
                contacts
                    .add_between(Some(pair), start, end, Channel::default())
                    .map_err(|cause| source.error(cause))
            };
            for event in events {
                match (event.up, depth) {
                    (true, 0) => (depth, since) = (1, event.time),
                    (true, _) => {
                        depth += usize::from(nests);
                        contacts.repairs.count("ups of a link that was up", 1);
                    }
                    (false, 0) => {
                        contacts.repairs.count("downs of a link that was down left out", 1)
                    }
                    (false, 1) => depth = add(contacts, since, event.time).map(|()| 0)?,
                    (false, _) => depth -= 1,
                }
            }
            if depth > 0 {
                contacts.repairs.count("links never closed, taken to last to the end", 1);
                add(contacts, since, self.last.max(trace.until).unwrap_or(since))?;
            }
        }
        Ok(())
    }
}

/// `time CONN a b up|down [interface]`. Messages only add their nodes; traffic reads them.
pub(super) fn read_one(source: &Source, trace: &Trace, contacts: &mut Collector) -> Checked<()> {
    let (mut rows, mut log) = (Rows::positional(source, 5)?, Log::default());
    while rows.advance()? {
        let time = rows.instant(0, "the time", trace.time_unit)?;
        log.last = log.last.max(Some(time));
        let node = |column: usize| {
            rows.text(column, "a node")
                .map(|name| if trace.nodes.is_some() { address(name) } else { name })
        };
        match rows.text(1, "the action")? {
            action if action.eq_ignore_ascii_case("CONN") => {
                log.add(&rows, time, [node(2)?, node(3)?], 4, contacts)?
            }
            "C" => [node(3)?, node(4)?]
                .iter()
                .try_for_each(|name| contacts.mention(name).map_err(|cause| rows.error(cause)))?,
            action if MESSAGE_ACTIONS.contains(&action) => {
                contacts.repairs.count("events that send, deliver or drop a message left out", 1)
            }
            action => {
                return Err(
                    rows.error(format_args!("unknown action `{action}`; expected CONN or C"))
                );
            }
        }
    }
    log.finish(trace, source, contacts)
}

/// `@time a <-> b up|down`.
pub(super) fn read_dtnsim2(
    source: &Source,
    trace: &Trace,
    contacts: &mut Collector,
) -> Checked<()> {
    let (mut rows, mut log) = (Rows::positional(source, 5)?, Log::default());
    while rows.advance()? {
        if !is_dtnsim2(&rows.fields) {
            return Err(rows.error("expected `@time a <-> b up` or `down`"));
        }
        let time = rows.parse(0, "the time", |numbers, text| {
            numbers.instant(&text[1..], rows.unit(0, trace.time_unit))
        })?;
        log.last = log.last.max(Some(time));
        log.add(&rows, time, [rows.text(1, "a node")?, rows.text(3, "a node")?], 4, contacts)?;
    }
    log.finish(trace, source, contacts)
}
