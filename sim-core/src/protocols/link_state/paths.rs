//! Dijkstra's shortest paths from one node.

use crate::plan::NodeId;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A whole number, so that every node adds up a path to the same sum. A link costs at least 1:
/// each hop along a shortest path is then a strict gain, and nodes that agree cannot loop.
pub(crate) type Cost = u64;

/// The heap packs a cost and a node into one word.
const NODE_BITS: u32 = 13;
const UNREACHED: Cost = Cost::MAX >> NODE_BITS;
const _: () = assert!(crate::limits::TABLE_NODES <= 1 << NODE_BITS);

#[derive(Debug, Clone, Default)]
pub(crate) struct Paths {
    costs: Vec<Cost>,
    /// By node: the first hop towards it, and the node before it.
    steps: Vec<(NodeId, NodeId)>,
    heap: BinaryHeap<Reverse<u64>>,
}

/// Takes the links of the node that the search has reached.
pub(crate) struct Frontier<'a> {
    costs: &'a mut [Cost],
    steps: &'a mut [(NodeId, NodeId)],
    heap: &'a mut BinaryHeap<Reverse<u64>>,
    here: NodeId,
    cost: Cost,
    first_hop: Option<NodeId>,
}

impl Frontier<'_> {
    #[inline]
    pub(crate) fn link(&mut self, to: NodeId, cost: Cost) {
        let total = self.cost + cost.clamp(1, UNREACHED);
        if total < self.costs[to.index()] {
            self.costs[to.index()] = total;
            self.steps[to.index()] = (self.first_hop.unwrap_or(to), self.here);
            self.heap.push(Reverse(total << NODE_BITS | u64::from(to.0)));
        }
    }
}

impl Paths {
    /// Searches anew from `source`. `links` lists those of each node that is reached.
    pub(crate) fn search(
        &mut self,
        nodes: usize,
        source: NodeId,
        mut links: impl FnMut(NodeId, &mut Frontier<'_>),
    ) {
        self.costs.clear();
        self.costs.resize(nodes, UNREACHED);
        self.steps.resize(nodes, (source, source));
        self.costs[source.index()] = 0;
        self.heap.push(Reverse(source.0.into()));
        let (costs, steps, heap) = (&mut self.costs[..], &mut self.steps[..], &mut self.heap);
        while let Some(Reverse(entry)) = heap.pop() {
            let (cost, here) = (entry >> NODE_BITS, NodeId((entry % (1 << NODE_BITS)) as u32));
            if cost == costs[here.index()] {
                let first_hop = (here != source).then(|| steps[here.index()].0);
                links(here, &mut Frontier { costs, steps, heap, here, cost, first_hop });
            }
        }
    }

    /// As if there had been no search.
    pub(crate) fn forget(&mut self) {
        self.costs.clear();
    }

    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.costs.clone_from(&other.costs);
        self.steps.clone_from(&other.steps);
    }

    /// None if there is no path, or there has been no search.
    #[inline]
    pub(crate) fn cost(&self, to: NodeId) -> Option<Cost> {
        self.costs.get(to.index()).copied().filter(|&cost| cost < UNREACHED)
    }

    #[inline]
    pub(crate) fn first_hop(&self, to: NodeId) -> Option<NodeId> {
        self.cost(to).filter(|&cost| cost > 0).map(|_| self.steps[to.index()].0)
    }

    /// The nodes after the source on the way to `to`, the last first.
    pub(crate) fn backwards(&self, to: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(to), |node| Some(self.steps[node.index()].1))
            .take_while(|&node| self.first_hop(node).is_some())
    }

    /// Whether `peer` is the first hop to some node to which it was not in `before`.
    pub(crate) fn leads_somewhere_new(&self, peer: NodeId, before: &Self) -> bool {
        NodeId::all(self.costs.len())
            .any(|to| self.first_hop(to) == Some(peer) && before.first_hop(to) != Some(peer))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn costs_and_paths_agree_with_floyd_and_warshall() {
        let (random, mut paths) = (&mut crate::Random::stream(1, "graphs"), Paths::default());
        for _ in 0..300 {
            let n = 2 + random.below(9);
            let weights: Vec<Vec<u64>> = (0..n)
                .map(|_| {
                    (0..n)
                        .map(|_| if random.chance(0.3) { 1 + random.below(9) as u64 } else { 999 })
                        .collect()
                })
                .collect();
            let mut best = weights.clone();
            for (via, from, to) in (0..n * n * n).map(|i| (i / n / n, i / n % n, i % n)) {
                best[from][to] = best[from][to].min(best[from][via] + best[via][to]);
            }
            paths.search(n, NodeId(0), |here, frontier| {
                NodeId::all(n)
                    .zip(&weights[here.index()])
                    .filter(|(_, w)| **w < 999)
                    .for_each(|(to, &w)| frontier.link(to, w));
            });
            for to in NodeId::all(n).skip(1) {
                assert_eq!(paths.cost(to), Some(best[0][to.index()]).filter(|&cost| cost < 999));
                let path: Vec<usize> = paths.backwards(to).map(NodeId::index).chain([0]).collect();
                assert_eq!(
                    path.windows(2).map(|hop| weights[hop[1]][hop[0]]).sum::<u64>(),
                    paths.cost(to).unwrap_or(0)
                );
                assert_eq!(paths.backwards(to).last(), paths.first_hop(to));
            }
        }
    }
}
