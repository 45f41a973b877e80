//! ION's contact plans, as the ionrc(5) manual describes them. Contacts are one-way, rates are in
//! bytes a second, and a range is a light time in seconds.

use super::Collector;
use crate::error::{BadInput, Checked};
use crate::input::lines::Lines;
use crate::input::numbers::Numbers;
use crate::input::{Fields, Source};
use dtn_sim_core::plan::Channel;
use dtn_sim_core::units::{Rate, Time};
use std::collections::BTreeMap;

/// Commands that say nothing of contacts.
const OTHER_COMMANDS: [&str; 13] =
    ["?", "h", "e", "v", "1", "^", "i", "l", "m", "s", "x", "q", "t"];

pub(super) fn fits(row: &Fields) -> bool {
    row.get(0) == "a" && ["contact", "range"].contains(&row.get(1))
}

/// A contact or a range.
#[derive(Clone, Copy)]
struct Period {
    start: Time,
    end: Time,
    /// The rate or the light time.
    value: f64,
    line: usize,
}

type Periods = BTreeMap<(u64, u64), Vec<Period>>;

/// Adds a contact to its pair's, which are in order, unless it overlaps one.
fn insert_apart(contacts: &mut Vec<Period>, new: Period) -> bool {
    let place = contacts.partition_point(|other| other.end <= new.start);
    let is_apart = contacts.get(place).is_none_or(|next| new.end <= next.start);
    if is_apart {
        contacts.insert(place, new);
    }
    is_apart
}

#[derive(Default)]
struct Plan {
    reference: Time,
    /// Whether times are dates, once that is known. The reference starts at a "now" that has none.
    dated: Option<bool>,
    contacts: Periods,
    ranges: Periods,
}

impl Plan {
    fn time(&mut self, text: &str, numbers: &Numbers) -> Result<Time, String> {
        if let Some(seconds) = text.strip_prefix('+') {
            self.dated.get_or_insert(false);
            return Ok(self.reference + numbers.duration(seconds, Time::secs(1))?);
        }
        let (day, clock) = text
            .split_once('-')
            .filter(|(day, _)| day.contains('/'))
            .ok_or_else(|| format!("`{text}` is neither +seconds nor yyyy/mm/dd-hh:mm:ss"))?;
        if self.dated.replace(true) == Some(false) {
            return Err(
                "a date after times that count from now; start the file with `@` and a date".into(),
            );
        }
        numbers.instant(&format!("{} {clock}", day.replace('/', "-")), Time::secs(1))
    }

    fn command(
        &mut self,
        words: &[&str],
        line: usize,
        numbers: &Numbers,
        contacts: &mut Collector,
    ) -> Result<(), String> {
        let node =
            |text: &str| text.parse::<u64>().map_err(|_| format!("`{text}` is not a node number"));
        match *words {
            ["@", time] => self.reference = self.time(time, numbers)?,
            ["a", "contact", "-1", _, name, ..] => contacts.mention(name)?,
            ["a", "contact", _, "0", ..] | ["d", "contact", "0" | "-1", ..] => {
                contacts.repairs.count("hypothetical contacts left out", 1)
            }
            ["a", what @ ("contact" | "range"), start, end, from, to, value, ref rest @ ..]
                if rest.len() <= 1 =>
            {
                let period = Period {
                    start: self.time(start, numbers)?,
                    end: self.time(end, numbers)?,
                    value: numbers.float(value)?,
                    line,
                };
                if period.end <= period.start
                    || period.value < 0.0
                    || what == "contact" && period.value == 0.0
                {
                    return Err(format!(
                        "a {what} must end after it starts, with a rate above 0 or a distance not below"
                    ));
                }
                let doubtful = rest
                    .first()
                    .map(|confidence| numbers.float(confidence))
                    .transpose()?
                    .is_some_and(|confidence| confidence < 1.0);
                contacts
                    .repairs
                    .count("contacts of less than full confidence taken as sure", doubtful.into());
                let periods = self.periods(what).entry((node(from)?, node(to)?)).or_default();
                if what == "range" {
                    periods.push(period);
                } else if !insert_apart(periods, period) {
                    contacts
                        .repairs
                        .count("contacts that overlap one given before left out, as ION does", 1);
                }
            }
            ["d", what @ ("contact" | "range"), start, from, to] => {
                let start = (start != "*").then(|| self.time(start, numbers)).transpose()?;
                self.periods(what)
                    .entry((node(from)?, node(to)?))
                    .or_default()
                    .retain(|period| start.is_some_and(|start| start != period.start));
            }
            ["c", "contact", start, from, to, rate, ..] => {
                let (start, rate) = (self.time(start, numbers)?, numbers.float(rate)?);
                let changed = self
                    .contacts
                    .entry((node(from)?, node(to)?))
                    .or_default()
                    .iter_mut()
                    .find(|period| period.start == start && rate > 0.0);
                changed.ok_or("no contact starts then, or the rate is not above 0")?.value = rate;
            }
            [command, ..] if OTHER_COMMANDS.contains(&command) => {}
            _ => return Err(
                "expected a command such as `a contact +0 +60 1 2 1000` or `a range +0 +60 1 2 1`"
                    .into(),
            ),
        }
        Ok(())
    }

