//! Readers of users' files. All text comes through [`lines`], and all tables through [`rows`].

pub(crate) mod access_points;
pub(crate) mod digest;
pub(crate) mod gtfs;
pub(crate) mod lines;
pub(crate) mod messages;
pub(crate) mod movement;
pub(crate) mod trace;

mod fields;
mod header;
mod numbers;
mod rows;
mod source;

pub(crate) use numbers::scaled_size;
pub(crate) use source::Source;

use fields::Fields;
use header::Header;
use std::collections::BTreeMap;

/// What a reader merged, repaired or skipped, to be reported in one line.
#[derive(Debug, Default)]
pub(crate) struct Repairs(BTreeMap<&'static str, usize>);

impl Repairs {
    pub(crate) fn count(&mut self, what: &'static str, times: usize) {
        if times > 0 {
            *self.0.entry(what).or_default() += times;
        }
    }

    pub(crate) fn report(&self, source: &Source) {
        if !self.0.is_empty() {
            let parts: Vec<String> =
                self.0.iter().map(|(what, times)| format!("{what}: {times}")).collect();
            crate::error::note(format!("{source}: {}", parts.join("; ")));
        }
    }
}

/// A node's name without the `.0` that a spreadsheet may give a whole number.
#[inline]
fn node_name(text: &str) -> &str {
    let whole =
        text.strip_suffix('0').and_then(|rest| rest.trim_end_matches('0').strip_suffix(['.', ',']));
    whole
        .filter(|whole| !whole.is_empty() && whole.bytes().all(|byte| byte.is_ascii_digit()))
        .unwrap_or(text)
}

/// Sorts `n9` before `n10`.
fn natural_order(name: &str) -> (String, u128, String) {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    (stem.into(), name[stem.len()..].parse().unwrap_or(0), name.into())
}
