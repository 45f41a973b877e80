//! What an experiment asks of its results: columns, filters, figures and claims.

pub(super) mod band;
pub(super) mod claim;
pub(super) mod columns;
pub(super) mod figure;
pub(super) mod filter;
