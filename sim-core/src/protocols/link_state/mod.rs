//! What link-state protocols share: the database, its exchange, and shortest paths over it.

mod database;
mod exchange;
mod paths;

pub(super) use database::{Database, Table};
pub(super) use exchange::{Exchange, Update};
pub(super) use paths::{Cost, Paths};
