//! Replays an event log against the rules of a run.

use super::Case;
use crate::plan::{ContactPlan, NodeId, Query};
use crate::record::{Event, EventKind, RunRecord};
use crate::traffic::MessageId;
use crate::units::Time;
use std::collections::{BTreeMap, BTreeSet};

const MOST_RETURNS: usize = 8;

type Copies = BTreeSet<(NodeId, MessageId)>;

fn require(condition: bool, what: &str) -> Result<(), String> {
    if condition { Ok(()) } else { Err(what.into()) }
}

pub(super) fn audit(case: &Case, record: &RunRecord) -> Result<(), String> {
    require(record.counts.loops == 0, "a copy was handed round in circles within one instant")?;
    let plan = case.plan().map_err(|error| error.to_string())?;
    let (mut held, mut arriving) = (Copies::new(), Copies::new());
    for event in &record.events {
        replay(case, &plan, event, &mut held, &mut arriving)
            .map_err(|what| format!("{what}: {event:?}"))?;
    }
    check_returns(&plan, record)?;
    require(
        arriving.is_empty() || plan.deadline() < Time::NEVER,
        "the run ended with a copy in flight",
    )?;
    require(record.events.is_sorted_by_key(|event| event.time), "time ran backwards")?;
    require(
        (held.len() + arriving.len()) as u64 == record.copies_left,
        "the log and the buffers disagree",
    )?;
    require(
        held.iter().all(|(_, id)| case.messages[id.index()].expires > case.end),
        "a copy outlived its message",
    )?;
    let counts = &record.counts;
    let ended = counts.delivered + counts.dropped + counts.expired + counts.discarded;
    require(
        counts.created + counts.copied == ended + record.copies_left,
        "the counts of copies do not add up",
    )?;
    let arrived = record.outcomes.iter().filter(|outcome| outcome.delivered.is_some()).count();
    require(arrived as u64 == counts.delivered, "a message was delivered twice")
}

/// While no contact begins or ends, a router has nothing new to learn of the network, and a copy
/// that keeps coming back to a node is in a loop.
fn check_returns(plan: &ContactPlan, record: &RunRecord) -> Result<(), String> {
    let mut changes =
        Vec::from_iter(plan.contacts().iter().flat_map(|contact| [contact.start, contact.end]));
    changes.sort_unstable();
    let mut arrivals = BTreeMap::new();
    for event in record.events.iter().filter(|event| event.kind == EventKind::Moved) {
        let spell = changes.partition_point(|&time| time <= event.time);
        let count = arrivals.entry((spell, event.message, event.peer)).or_insert(0);
        *count += 1;
        if *count > MOST_RETURNS {
            return Err(format!(
                "a copy went round in circles, and was handed to one node over {MOST_RETURNS} times while no contact changed: {event:?}"
            ));
        }
    }
    Ok(())
}

fn replay(
    case: &Case,
    plan: &ContactPlan,
    event: &Event,
    held: &mut Copies,
    arriving: &mut Copies,
) -> Result<(), String> {
    let (message, copy) = (&case.messages[event.message.index()], (event.node, event.message));
    match event.kind {
        EventKind::Created => require(arriving.insert(copy), "created twice"),
        EventKind::Stored => {
            require(arriving.remove(&copy) && held.insert(copy), "stored without arriving")?;
            require(event.node != message.destination, "a destination relays")?;
            let here = held.iter().filter(|(node, _)| *node == event.node);
            let used: u64 = here.map(|(_, id)| case.messages[id.index()].size.0).sum();
            require(used <= case.network.buffer.bytes(0), "a buffer is overfull")
        }
        EventKind::Copied | EventKind::Moved => {
            let had = if event.kind == EventKind::Moved {
                held.remove(&copy)
            } else {
                held.contains(&copy)
            };
            require(had && event.time <= message.expires, "sent without a live copy")?;
            let theirs = (event.peer, event.message);
            require(
                !held.contains(&theirs) && arriving.insert(theirs),
                "sent to a node that has it",
            )?;
            let carried = plan.contacts().iter().any(|contact| {
                let rate = plan.channel(contact).rate.unwrap_or(case.network.bandwidth);
                let least = Time(case.network.medium.is_shared().into());
                let began = event.time - rate.time_for(message.size).max(least);
                let forth = (contact.a, contact.b) == (event.node, event.peer);
                let back = (contact.b, contact.a) == (event.node, event.peer)
                    && !plan.channel(contact).one_way;
                (forth || back)
                    && (contact.start..contact.end).contains(&began)
                    && event.time <= contact.end
            });
            require(carried, "sent outside a contact")
        }
        EventKind::Delivered => {
            require(
                arriving.remove(&copy) && event.node == message.destination,
                "delivered without arriving",
            )?;
            let best = plan.journey(&Query {
                rate: Some(case.network.bandwidth),
                ..message.ideal_query(case.network.latency)
            });
            let earliest = best.and_then(|hops| Some(hops.last()?.arrives));
            require(
                earliest.is_some_and(|earliest| earliest <= event.time),
                "delivered sooner than the oracle could",
            )
        }
        EventKind::Aborted | EventKind::Collided => {
            require(held.contains(&copy), "sent without a copy")
        }
        EventKind::Dropped | EventKind::Expired | EventKind::Discarded => {
            require(held.remove(&copy) || arriving.remove(&copy), "lost without being there")
        }
    }
}
