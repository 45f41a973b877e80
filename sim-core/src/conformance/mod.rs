//! A test that any protocol can be put through.
//!
//! ```
//! use dtn_sim_core::{conformance, protocols::Epidemic};
//!
//! conformance::check(&Epidemic::default(), 1..=50).unwrap();
//! ```

mod audit;
mod case;

pub use case::Case;

use crate::AnyProtocol;
use std::ops::RangeInclusive;

/// How a protocol failed, and the seed of the [`Case`] that shows it.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("case {seed}: {what}")]
#[non_exhaustive]
pub struct Violation {
    /// Give this to [`Case::new`] to see it again.
    pub seed: u64,
    /// What went wrong.
    pub what: String,
}

/// Runs `protocol` on one small random [`Case`] for each seed, over all media and policies.
///
/// It must give the same run twice, never pass a copy round in circles within an instant, and
/// deliver something in at least one case. Its event log must show every copy accounted for, no
/// buffer overfull, no transfer outside a contact, and no delivery sooner than the oracle's.
pub fn check(protocol: &dyn AnyProtocol, seeds: RangeInclusive<u64>) -> Result<(), Violation> {
    let mut delivered = 0;
    for seed in seeds.clone() {
        let case = Case::new(seed);
        let run = || {
            case.simulation()
                .and_then(|simulation| simulation.run(protocol))
                .map_err(|error| error.to_string())
        };
        let checked = run().and_then(|record| {
            delivered += record.counts.delivered;
            audit::audit(&case, &record)?;
            if run()? == record { Ok(()) } else { Err("two runs with one seed differ".into()) }
        });
        checked.map_err(|what| Violation { seed, what })?;
    }
    if delivered == 0 {
        return Err(Violation {
            seed: *seeds.end(),
            what: "nothing was delivered in any case".into(),
        });
    }
    Ok(())
}