    fn periods(&mut self, what: &str) -> &mut Periods {
        if what == "contact" { &mut self.contacts } else { &mut self.ranges }
    }

    /// The ranges for one direction, the overriding ones first. One given from the lower node to
    /// the higher holds the other way too, unless that has its own.
    fn ranges_of(&self, (from, to): (u64, u64)) -> impl Iterator<Item = &Period> {
        let implied = self.ranges.get(&(to, from)).filter(|_| to < from);
        self.ranges
            .get(&(from, to))
            .into_iter()
            .chain(implied)
            .flat_map(|ranges| ranges.iter().rev())
    }
}

pub(super) fn read(source: &Source, contacts: &mut Collector) -> Checked<()> {
    let (mut lines, mut plan, numbers, mut is_ours) =
        (Lines::open(source)?, Plan::default(), Numbers::new(false), true);
    while lines.advance()? {
        // A combined file has a section for each of ION's programs.
        match lines.line().split_whitespace().collect::<Vec<_>>()[..] {
            ["##", "begin", program, ..] => is_ours = program == "ionadmin",
            ["##", "end", ..] => is_ours = true,
            ref words => {
                let words = &words
                    [..words.iter().position(|word| word.starts_with('#')).unwrap_or(words.len())];
                if is_ours && !words.is_empty() {
                    plan.command(words, lines.number(), &numbers, contacts)
                        .map_err(|cause| lines.error(cause))?;
                }
            }
        }
    }
    for (&(from, to), periods) in &plan.contacts {
        for contact in periods {
            // The contact is cut wherever its light time changes.
            let edges = plan
                .ranges_of((from, to))
                .flat_map(|range| [range.start, range.end])
                .filter(|edge| (contact.start..contact.end).contains(edge));
            let edges = Vec::from_iter(
                edges
                    .chain([contact.start, contact.end])
                    .collect::<std::collections::BTreeSet<Time>>(),
            );
            for piece in edges.windows(2) {
                let range = plan
                    .ranges_of((from, to))
                    .find(|range| (range.start..range.end).contains(&piece[0]));
                contacts.repairs.count(
                    "stretches of contact without a range, given the network's latency",
                    (range.is_none() && from != to).into(),
                );
                let channel = Channel::new(
                    true,
                    Some(Rate(8.0 * contact.value)),
                    range.map(|range| Time::from_secs(range.value)),
                );
                let added =
                    contacts.add(&from.to_string(), &to.to_string(), piece[0], piece[1], channel);
                added.map_err(|cause| BadInput(format!("{source}:{}: {cause}", contact.line)))?;
            }
        }
    }
    Ok(())
}
