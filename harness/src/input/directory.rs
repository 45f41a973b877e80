//! Finds a plan's nodes by the names that another file gives them.

use super::names::without_zero_fraction;
use super::trace::events;
use dtn_sim_core::plan::{ContactPlan, NodeId};
use dtn_sim_core::unknown_name;
use rustc_hash::FxHashMap;
use std::cell::OnceCell;
use unicode_normalization::UnicodeNormalization;

/// A plan's nodes by every name that a list of messages may give them.
pub(super) struct Directory<'a> {
    plan: &'a ContactPlan,
    names: FxHashMap<&'a str, NodeId>,
    aliases: FxHashMap<&'a str, NodeId>,
    /// To the ONE, `12` and `p12` are one host. Here that holds where it can mean only one node.
    addresses: FxHashMap<&'a str, Option<NodeId>>,
    /// The same for names beyond ASCII in their composed form, since each system saves its own.
    composed: FxHashMap<String, Option<NodeId>>,
    /// The first name that was taken for a place in a recording, and the node there.
    pub(super) first_alias: OnceCell<(String, &'a str)>,
}

impl<'a> Directory<'a> {
    pub(super) fn new(plan: &'a ContactPlan) -> Self {
        let index = |names: &'a [String]| {
            FxHashMap::from_iter(names.iter().map(String::as_str).zip(NodeId::all(names.len())))
        };
        let mut addresses = FxHashMap::default();
        for (name, node) in Self::hosts(plan).iter().zip(NodeId::all(plan.nodes())) {
            addresses
                .entry(events::address(name))
                .and_modify(|twice| *twice = None)
                .or_insert(Some(node));
        }
        let mut composed = FxHashMap::default();
        for (name, node) in
            plan.names().iter().zip(NodeId::all(plan.nodes())).filter(|(name, _)| !name.is_ascii())
        {
            composed
                .entry(name.nfc().collect())
                .and_modify(|twice| *twice = None)
                .or_insert(Some(node));
        }
        Self {
            plan,
            composed,
            names: index(plan.names()),
            aliases: index(plan.aliases()),
            addresses,
            first_alias: OnceCell::new(),
        }
    }

    /// The names that end in the ONE's addresses.
    fn hosts(plan: &ContactPlan) -> &[String] {
        if plan.aliases().is_empty() { plan.names() } else { plan.aliases() }
    }

    fn by_address(&self, name: &str) -> Option<NodeId> {
        let address = events::address(name);
        let node = (*self.addresses.get(address)?)?;
        let known = &Self::hosts(self.plan)[node.index()];
        // An imported group that shares its name with another has its number added: `p2_7`.
        let is_renamed = || {
            known.split_once('_').is_some_and(|(group, _)| {
                group.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned() + address == name
            })
        };
        (name == address || known == address || is_renamed()).then_some(node)
    }

    pub(super) fn find(&self, given: &str) -> Result<NodeId, String> {
        let name = without_zero_fraction(given);
        let composed = || self.composed.get(&given.nfc().collect::<String>())?.as_ref();
        if let Some(&node) =
            self.names.get(given).or_else(|| self.names.get(name)).or_else(composed)
        {
            return Ok(node);
        }
        let node = self.aliases.get(name).copied().or_else(|| self.by_address(name));
        let node = node.ok_or_else(|| unknown_name("node", name, self.plan.names()))?;
        let known = &*self.plan.names()[node.index()];
        if known != Self::hosts(self.plan)[node.index()] {
            self.first_alias.get_or_init(|| (name.into(), known));
        }
        Ok(node)
    }
}
