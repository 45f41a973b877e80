//! The built-in protocols. Each type holds a protocol's parameters.

mod direct;
mod epidemic;
mod itinerary;
mod oracle;
mod spray_and_wait;

pub use direct::Direct;
pub use epidemic::Epidemic;
pub use oracle::Oracle;
pub use spray_and_wait::SprayAndWait;

use crate::Registry;

#[rustfmt::skip]
pub(crate) fn register(registry: Registry) -> Registry {
    registry
        .with::<Direct>()
        .with::<Epidemic>()
        .with::<Oracle>()
        .with::<SprayAndWait>()
}
