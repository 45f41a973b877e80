//! The ONE's event generators and files, as a trace and traffic.

use super::settings::Settings;
use super::translate::{Group, merged, quantities};
use crate::error::Checked;
use crate::input::Source;
use crate::input::lines::Lines;
use dtn_sim_core::units::Dimension::{Size, Time};
use rustc_hash::FxHashSet;
use serde_json::{Value, json};
use std::path::PathBuf;

/// The sources of events. dtnlab has one of contacts and one of messages.
#[derive(Default)]
pub(super) struct Events {
    pub(super) contacts: Option<PathBuf>,
    messages: Option<Result<PathBuf, usize>>,
}

/// What a file of events has.
#[derive(Default)]
struct Contents {
    contacts: bool,
    messages: bool,
    /// Ups of a link that is up.
    overlaps: bool,
    /// Events on messages other than making one, and requests for a response.
    responses: bool,
}

impl Contents {
    fn of(source: &Source) -> Checked<Self> {
        let (mut lines, mut found, mut up) =
            (Lines::open(source)?, Self::default(), FxHashSet::default());
        while lines.advance_to_content()? {
            match Vec::from_iter(lines.line().split_whitespace())[..] {
                [_, action, a, b, state, ..] if action.eq_ignore_ascii_case("CONN") => {
                    let pair = [a.min(b), a.max(b)].join(" ");
                    found.contacts = true;
                    if !state.eq_ignore_ascii_case("up") {
                        up.remove(&pair);
                    } else if !found.overlaps && up.len() < dtn_sim_core::limits::NODES {
                        found.overlaps = !up.insert(pair);
                    }
                }
                [_, "C", ref rest @ ..] => {
                    found.messages = true;
                    found.responses |= rest.get(4).is_some_and(|size| *size != "0");
                }
                _ => found.responses = true,
            }
        }
        Ok(found)
    }
}

impl Events {
    pub(super) fn read(settings: &Settings) -> Checked<Self> {
        let mut events = Self::default();
        for number in 1..=settings.count("Events.nrof", 1000)? {
            let left_out = |what: &str| {
                let all = settings.take_all(&format!("Events{number}."));
                settings.lose("", format!("Events{number}, {what} ({all})."));
            };
            let mut class = settings.text(&format!("Events{number}.class"));
            // A file wins over the class.
            if settings.get(&format!("Events{number}.filePath")).is_some() {
                class = Ok("ExternalEventsQueue".into());
            }
            let class = class?;
            let (contacts, messages) = match &*class {
                "MessageEventGenerator" => (None, Some(Err(number))),
                "ExternalEventsQueue" => {
                    let path = settings.path(&format!("Events{number}.filePath"))?;
                    let Contents { contacts, messages, overlaps, responses } =
                        Contents::of(&Source::file(&path)).map_err(|error| {
                            settings.error(&format!("Events{number}.filePath"), error)
                        })?;
                    if overlaps {
                        left_out(
                            "where links that are up come up again: the ONE ends such a contact at its first down, and here ups and downs nest",
                        );
                    }
                    if responses {
                        left_out(
                            "its requests for a response, or its events that send, deliver or drop a message",
                        );
                    }
                    (contacts.then(|| path.clone()), messages.then_some(Ok(path)))
                }
                _ => {
                    left_out(&format!("a {class}"));
                    continue;
                }
            };
            if contacts.is_some() && events.contacts.is_some()
                || messages.is_some() && events.messages.is_some()
            {
                left_out("a second source of contacts or messages");
            }
            (events.contacts, events.messages) =
                (events.contacts.or(contacts), events.messages.or(messages));
        }
        Ok(events)
    }

    pub(super) fn traffic(
        &self,
        settings: &Settings,
        groups: &[Group],
        ttl: String,
    ) -> Checked<Value> {
        let number = match &self.messages {
            None => return Ok(json!({"kind": "none"})),
            Some(Ok(path)) => return Ok(json!({"kind": "file", "path": path, "ttl": ttl})),
            Some(Err(number)) => number,
        };
        let range = |name: &str| settings.numbers::<2>(&format!("Events{number}.{name}"));
        let required = |name: &str| {
            range(name)?.ok_or_else(|| settings.error(&format!("Events{number}.{name}"), ""))
        };
        // The upper end of a range is not in it, unless it is the lower end too.
        let hosts = |[low, high]: [f64; 2]| {
            let all =
                groups.iter().flat_map(|group| group.hosts.clone().map(move |host| (group, host)));
            let names: Vec<String> = all
                .clone()
                .filter(|(_, host)| (low..high.max(low + 1.0)).contains(&(*host as f64)))
                .map(|(group, host)| format!("{}{host}", group.name))
                .collect();
            (names.len() < all.count()).then_some(names)
        };
        settings.get(&format!("Events{number}.prefix"));
        let during = range("time")?.map(|times| times.map(|time| Time.format(time)));
        // Intervals are whole seconds there. These have the same mean.
        let [shortest, longest] = required("interval")?;
        let traffic = json!({"kind": "uniform", "interval": quantities([shortest, (longest - 1.0).max(shortest)], Time), "size": quantities(required("size")?, Size), "ttl": ttl});
        let everyone = || groups.iter().flat_map(Group::members).collect();
        let (sources, destinations) = (
            range("hosts")?.and_then(hosts),
            range("tohosts")?.map(|range| hosts(range).unwrap_or_else(everyone)),
        );
        if let Some((name, _)) = [("hosts", &sources), ("tohosts", &destinations)]
            .iter()
            .find(|(_, names)| names.as_ref().is_some_and(Vec::is_empty))
        {
            return Err(settings.error(&format!("Events{number}.{name}"), "there is no such host"));
        }
        Ok(merged(
            traffic,
            json!({"nodes": sources, "destinations": destinations, "start": during.as_ref().map(|times| &times[0]), "stop": during.as_ref().map(|times| &times[1])}),
        ))
    }
}
