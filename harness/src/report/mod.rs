//! Pages for people, generated from results.

pub(crate) mod reproduction;
