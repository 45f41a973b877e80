//! Traces of links going up and down: the ONE's external events, and DTNSim2's.

use super::Collector;
use crate::error::Checked;
use crate::input::Source;
use crate::input::table::{Fields, Rows, is_numeric};

/// The ONE's actions on messages that a simulation makes for itself.
pub(in crate::input) const MESSAGE_ACTIONS: [&str; 5] = ["S", "DE", "A", "DR", "R"];

pub(in crate::input) fn is_connection(row: &Fields) -> bool {
    row.get(1).eq_ignore_ascii_case("CONN") && row.len() >= 5
}

pub(in crate::input) fn is_message(row: &Fields) -> bool {
    row.get(1) == "C" && row.len() >= 6 && is_numeric(row.get(0))
}

pub(super) fn is_dtnsim2(row: &Fields) -> bool {
    row.get(0).starts_with('@') && row.get(2) == "<->"
}

/// The ONE knows a host by the number at the end of its name.
pub(in crate::input) fn address(name: &str) -> &str {
    let number = &name[name.trim_end_matches(|c: char| c.is_ascii_digit()).len()..];
    if number.is_empty() { name } else { number }
}

/// Both formats have the state in their fifth field.
fn is_up(rows: &Rows<'_>) -> Checked<bool> {
    rows.parse(4, "the state", |_, text| match text {
        _ if text.eq_ignore_ascii_case("up") || text.eq_ignore_ascii_case("down") => {
            Ok(text.len() == 2)
        }
        _ => Err(format!("`{text}` is neither up nor down")),
    })
}

/// `time CONN a b up|down [interface]`. Messages only add their nodes; traffic reads them.
pub(super) fn read_one(source: &Source, contacts: &mut Collector<'_>) -> Checked<()> {
    let (trace, account) = (contacts.trace, contacts.account);
    let (mut rows, stamp) = Rows::timed(source, account, 5, trace.choices())?;
    while rows.advance()? {
        let time = rows.instant(&stamp)?;
        contacts.reach(time);
        let node = |column: usize| {
            rows.text(column, "a node")
                .map(|name| if trace.nodes.is_some() { address(name) } else { name })
        };
        let taken = match rows.text(1, "the action")? {
            action if action.eq_ignore_ascii_case("CONN") => {
                let up = is_up(&rows)?;
                if !rows.field(5).is_empty() {
                    account.unused("interfaces", rows.field(5));
                }
                contacts.pair(node(2)?, node(3)?).and_then(|pair| contacts.switch(pair, time, up))
            }
            "C" => {
                rows.skip("messages, which only [traffic] reads");
                contacts.pair(node(3)?, node(4)?).map(drop)
            }
            action if MESSAGE_ACTIONS.contains(&action) => {
                rows.skip("events that send, deliver or drop a message left out");
                Ok(())
            }
            action => Err(format!("unknown action `{action}`; expected CONN or C")),
        };
        taken.map_err(|cause| rows.error(cause))?;
    }
    Ok(())
}

/// `@time a <-> b up|down`.
pub(super) fn read_dtnsim2(source: &Source, contacts: &mut Collector<'_>) -> Checked<()> {
    let (mut rows, stamp) = Rows::timed(source, contacts.account, 5, contacts.trace.choices())?;
    while rows.advance()? {
        let Some(time) = rows.field(0).strip_prefix('@').filter(|_| rows.field(2) == "<->") else {
            return Err(rows.error("expected `@time a <-> b up` or `down`"));
        };
        let (time, up) = (rows.instant_in(&stamp, time)?, is_up(&rows)?);
        let pair = contacts.pair(rows.text(1, "a node")?, rows.text(3, "a node")?);
        pair.and_then(|pair| contacts.switch(pair, time, up)).map_err(|cause| rows.error(cause))?;
    }
    Ok(())
}
