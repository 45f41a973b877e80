//! How connected a plan is at a typical instant.

use super::{Contact, ContactPlan};
use crate::units::Time;

/// The instants looked at, evenly spaced.
const INSTANTS: i64 = 200;

fn root(parents: &mut [usize], mut node: usize) -> usize {
    while parents[node] != node {
        parents[node] = parents[parents[node]];
        node = parents[node];
    }
    node
}

impl ContactPlan {
    /// The mean share of the nodes in the largest connected component: the connectivity metric of
    /// Spyropoulos, Psounis and Raghavendra.
    pub(super) fn largest_cluster(&self) -> Option<f64> {
        let (nodes, step) = (self.nodes(), Time((self.end - self.start).0 / INSTANTS));
        let (mut coming, mut up, mut total) =
            (self.contacts.iter().peekable(), Vec::<&Contact>::new(), 0);
        for instant in 0..INSTANTS {
            let now = self.start + step * instant + Time(step.0 / 2);
            up.extend(
                std::iter::from_fn(|| coming.next_if(|contact| contact.start <= now))
                    .filter(|contact| contact.end > now),
            );
            up.retain(|contact| contact.end > now);
            let (mut parents, mut sizes): (Vec<usize>, Vec<usize>) =
                ((0..nodes).collect(), vec![1; nodes]);
            for contact in &up {
                let [a, b] = [contact.a, contact.b].map(|node| root(&mut parents, node.index()));
                if a != b {
                    (parents[a], sizes[b]) = (b, sizes[a] + sizes[b]);
                }
            }
            total += sizes.into_iter().max()?;
        }
        Some(total as f64 / (INSTANTS as f64 * nodes as f64))
    }
}
