//! The nets that are still to be visited.

use std::ops::Range;

use crate::circuit::Net;

const BITS: usize = u64::BITS as usize;

/// A set of nets that gives them up in order, from either end.
pub(super) struct Agenda {
    words: Vec<u64>,
    /// No word outside of this has a net.
    used: Range<usize>,
    count: usize,
}

impl Agenda {
    pub(super) fn new(nets: usize) -> Self {
        Self { words: vec![0; nets.div_ceil(BITS)], used: 0..0, count: 0 }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.count == 0
    }

    pub(super) fn clear(&mut self) {
        self.words[self.used.clone()].fill(0);
        (self.used, self.count) = (0..0, 0);
    }

    pub(super) fn extend(&mut self, nets: &[Net]) {
        for &net in nets {
            let (word, bit) = (net / BITS, 1 << (net % BITS));
            self.used = match self.count {
                0 => word..word + 1,
                _ => self.used.start.min(word)..self.used.end.max(word + 1),
            };
            self.count += usize::from(self.words[word] & bit == 0);
            self.words[word] |= bit;
        }
    }

    pub(super) fn pop_first(&mut self) -> Option<Net> {
        self.count = self.count.checked_sub(1)?;
        while self.words[self.used.start] == 0 {
            self.used.start += 1;
        }
        Some(self.remove(self.used.start, self.words[self.used.start].trailing_zeros()))
    }

    pub(super) fn pop_last(&mut self) -> Option<Net> {
        self.count = self.count.checked_sub(1)?;
        while self.words[self.used.end - 1] == 0 {
            self.used.end -= 1;
        }
        Some(self.remove(self.used.end - 1, self.words[self.used.end - 1].ilog2()))
    }

    fn remove(&mut self, word: usize, bit: u32) -> Net {
        self.words[word] &= !(1 << bit);
        word * BITS + bit as usize
    }
}
