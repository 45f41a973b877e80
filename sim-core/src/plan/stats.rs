//! What a plan is like, whatever is routed over it.

use super::{Contact, ContactPlan};
use crate::units::Time;

/// The statistics of Table 1 in Jones et al., "Practical Routing in Delay-Tolerant Networks".
#[derive(Debug, Clone, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct PlanStats {
    /// Nodes.
    pub nodes: usize,
    /// Contacts, after merging.
    pub contacts: usize,
    /// Pairs of nodes that ever meet.
    pub pairs: usize,
    /// When the plan starts.
    pub start_s: f64,
    /// When it ends.
    pub end_s: f64,
    /// How long it lasts.
    pub duration_s: f64,
    /// Mean number of nodes that a node ever meets.
    pub degree_mean: Option<f64>,
    /// Mean length of a contact.
    pub contact_mean_s: Option<f64>,
    /// Mean time from the end of a contact to the start of the pair's next.
    pub inter_contact_mean_s: Option<f64>,
    /// Mean total time in contact, per pair that meets.
    pub connected_per_pair_s: Option<f64>,
    /// Mean number of contacts per pair that meets.
    pub contacts_per_pair: Option<f64>,
    /// Mean share of the nodes that are in the largest connected component.
    pub largest_cluster: Option<f64>,
}

impl ContactPlan {
    /// Counts and means over the whole plan.
    pub fn stats(&self) -> PlanStats {
        let per = |total: f64, count: usize| (count > 0).then(|| total / count as f64);
        let total = |times: &mut dyn Iterator<Item = Time>| {
            times.map(|time| i128::from(time.0)).sum::<i128>() as f64 / 1e9
        };
        let up = total(&mut self.contacts.iter().map(|contact| contact.end - contact.start));
        let (pairs, gaps) = self.pairs_and_gaps();
        PlanStats {
            nodes: self.nodes(),
            contacts: self.contacts.len(),
            pairs,
            start_s: self.start.as_secs(),
            end_s: self.end.as_secs(),
            duration_s: (self.end - self.start).as_secs(),
            degree_mean: per(2.0 * pairs as f64, self.nodes()),
            contact_mean_s: per(up, self.contacts.len()),
            inter_contact_mean_s: per(total(&mut gaps.iter().copied()), gaps.len()),
            connected_per_pair_s: per(up, pairs),
            contacts_per_pair: per(self.contacts.len() as f64, pairs),
            largest_cluster: self.largest_cluster(),
        }
    }

    /// Every time from the end of a contact to the start of the same pair's next.
    pub fn inter_contact_times(&self) -> Vec<Time> {
        self.pairs_and_gaps().1
    }

    fn pairs_and_gaps(&self) -> (usize, Vec<Time>) {
        let mut by_pair: Vec<&Contact> = self.contacts.iter().collect();
        by_pair.sort_by_key(|contact| contact.pair());
        let (mut pairs, mut gaps) = (0, Vec::new());
        for contacts in by_pair.chunk_by(|a, b| a.pair() == b.pair()) {
            pairs += 1;
            let mut up_until = contacts[0].end;
            for contact in &contacts[1..] {
                if contact.start > up_until {
                    gaps.push(contact.start - up_until);
                }
                up_until = up_until.max(contact.end);
            }
        }
        (pairs, gaps)
    }
}
