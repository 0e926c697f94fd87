//! Sets of cases and of routines.

use serde::{Deserialize, Serialize};

/// A set of indexes. Neighbours tend to come together, so it keeps each block of 64 that has any.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Indexes(Vec<(usize, u64)>);

impl Indexes {
    pub(crate) fn contains(&self, index: usize) -> bool {
        self.block(index / 64).is_ok_and(|at| self.0[at].1 >> (index % 64) & 1 == 1)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = usize> {
        self.0.iter().flat_map(|&(block, bits)| {
            let rests = std::iter::successors(Some(bits), |rest| Some(rest & rest.wrapping_sub(1)));
            let rests = rests.take_while(|&rest| rest != 0);
            rests.map(move |rest| 64 * block + rest.trailing_zeros() as usize)
        })
    }

    pub(crate) fn add_all(&mut self, other: &Self) {
        other.0.iter().for_each(|&(block, bits)| self.add_bits(block, bits));
    }

    /// The same things under the indexes that `now` gives, unless one of them is gone.
    pub(crate) fn renumbered(&self, now: &[Option<usize>]) -> Option<Self> {
        self.iter().map(|index| *now.get(index)?).collect()
    }

    fn add_bits(&mut self, block: usize, bits: u64) {
        match self.block(block) {
            Ok(at) => self.0[at].1 |= bits,
            Err(at) => self.0.insert(at, (block, bits)),
        }
    }

    fn block(&self, block: usize) -> Result<usize, usize> {
        self.0.binary_search_by_key(&block, |&(own, _)| own)
    }
}

impl FromIterator<usize> for Indexes {
    fn from_iter<I: IntoIterator<Item = usize>>(indexes: I) -> Self {
        let mut set = Self::default();
        indexes.into_iter().for_each(|index| set.add_bits(index / 64, 1 << (index % 64)));
        set.0.shrink_to_fit();
        set
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_set_gives_its_members_in_order_across_blocks() {
        let mut set = Indexes::from_iter([700, 63, 0, 63]);
        set.add_all(&Indexes::from_iter([64, 1]));
        assert_eq!(Vec::from_iter(set.iter()), [0, 1, 63, 64, 700]);
        assert!(set.contains(700) && !set.contains(62) && !set.contains(128));
    }

    #[test]
    fn a_set_with_a_member_that_is_gone_is_gone() {
        let now = [Some(70), None, Some(0)];
        assert_eq!(Indexes::from_iter([0, 2]).renumbered(&now), Some(Indexes::from_iter([0, 70])));
        assert_eq!(Indexes::from_iter([0, 1]).renumbered(&now), None);
        assert_eq!(Indexes::from_iter([3]).renumbered(&now), None);
    }
}
