//! Every metric: its name, its meaning and how it is computed.

use super::RunRecord;
use crate::Measure;
use crate::units::{Dimension, Time};

/// A number that describes a run.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Metric {
    /// Its column in tables.
    pub name: &'static str,
    /// Its name on an axis.
    pub label: &'static str,
    /// Its definition.
    pub meaning: &'static str,
    /// What it measures, if not a plain number.
    pub dimension: Option<Dimension>,
    /// Whether it is always a whole number.
    pub whole: bool,
    /// What must be asked for to get it.
    pub needs: Needs,
    compute: fn(&RunRecord) -> Option<f64>,
}

/// The key of [`Measure`] that a metric depends on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Needs {
    /// Every run has it.
    Nothing,
    /// `measure.ideal`.
    Ideal,
    /// `measure.topology`.
    Topology,
}

impl Needs {
    /// Whether runs under `measure` have the metric.
    pub fn met_by(self, measure: &Measure) -> bool {
        match self {
            Self::Nothing => true,
            Self::Ideal => measure.ideal,
            Self::Topology => measure.topology,
        }
    }

    /// The setting's key.
    #[doc(hidden)]
    pub fn key(self) -> Option<&'static str> {
        match self {
            Self::Nothing => None,
            Self::Ideal => Some("measure.ideal"),
            Self::Topology => Some("measure.topology"),
        }
    }
}

impl Metric {
    /// Its value in a run, unless it is undefined there.
    pub fn of(&self, record: &RunRecord) -> Option<f64> {
        (self.compute)(record)
    }

    const fn new(
        name: &'static str,
        label: &'static str,
        meaning: &'static str,
        compute: fn(&RunRecord) -> Option<f64>,
    ) -> Self {
        Self { name, label, meaning, dimension: None, whole: false, needs: Needs::Nothing, compute }
    }

    const fn whole(self) -> Self {
        Self { whole: true, ..self }
    }

    const fn measuring(self, dimension: Dimension) -> Self {
        Self { dimension: Some(dimension), ..self }
    }

    const fn needing(self, needs: Needs) -> Self {
        Self { needs, ..self }
    }
}

use Dimension::{Share, Size};
const TIME: Dimension = Dimension::Time;

