//! The ONE's event generators and files, as a trace and traffic.

use super::settings::Settings;
use super::translate::{Group, merged, quantities};
use crate::error::Checked;
use crate::input::{Source, messages};
use dtn_sim_core::units::Dimension::{Size, Time};
use serde_json::{Value, json};
use std::path::PathBuf;

/// The sources of events. dtnlab has one of contacts and one of messages.
#[derive(Default)]
pub(super) struct Events {
    pub(super) contacts: Option<PathBuf>,
    messages: Option<Result<PathBuf, usize>>,
}

impl Events {
    pub(super) fn read(settings: &Settings) -> Checked<Self> {
        let mut events = Self::default();
        for number in 1..=settings.count("Events.nrof", 1000)? {
            let left_out =
                |what: &str| settings.remark(format!("Not carried over: Events{number}, {what}."));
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
                    let (contacts, messages) =
                        messages::survey(&Source::file(&path)).map_err(|error| {
                            settings.error(&format!("Events{number}.filePath"), error)
                        })?;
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
