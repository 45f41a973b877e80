//! Which runs an experiment has: its axes, its samples, and the points that they make.

pub(super) mod adaptive;
pub(super) mod axes;
pub(super) mod grid;
pub(super) mod labels;
pub(super) mod range;
mod resolver;
pub(super) mod sample;
pub(super) mod theory;
