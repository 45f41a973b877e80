//! Which of a map's ways are streets, by OpenStreetMap's tags.

use crate::input::Account;
use std::collections::BTreeSet;

/// Values of `highway` along which nobody travels.
#[rustfmt::skip]
const NO_STREETS: [&str; 11] = [
    "proposed", "planned", "construction", "abandoned", "disused", "razed", "no", "platform", "raceway", "rest_area", "services",
];
#[rustfmt::skip]
const ROADS: [&str; 10] = [
    "motorway", "trunk", "primary", "secondary", "tertiary", "unclassified", "residential", "living_street", "service", "road",
];
const FOR_MOTORS: [&str; 4] = ["motorway", "trunk", "busway", "bus_guideway"];
const FOR_FEET: [&str; 5] = ["footway", "pedestrian", "steps", "corridor", "elevator"];

pub(super) struct Ways<'a> {
    wanted: &'a [String],
    /// For each of those, whether any way was of that kind.
    found: Vec<bool>,
    others: BTreeSet<String>,
    account: &'a Account,
}

/// Whether a way is of the kind that a user calls `name`.
fn is(name: &str, tags: &[(&str, &str)]) -> bool {
    let highway = tags.iter().find(|(key, _)| *key == "highway").map(|(_, kind)| *kind);
    // A slip road goes with its road.
    let kind = highway.map(|kind| kind.trim_end_matches("_link"));
    let street = kind.filter(|kind| !NO_STREETS.contains(kind) && !tags.contains(&("area", "yes")));
    match (name, name.split_once('=')) {
        (_, Some((key, value))) => {
            tags.iter().any(|tag| tag.0 == key && (value == "*" || tag.1 == value))
        }
        ("all", _) => street.is_some(),
        ("driving", _) => street.is_some_and(|kind| ROADS.contains(&kind)),
        ("walking", _) => {
            street.is_some_and(|kind| !FOR_MOTORS.contains(&kind) && kind != "cycleway")
        }
        ("cycling", _) => {
            street.is_some_and(|kind| !FOR_MOTORS.contains(&kind) && !FOR_FEET.contains(&kind))
        }
        _ => highway == Some(name) || kind == Some(name),
    }
}

impl<'a> Ways<'a> {
    pub(super) fn new(wanted: &'a [String], account: &'a Account) -> Self {
        Self { wanted, found: vec![false; wanted.len()], others: BTreeSet::new(), account }
    }

    /// Whether the user has chosen kinds, so that a line with no tags is none of them.
    pub(super) fn are_chosen(&self) -> bool {
        !self.wanted.is_empty()
    }

    /// Whether to keep a way. The tags that play no part in that are unused.
    pub(super) fn keeps(&mut self, tags: &[(&str, &str)]) -> bool {
        let mut keeps = !self.are_chosen() && is("all", tags);
        for (name, found) in self.wanted.iter().zip(&mut self.found) {
            if is(name, tags) {
                (keeps, *found) = (true, true);
            }
        }
        for &(key, value) in tags {
            let is_asked = || {
                self.wanted
                    .iter()
                    .any(|name| name.split_once('=').is_some_and(|(asked, _)| asked == key))
            };
            if key == "highway" && !keeps && self.others.len() < 100 {
                self.others.insert(value.into());
            } else if keeps && key != "highway" && !is_asked() {
                self.account.unused("tags", key);
            }
        }
        self.account.count("ways of other kinds left out", (!keeps).into());
        keeps
    }

    pub(super) fn finish(&self, is_empty: bool) -> Result<(), String> {
        self.others.iter().for_each(|kind| self.account.unused("kinds of highway", kind));
        let absent = self.wanted.iter().zip(&self.found).filter(|(_, found)| !**found);
        let absent = Vec::from_iter(absent.map(|(name, _)| format!("`{name}`"))).join(", ");
        match self.others.first() {
            Some(_) if is_empty => Err(format!(
                "no way is of a kind that is asked for; those that it has are `ways = {}`",
                toml::Value::from(Vec::from_iter(self.others.iter().cloned()))
            )),
            _ if absent.is_empty() => Ok(()),
            _ => {
                self.account.doubt(format!("`ways` has {absent}, but no way is of such a kind"));
                Ok(())
            }
        }
    }
}
