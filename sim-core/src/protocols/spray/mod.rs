//! The protocols of Spyropoulos, Psounis and Raghavendra.

mod census;
mod focus;
mod seek;
mod timers;
mod wait;

pub use focus::SprayAndFocus;
pub use seek::SeekAndFocus;
pub use wait::SprayAndWait;

use crate::router::Action;

/// Gives away `give` of `copies`, if that leaves some on both sides.
fn spray(copies: u32, give: u32) -> Option<Action<u32>> {
    (copies > 1).then(|| Action::Split { give, keep: copies - give })
}
