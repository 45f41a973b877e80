//! Sets of messages as rows of bits.

use crate::traffic::MessageId;

/// Many sets of messages in one allocation. A second level marks the words that are not empty, so
/// walking or clearing a set costs what it holds and not what it could hold.
#[derive(Debug)]
pub(crate) struct MessageSets {
    words: Vec<u64>,
    occupied: Vec<u64>,
    words_per_row: usize,
    occupied_per_row: usize,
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

impl MessageSets {
    pub(crate) fn new(rows: usize, messages: usize) -> Self {
        let words_per_row = messages.div_ceil(64);
        let occupied_per_row = words_per_row.div_ceil(64);
        let (words, occupied) = (vec![0; rows * words_per_row], vec![0; rows * occupied_per_row]);
        Self { words, occupied, words_per_row, occupied_per_row }
    }

    pub(crate) fn add_row(&mut self) {
        self.words.resize(self.words.len() + self.words_per_row, 0);
        self.occupied.resize(self.occupied.len() + self.occupied_per_row, 0);
    }

    #[inline]
    pub(crate) fn word(&self, row: usize, index: usize) -> u64 {
        self.words[row * self.words_per_row + index]
    }

    /// A bit for each word of `row`, set where the word is not empty.
    #[inline]
    fn occupied(&self, row: usize) -> &[u64] {
        &self.occupied[row * self.occupied_per_row..][..self.occupied_per_row]
    }

    #[inline]
    pub(crate) fn contains(&self, row: usize, id: MessageId) -> bool {
        self.word(row, id.index() / 64) >> (id.0 % 64) & 1 == 1
    }

    #[inline]
    pub(crate) fn insert(&mut self, row: usize, id: MessageId) {
        let index = id.index() / 64;
        self.words[row * self.words_per_row + index] |= 1 << (id.0 % 64);
        self.occupied[row * self.occupied_per_row + index / 64] |= 1 << (index % 64);
    }

    #[inline]
    pub(crate) fn clear(&mut self, row: usize) {
        for block in 0..self.occupied_per_row {
            let occupied = std::mem::take(&mut self.occupied[row * self.occupied_per_row + block]);
            for bit in bits(occupied) {
                self.words[row * self.words_per_row + block * 64 + bit] = 0;
            }
        }
    }

    /// The words of `row` that are not empty, each with its index.
    #[inline]
    pub(crate) fn words(&self, row: usize) -> impl Iterator<Item = (usize, u64)> {
        let blocks = self.occupied(row).iter().enumerate();
        let indices =
            blocks.flat_map(|(block, &occupied)| bits(occupied).map(move |bit| block * 64 + bit));
        indices.map(move |index| (index, self.word(row, index)))
    }
}
