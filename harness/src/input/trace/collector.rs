//! Turns the sightings that a reader finds into a plan, and counts what it has to repair.

use super::Trace;
use crate::error::Checked;
use crate::input::{Repairs, Source};
use crate::limits::NAME_BYTES;
use dtn_sim_core::limits;
use dtn_sim_core::plan::{Channel, ContactPlan, NodeId, PlanBuilder};
use dtn_sim_core::units::Time;
use rustc_hash::FxHashMap;

pub(super) struct Collector {
    plan: PlanBuilder,
    nodes: FxHashMap<Box<str>, NodeId>,
    by_number: Vec<Option<NodeId>>,
    ids: Option<std::ops::RangeInclusive<u64>>,
    min_length: Time,
    sightings: usize,
    pub(super) repairs: Repairs,
}

impl Collector {
    pub(super) fn new(trace: &Trace) -> Self {
        let mut collector = Self {
            plan: PlanBuilder::numbered(0),
            nodes: FxHashMap::default(),
            by_number: Vec::new(),
            ids: trace.ids.first().zip(trace.ids.last()).map(|(&first, &last)| first..=last),
            min_length: trace.min_length.unwrap_or(Time::secs(1)),
            sightings: 0,
            repairs: Repairs::default(),
        };
        for number in 0..trace.nodes.unwrap_or(0) {
            collector
                .nodes
                .insert(number.to_string().into(), collector.plan.node(number.to_string()));
        }
        collector
    }

    /// The node called `name`, unless `ids` leaves it out.
    #[inline(always)]
    pub(super) fn node(&mut self, name: &str) -> Result<Option<NodeId>, String> {
        // Most traces number their nodes, and a table is quicker than a hash.
        let number = crate::input::numbers::digits(name, 6)
            .filter(|_| !name.starts_with('0'))
            .map(|number| number as usize);
        match number.and_then(|number| self.by_number.get(number)) {
            Some(&node @ Some(_)) => Ok(node),
            _ => self.by_name(name, number),
        }
    }

    fn by_name(&mut self, name: &str, number: Option<usize>) -> Result<Option<NodeId>, String> {
        let node = self.look_up(crate::input::node_name(name))?;
        if let Some(number) = number {
            self.by_number.resize(self.by_number.len().max(number + 1), None);
            self.by_number[number] = node;
        }
        Ok(node)
    }

    /// Makes sure that a node is in the plan, though it may have no contact.
    pub(super) fn mention(&mut self, name: &str) -> Result<(), String> {
        self.node(name).map(drop)
    }

    fn look_up(&mut self, name: &str) -> Result<Option<NodeId>, String> {
        if let Some(&node) = self.nodes.get(name) {
            return Ok(Some(node));
        }
        if let Some(ids) = &self.ids {
            let number: u64 = name
                .parse()
                .map_err(|_| format!("`ids` needs numbered nodes, but one is called `{name}`"))?;
            if !ids.contains(&number) {
                return Ok(None);
            }
        }
        if self.nodes.len() == limits::NODES || name.len() > NAME_BYTES {
            return Err(format!(
                "the limit is {} nodes, with names of up to {NAME_BYTES} bytes",
                limits::NODES
            ));
        }
        let node = self.plan.node(name.into());
        self.nodes.insert(name.into(), node);
        Ok(Some(node))
    }

    #[inline]
    pub(super) fn add(
        &mut self,
        a: &str,
        b: &str,
        start: Time,
        end: Time,
        channel: Channel,
    ) -> Result<(), String> {
        let pair = self.node(a)?.zip(self.node(b)?);
        self.add_between(pair, start, end, channel)
    }

    #[inline(always)]
    pub(super) fn add_between(
        &mut self,
        pair: Option<(NodeId, NodeId)>,
        start: Time,
        mut end: Time,
        channel: Channel,
    ) -> Result<(), String> {
        match pair {
            _ if end < start => {
                return Err(format!(
                    "the contact ends at {} s, before it starts at {} s",
                    end.as_secs(),
                    start.as_secs()
                ));
            }
            None => self.repairs.count("sightings of nodes outside `ids` left out", 1),
            Some((a, b)) if a == b => {
                self.repairs.count("sightings of a node with itself left out", 1)
            }
            Some((a, b)) => {
                if end == start {
                    end += self.min_length;
                    self.repairs.count("sightings of no length given `min_length`", 1);
                }
                self.sightings += 1;
                if channel == Channel::default() {
                    self.plan.contact(a, b, start, end)
                } else {
                    self.plan.contact_on(a, b, start, end, channel)
                }
            }
        }
        if self.plan.is_full() {
            Err(format!("more than {} contacts, which is the limit", limits::CONTACTS))
        } else {
            Ok(())
        }
    }

    pub(super) fn finish(mut self, source: &Source) -> Checked<ContactPlan> {
        self.plan.sort_nodes(crate::input::natural_order);
        let plan = self.plan.build().map_err(|error| source.error(error))?;
        self.repairs.count(
            "sightings merged with one they overlap or touch",
            self.sightings.saturating_sub(plan.contacts().len()),
        );
        self.repairs.report(source);
        if plan.contacts().is_empty() {
            crate::error::note(format!("{source} has no contacts"));
        }
        Ok(plan)
    }
}
