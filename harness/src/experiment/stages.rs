//! Settings by which earlier runs decide which runs come next.

use dtn_sim_core::units::Share;
use schemars::JsonSchema;
use serde::Deserialize;
use std::num::NonZeroUsize;

/// Picks the best of a protocol's variants at each step of the sweep. Only that one gets all the
/// seeds, and only it appears in figures and claims.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Tune {
    /// The best has the least mean of this metric.
    pub(crate) least: String,
    /// It is chosen among those that deliver this share; if none does, it is the one that delivers most.
    #[serde(default)]
    pub(crate) delivering: Share,
    /// How many of the seeds every variant is tried with. Default: all.
    pub(crate) seeds: Option<NonZeroUsize>,
}
