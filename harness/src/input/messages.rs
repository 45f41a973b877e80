//! Lists of messages.

use super::lines::Lines;
use super::rows::{Rows, sniff};
use super::trace::events;
use super::{Fields, Header, Repairs, Source, node_name};
use crate::error::{BadInput, Checked, note};
use dtn_sim_core::plan::{ContactPlan, NodeId};
use dtn_sim_core::traffic::{Message, Traffic};
use dtn_sim_core::units::{Bytes, Time};
use dtn_sim_core::{Invalid, limits, unknown_name};
use rustc_hash::FxHashMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;
use std::sync::OnceLock;

/// Messages from a file: a table with the header time,source,destination,size and perhaps ttl, or the
/// ONE's events.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct MessageFile {
    /// The file. Its times are on the scenario's clock, and its sizes in bytes.
    path: PathBuf,
    /// Lifetime of a message for which the file gives none.
    #[serde(default = "never")]
    ttl: Time,
    /// What 1 means in a column of times. Default: what the header says, or 1 s.
    #[serde(default, deserialize_with = "super::trace::optional_time_unit")]
    time_unit: Option<Time>,
    #[serde(skip)]
    listed: OnceLock<Checked<Vec<Listed>>>,
}

fn never() -> Time {
    Time::NEVER
}

/// A message as a file gives it.
#[derive(Debug)]
pub(super) struct Listed {
    pub(super) line: usize,
    pub(super) time: Time,
    pub(super) ends: [Box<str>; 2],
    pub(super) size: Bytes,
    pub(super) ttl: Option<Time>,
}

fn recognise(header: &Header) -> Option<[usize; 4]> {
    Some([
        header.find(&["time", "created", "timestamp", "t"])?,
        header.find(&["source", "src", "from"])?,
        header.find(&["destination", "dst", "dest", "to"])?,
        header.find(&["size", "bytes"])?,
    ])
}

/// Whether a file of the ONE's events has contacts, and whether it has messages.
pub(crate) fn survey(source: &Source) -> Checked<(bool, bool)> {
    let (mut lines, mut found) = (Lines::open(source)?, (false, false));
    while found != (true, true) && lines.advance_to_content()? {
        let action = lines.line().split_whitespace().nth(1).unwrap_or_default();
        found = (found.0 || action.eq_ignore_ascii_case("CONN"), found.1 || action == "C");
    }
    Ok(found)
}

impl MessageFile {
    fn read(&self, source: &Source) -> Checked<Vec<Listed>> {
        let Some((mut rows, [time, from, to, size])) = Rows::below_header(source, recognise)?
        else {
            return self.read_events(source);
        };
        let (ttl, mut listed) = (rows.header.find(&["ttl", "lifetime"]), Vec::new());
        while rows.advance()? {
            let lifetime = |column: usize| {
                rows.parse(column, "the ttl", |numbers, text| {
                    numbers.duration(text, rows.unit(column, self.time_unit))
                })
            };
            listed.push(Listed {
                line: rows.line_number(),
                time: rows.instant(time, "the time", self.time_unit)?,
                ends: [
                    node_name(rows.text(from, "the source")?).into(),
                    node_name(rows.text(to, "the destination")?).into(),
                ],
                size: rows.parse(size, "the size", |numbers, text| numbers.size(text))?,
                ttl: ttl
                    .filter(|&column| !matches!(rows.fields.get(column), "" | "inf"))
                    .map(lifetime)
                    .transpose()?,
            });
            limits::check("", "messages", listed.len() as f64, limits::MESSAGES)
                .map_err(|error| rows.error(error))?;
        }
        Ok(listed)
    }

