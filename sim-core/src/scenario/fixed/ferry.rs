//! A vehicle that goes round some nodes.

use super::{Names, check_channel};
use crate::plan::{NodeId, PlanBuilder};
use crate::scenario::check_time;
use crate::units::{Rate, Time};
use crate::{Invalid, limits};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A node that calls at others in turn, and starts again after the last.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Ferry {
    /// Default: ferry0, ferry1 and so on.
    #[serde(default)]
    pub(super) name: Option<String>,
    /// The nodes at which it calls.
    route: Vec<String>,
    /// The time from each to the next.
    drive: Time,
    /// The time at each.
    dwell: Time,
    /// When it is first at the first.
    #[serde(default)]
    start: Time,
    /// The rate of its contacts. Default: the network's bandwidth.
    #[serde(default)]
    rate: Option<Rate>,
    /// Their latency. Default: the network's.
    #[serde(default)]
    latency: Option<Time>,
}

impl Ferry {
    pub(super) fn add(
        &self,
        plan: &mut PlanBuilder,
        ferry: NodeId,
        names: &Names,
        duration: Time,
    ) -> Result<(), Invalid> {
        let (stops, channel) =
            (names.find("route", &self.route)?, check_channel(self.rate, self.latency)?);
        Invalid::unless(stops.len() > 1, "route", "needs at least two stops")?;
        check_time("dwell", self.dwell)?;
        let period = self.dwell + self.drive;
        limits::check(
            "dwell",
            "contacts",
            duration.as_secs() / period.as_secs(),
            limits::CONTACTS,
        )?;
        let arrivals = std::iter::successors(Some(self.start), |&time| Some(time + period))
            .take_while(|&time| time < duration);
        for (arrives, &stop) in arrivals.zip(stops.iter().cycle()) {
            plan.contact_on(ferry, stop, arrives, arrives + self.dwell, channel);
        }
        Ok(())
    }
}