/// All metrics, in the order of their columns.
#[rustfmt::skip]
pub const METRICS: &[Metric] = &[
    Metric::new("created", "Messages created", "Messages created in the measuring window.",
        |run| count(run.counts.created)).whole(),
    Metric::new("delivered", "Messages delivered", "Those of them that reached their destination.",
        |run| count(run.counts.delivered)).whole(),
    Metric::new("delivery_ratio", "Delivery ratio", "delivered / created.",
        |run| ratio(run.counts.delivered, run.counts.created)).measuring(Share),
    Metric::new("delay_mean_s", "Mean delay", "Mean time from creation to delivery, of delivered messages only.",
        mean_delay).measuring(TIME),
    Metric::new("delay_median_s", "Median delay", "The median of the same times.",
        median_delay).measuring(TIME),
    Metric::new("hops_mean", "Mean hops", "Mean hops of the copies that were delivered.",
        |run| ratio(run.measured().filter_map(|(_, o)| o.hops).map(u64::from).sum(), run.counts.delivered)),
    Metric::new("transmissions", "Transmissions", "Completed data transfers, the last hop included.",
        |run| count(run.counts.transmissions())).whole(),
    Metric::new("aborted", "Aborted transfers", "Transfers cut by a link going down or a lifetime ending.",
        |run| count(run.counts.aborted)).whole(),
    Metric::new("dropped", "Copies dropped", "Copies lost for want of space.",
        |run| count(run.counts.dropped)).whole(),
    Metric::new("expired", "Copies expired", "Copies whose lifetime ended.",
        |run| count(run.counts.expired)).whole(),
    Metric::new("overhead_ratio", "Overhead ratio", "(transmissions - delivered) / delivered.",
        |run| ratio(run.counts.transmissions() - run.counts.delivered, run.counts.delivered)),
    Metric::new("data_bytes", "Data sent", "Bytes in completed data transfers.",
        |run| count(run.counts.data_bytes)).whole().measuring(Size),
    Metric::new("control_bytes", "Control traffic", "Bytes of summary vectors, receipts and routers' packets sent in the window.",
        |run| count(run.counts.control_bytes)).whole().measuring(Size),
    Metric::new("total_bytes", "Bytes sent", "data_bytes + control_bytes.",
        |run| count(run.counts.data_bytes.saturating_add(run.counts.control_bytes))).whole().measuring(Size),
    Metric::new("discarded", "Copies discarded", "Copies purged by a receipt, or given up by their router.",
        |run| count(run.counts.discarded)).whole(),
    Metric::new("collisions", "Collisions", "Data transfers lost to another on a shared channel.",
        |run| count(run.counts.collisions)).whole(),
    Metric::new("attempts", "Transmission attempts", "transmissions + aborted + collisions.",
        |run| count(run.counts.transmissions() + run.counts.aborted + run.counts.collisions)).whole(),
    Metric::new("contacts", "Contacts", "Contacts that began in the window.",
        |run| count(run.counts.contacts)).whole(),
    Metric::new("control_per_contact", "Control traffic per contact", "control_bytes / contacts.",
        |run| ratio(run.counts.control_bytes, run.counts.contacts)).measuring(Size),
    Metric::new("lifetime_share", "Lifetime spent in network", "Mean share of a finite lifetime spent undelivered; all of it if the message expired.",
        lifetime_share).measuring(Share),
    Metric::new("ideal_delivered", "Deliverable messages", "Messages that unlimited resources and foresight would deliver.",
        |run| count(run.ideal?.delivered)).whole().needing(Needs::Ideal),
    Metric::new("delivery_of_ideal", "Delivery, share of ideal", "delivered / ideal_delivered.",
        |run| ratio(run.counts.delivered, run.ideal?.delivered)).measuring(Share).needing(Needs::Ideal),
    Metric::new("ideal_delay_mean_s", "Ideal delay", "The least possible mean delay of those messages.",
        |run| run.ideal?.delay_mean_s).measuring(TIME).needing(Needs::Ideal),
    Metric::new("nodes", "Nodes", "Nodes in the plan.",
        |run| count(run.topology.as_ref()?.nodes as u64)).whole().needing(Needs::Topology),
    Metric::new("duration_s", "Duration", "The length of the run.",
        |run| Some(run.topology.as_ref()?.duration_s)).measuring(TIME).needing(Needs::Topology),
    Metric::new("degree_mean", "Mean node degree", "Mean number of nodes that a node ever meets.",
        |run| run.topology.as_ref()?.degree_mean).needing(Needs::Topology),
    Metric::new("contact_mean_s", "Mean up time", "Mean length of a contact.",
        |run| run.topology.as_ref()?.contact_mean_s).measuring(TIME).needing(Needs::Topology),
    Metric::new("inter_contact_mean_s", "Mean inter-contact time", "Mean time from a contact's end to the pair's next.",
        |run| run.topology.as_ref()?.inter_contact_mean_s).measuring(TIME).needing(Needs::Topology),
    Metric::new("connected_per_pair_s", "Connected time per pair", "Mean total time in contact, per pair that meets.",
        |run| run.topology.as_ref()?.connected_per_pair_s).measuring(TIME).needing(Needs::Topology),
    Metric::new("contacts_per_pair", "Contacts per pair", "Mean number of contacts, per pair that meets.",
        |run| run.topology.as_ref()?.contacts_per_pair).needing(Needs::Topology),
    Metric::new("largest_cluster", "Nodes in the largest cluster", "Mean share of nodes in the largest connected component, over 200 instants.",
        |run| run.topology.as_ref()?.largest_cluster).measuring(Share).needing(Needs::Topology),
];

fn count(count: u64) -> Option<f64> {
    Some(count as f64)
}

fn ratio(part: u64, whole: u64) -> Option<f64> {
    (whole > 0).then(|| part as f64 / whole as f64)
}

fn delays(run: &RunRecord) -> impl Iterator<Item = Time> {
    run.measured().filter_map(|(message, outcome)| Some(outcome.delivered? - message.created))
}

fn mean_delay(run: &RunRecord) -> Option<f64> {
    let total: i128 = delays(run).map(|delay| i128::from(delay.0)).sum();
    (run.counts.delivered > 0).then(|| total as f64 / run.counts.delivered as f64 / 1e9)
}

fn median_delay(run: &RunRecord) -> Option<f64> {
    let mut delays: Vec<Time> = delays(run).collect();
    let count = delays.len();
    let (below, lower, above) = delays.select_nth_unstable(count.checked_sub(1)? / 2);
    let upper = if above.len() > below.len() { above.iter().min()? } else { &*lower };
    Some(f64::midpoint(lower.as_secs(), upper.as_secs()))
}

/// A message that is neither delivered nor expired at the end counts up to the end.
fn lifetime_share(run: &RunRecord) -> Option<f64> {
    let mortal = run.measured().filter(|(message, _)| message.expires < Time::NEVER);
    let (sum, count) = mortal.fold((0.0, 0_u32), |(sum, count), (message, outcome)| {
        let until = outcome.delivered.unwrap_or(message.expires.min(run.end));
        (
            sum + (until - message.created).as_secs()
                / (message.expires - message.created).as_secs(),
            count + 1,
        )
    });
    (count > 0).then(|| sum / f64::from(count))
}