    /// `time C id from to size`. Contacts in the same file are the scenario's to read.
    fn read_events(&self, source: &Source) -> Checked<Vec<Listed>> {
        let head = Lines::head(source, 100)?;
        if !head.iter().any(|(_, line)| events::is_one(&Fields::of(line, sniff(&head, 5)))) {
            return Err(source.error("expected the header time,source,destination,size, or the ONE's `time C id from to size`"));
        }
        let (mut rows, mut listed, mut repairs) =
            (Rows::positional(source, 5)?, Vec::new(), Repairs::default());
        while rows.advance()? {
            match rows.text(1, "the action")? {
                "C" => {
                    let (time, size) = (
                        rows.instant(0, "the time", self.time_unit)?,
                        rows.parse(5, "the size", |numbers, text| numbers.size(text))?,
                    );
                    let ends = [
                        rows.text(3, "the source")?.into(),
                        rows.text(4, "the destination")?.into(),
                    ];
                    listed.push(Listed { line: rows.line_number(), time, ends, size, ttl: None });
                    repairs.count(
                        "requests for a response left out",
                        (!matches!(rows.fields.get(6), "" | "0")).into(),
                    );
                    limits::check("", "messages", listed.len() as f64, limits::MESSAGES)
                        .map_err(|error| rows.error(error))?;
                }
                action
                    if action.eq_ignore_ascii_case("CONN")
                        || events::MESSAGE_ACTIONS.contains(&action) => {}
                action => {
                    return Err(
                        rows.error(format_args!("unknown action `{action}`; expected C or CONN"))
                    );
                }
            }
        }
        repairs.report(source);
        Ok(listed)
    }

    fn resolve(&self, plan: &ContactPlan) -> Checked<Vec<Message>> {
        let source = Source::file(&self.path);
        let listed =
            self.listed.get_or_init(|| self.read(&source)).as_ref().map_err(Clone::clone)?;
        let nodes: FxHashMap<&str, NodeId> =
            plan.names().iter().map(String::as_str).zip(NodeId::all(plan.nodes())).collect();
        // To the ONE, `12` and `p12` are one host. Here that holds where it can mean only one node.
        let mut addresses: FxHashMap<&str, Option<NodeId>> = FxHashMap::default();
        nodes.iter().for_each(|(name, &node)| {
            _ = addresses
                .entry(events::address(name))
                .and_modify(|twice| *twice = None)
                .or_insert(Some(node))
        });
        let by_address = |name: &str| {
            let (address, node) =
                (events::address(name), (*addresses.get(events::address(name))?)?);
            let known = &plan.names()[node.index()];
            // An imported group that shares its name with another has its number added: `p2_7`.
            let is_renamed = || {
                known.split_once('_').is_some_and(|(group, _)| {
                    group.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned() + address
                        == name
                })
            };
            (name == address || known == address || is_renamed()).then_some(node)
        };
        let message = |listed: &Listed| {
            let node = |name: &str| {
                nodes
                    .get(name)
                    .copied()
                    .or_else(|| by_address(name))
                    .ok_or_else(|| unknown_name("node", name, plan.names()))
            };
            match (node(&listed.ends[0])?, node(&listed.ends[1])?, listed.ttl.unwrap_or(self.ttl)) {
                (from, to, _) if from == to => {
                    Err(format!("the source and the destination are both `{}`", listed.ends[0]))
                }
                (_, _, ttl) if ttl <= Time::ZERO => Err("the ttl must be above 0".into()),
                (from, to, ttl) => Ok(Message::new(listed.time, from, to, listed.size).living(ttl)),
            }
        };
        let located = |listed: &Listed| {
            message(listed).map_err(|cause| BadInput(format!("{source}:{}: {cause}", listed.line)))
        };
        let mut messages = listed.iter().map(located).collect::<Checked<Vec<Message>>>()?;
        messages.sort_by_key(|message| message.created);
        let early = messages.partition_point(|message| message.created < plan.start());
        let late =
            messages.len() - messages.partition_point(|message| message.created < plan.end());
        let (start, end) = (plan.start().as_secs(), plan.end().as_secs());
        if early > 0 {
            note(format!(
                "{source}: {early} messages are from before the run starts at {start} s, and wait at their sources"
            ));
        }
        if late > 0 {
            note(format!(
                "{source}: {late} messages are from after the run ends at {end} s, and are not created"
            ));
        }
        Ok(messages)
    }
}

impl Traffic for MessageFile {
    fn check(&self) -> Result<(), Invalid> {
        Invalid::unless(self.ttl > Time::ZERO, "ttl", "must be above 0")
    }

    fn messages(&self, plan: &ContactPlan, _: u64) -> Result<Vec<Message>, Invalid> {
        Ok(self.resolve(plan)?)
    }
}
