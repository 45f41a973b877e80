//! The text of an experiment: its files, laid over one another, and the place of every key.

pub(super) mod about;
pub(super) mod document;
pub(super) mod load;
pub(super) mod open;
