//! The nets that a walk through the circuit still has to visit.

use std::ops::Range;

use crate::circuit::Net;

const WORD_BITS: usize = u64::BITS as usize;

/// A set of nets from which the lowest or the highest can be taken. It is a bit set, so adding a net
/// twice has no effect.
pub(super) struct NetQueue {
    words: Vec<u64>,
    /// All words outside this range are 0, so a small walk in a large circuit need not scan them.
    used_words: Range<usize>,
    len: usize,
}

impl NetQueue {
    pub(super) fn new(net_count: usize) -> Self {
        Self { words: vec![0; net_count.div_ceil(WORD_BITS)], used_words: 0..0, len: 0 }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub(super) fn clear(&mut self) {
        self.words[self.used_words.clone()].fill(0);
        self.used_words = 0..0;
        self.len = 0;
    }

    #[inline]
    pub(super) fn insert(&mut self, net: Net) {
        let word = net / WORD_BITS;
        let bit = 1 << (net % WORD_BITS);
        self.used_words = if self.is_empty() {
            word..word + 1
        } else {
            self.used_words.start.min(word)..self.used_words.end.max(word + 1)
        };
        let is_new = self.words[word] & bit == 0;
        self.len += usize::from(is_new);
        self.words[word] |= bit;
    }

    pub(super) fn extend(&mut self, nets: &[Net]) {
        for &net in nets {
            self.insert(net);
        }
    }

    pub(super) fn pop_lowest(&mut self) -> Option<Net> {
        if self.is_empty() {
            return None;
        }
        while self.words[self.used_words.start] == 0 {
            self.used_words.start += 1;
        }
        let word = self.used_words.start;
        Some(self.remove(word, self.words[word].trailing_zeros()))
    }

    pub(super) fn pop_highest(&mut self) -> Option<Net> {
        if self.is_empty() {
            return None;
        }
        while self.words[self.used_words.end - 1] == 0 {
            self.used_words.end -= 1;
        }
        let word = self.used_words.end - 1;
        Some(self.remove(word, self.words[word].ilog2()))
    }

    fn remove(&mut self, word: usize, bit: u32) -> Net {
        self.words[word] &= !(1 << bit);
        self.len -= 1;
        word * WORD_BITS + bit as usize
    }
}
