//! A set of messages as a row of bits.

use crate::traffic::MessageId;

/// A second level marks the words that are not empty, so walking or clearing a set costs what it
/// holds and not what it could hold.
#[derive(Debug, Clone, Default)]
pub(crate) struct MessageSet {
    words: Box<[u64]>,
    occupied: Box<[u64]>,
}

/// The positions of the set bits of `word`, ascending.
#[inline]
pub(crate) fn bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(lowest)
    })
}

/// The messages marked in `word`, the `index`th of a row.
#[inline]
pub(crate) fn members(index: usize, word: u64) -> impl Iterator<Item = MessageId> {
    bits(word).map(move |bit| MessageId((index * 64 + bit) as u32))
}

impl MessageSet {
    /// Empty, with room for so many messages.
    pub(crate) fn new(messages: usize) -> Self {
        let words = messages.div_ceil(64);
        Self { words: vec![0; words].into(), occupied: vec![0; words.div_ceil(64)].into() }
    }

    #[inline]
    pub(crate) fn word(&self, index: usize) -> u64 {
        self.words[index]
    }

    #[inline]
    pub(crate) fn contains(&self, id: MessageId) -> bool {
        self.word(id.index() / 64) >> (id.0 % 64) & 1 == 1
    }

    #[inline]
    pub(crate) fn insert(&mut self, id: MessageId) {
        let index = id.index() / 64;
        self.words[index] |= 1 << (id.0 % 64);
        self.occupied[index / 64] |= 1 << (index % 64);
    }

    /// False if it was not there.
    #[inline]
    pub(crate) fn remove(&mut self, id: MessageId) -> bool {
        let (index, before) = (id.index() / 64, self.word(id.index() / 64));
        let after = before & !(1 << (id.0 % 64));
        self.words[index] = after;
        self.occupied[index / 64] &= !(u64::from(after == 0) << (index % 64));
        before != after
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        for (block, occupied) in self.occupied.iter_mut().enumerate() {
            bits(std::mem::take(occupied)).for_each(|bit| self.words[block * 64 + bit] = 0);
        }
    }

    /// The words that are not empty, each with its index.
    #[inline]
    pub(crate) fn words(&self) -> impl Iterator<Item = (usize, u64)> {
        let blocks = self.occupied.iter().enumerate();
        let indices =
            blocks.flat_map(|(block, &occupied)| bits(occupied).map(move |bit| block * 64 + bit));
        indices.map(|index| (index, self.word(index)))
    }
}
