//! The messages waiting for one link, best first.

use crate::traffic::MessageId;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A message's place in a queue: by rank, then by the send order's key, then by age.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place(u128);

impl Place {
    /// `first` goes before all else, whatever its `priority`.
    #[inline]
    pub(crate) fn new(first: bool, priority: f64, order: u32, id: MessageId) -> Self {
        // These bits sort as the float does. Adding zero turns -0 into 0.
        let bits = (priority + 0.0).to_bits();
        let rank = if bits >> 63 == 0 { bits | 1 << 63 } else { !bits };
        let rank = u64::from(!first) << 63 | rank >> 1;
        Self(u128::from(rank) << 64 | u128::from(order) << 32 | u128::from(id.0))
    }

    #[inline]
    pub(crate) fn message(self) -> MessageId {
        MessageId(self.0 as u32)
    }

    #[inline]
    pub(crate) fn order(self) -> u32 {
        (self.0 >> 32) as u32
    }
}

/// A priority queue, shaped by how links use it. Most send a few of a few messages, for which
/// picking the best each time beats sorting. A long queue is sorted once, and messages that come
/// to it later wait in a heap.
#[derive(Debug, Default)]
pub(crate) struct SendQueue {
    /// The best is last; if it is longer than [`SHORT`], so are all the rest in order.
    batch: Vec<Reverse<Place>>,
    sorted: bool,
    stragglers: BinaryHeap<Reverse<Place>>,
}

const SHORT: usize = 24;

impl SendQueue {
    #[inline]
    pub(crate) fn clear(&mut self) {
        self.batch.clear();
        self.stragglers.clear();
    }

    /// Adds the places that `fill` pushes.
    #[inline]
    pub(crate) fn extend(&mut self, fill: impl FnOnce(&mut Vec<Reverse<Place>>)) {
        let before = self.batch.len();
        fill(&mut self.batch);
        match self.batch.len() {
            after if after == before => {}
            _ if before > SHORT => self.stragglers.extend(self.batch.drain(before..)),
            after if after > SHORT => {
                self.batch.sort_unstable();
                self.sorted = true;
            }
            _ => {
                self.sorted = false;
                self.put_best_last();
            }
        }
    }

    #[inline]
    fn put_best_last(&mut self) {
        let Some(last) = self.batch.len().checked_sub(1) else { return };
        let (mut best, mut best_place) = (last, self.batch[last].0);
        for (index, &Reverse(place)) in self.batch[..last].iter().enumerate() {
            (best, best_place) = std::hint::select_unpredictable(
                place < best_place,
                (index, place),
                (best, best_place),
            );
        }
        self.batch.swap(best, last);
    }

    #[inline]
    pub(crate) fn peek(&self) -> Option<Place> {
        let best = if self.stragglers.is_empty() {
            self.batch.last()
        } else {
            self.batch.last().max(self.stragglers.peek())
        };
        best.map(|place| place.0)
    }

    #[inline(always)]
    pub(crate) fn pop(&mut self) {
        if !self.stragglers.is_empty() && self.batch.last() < self.stragglers.peek() {
            self.stragglers.pop();
        } else if self.batch.pop().is_some() && !self.sorted {
            self.put_best_last();
        }
    }
}
