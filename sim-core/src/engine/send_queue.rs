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

/// A priority queue for a batch that is sorted once, and stragglers that come one by one.
#[derive(Debug, Default)]
pub(crate) struct SendQueue {
    /// The best is last.
    batch: Vec<Reverse<Place>>,
    stragglers: BinaryHeap<Reverse<Place>>,
}

impl SendQueue {
    #[inline]
    pub(crate) fn clear(&mut self) {
        self.batch.clear();
        self.stragglers.clear();
    }

    /// Adds all of `places`, leaving it empty.
    #[inline]
    pub(crate) fn append(&mut self, places: &mut Vec<Reverse<Place>>) {
        if self.batch.is_empty() {
            places.sort_unstable();
            std::mem::swap(&mut self.batch, places);
        } else {
            self.stragglers.extend(places.drain(..));
        }
    }

    #[inline]
    pub(crate) fn peek(&self) -> Option<Place> {
        self.batch.last().max(self.stragglers.peek()).map(|place| place.0)
    }

    #[inline]
    pub(crate) fn pop(&mut self) {
        if self.batch.last() >= self.stragglers.peek() {
            self.batch.pop();
        } else {
            self.stragglers.pop();
        }
    }
}
