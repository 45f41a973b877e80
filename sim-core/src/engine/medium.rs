//! What the engine asks of a medium.

use super::{Engine, LinkId};
use crate::units::Time;

pub(crate) trait Medium {
    /// When it next has something of its own to do. Media whose frames only take time leave their
    /// ends on the engine's agenda instead.
    fn next_time(&self) -> Time {
        Time::NEVER
    }

    /// Ends its own frames that are due, in the first phase of an instant.
    fn finish_frames(&mut self, _engine: &mut Engine) {}

    /// Whether it must be served even if no link has been woken.
    fn has_work(&self, _now: Time) -> bool {
        false
    }

    /// Takes the links that have been woken, and starts or plans their frames.
    fn serve(&mut self, engine: &mut Engine);

    /// The engine has finished or cut the frame on `link`.
    fn released(&mut self, engine: &mut Engine, link: LinkId);
}
