//! Compact sets of cases and of functions.

use serde::{Deserialize, Serialize};

/// The functions that a result depends on, by their indexes in the cache key. The result holds for
/// as long as none of them changes.
pub(crate) type Footprint = IndexSet;

/// A set of indexes, as a bit set that leaves out each block of 64 with no member. Members tend to
/// be neighbours, so there are few blocks.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct IndexSet {
    /// The number and the bits of each block, sorted by number.
    blocks: Vec<(usize, u64)>,
}

impl IndexSet {
    pub(crate) fn contains(&self, index: usize) -> bool {
        match self.find_block(index / 64) {
            Ok(position) => self.blocks[position].1 & (1 << (index % 64)) != 0,
            Err(_) => false,
        }
    }

    /// The members, in order.
    pub(crate) fn iter(&self) -> impl Iterator<Item = usize> {
        self.blocks
            .iter()
            .flat_map(|&(block, bits)| set_bits(bits).map(move |bit| 64 * block + bit))
    }

    pub(crate) fn add_all(&mut self, other: &Self) {
        for &(block, bits) in &other.blocks {
            self.add_bits(block, bits);
        }
    }

    /// The set with each member `i` replaced by `new_indexes[i]`. The error is the first member that
    /// has no new index.
    pub(crate) fn renumbered(&self, new_indexes: &[Option<usize>]) -> Result<Self, usize> {
        self.iter().map(|index| new_indexes.get(index).copied().flatten().ok_or(index)).collect()
    }

    fn add_bits(&mut self, block: usize, bits: u64) {
        match self.find_block(block) {
            Ok(position) => self.blocks[position].1 |= bits,
            Err(position) => self.blocks.insert(position, (block, bits)),
        }
    }

    fn find_block(&self, block: usize) -> Result<usize, usize> {
        self.blocks.binary_search_by_key(&block, |&(number, _)| number)
    }
}

impl FromIterator<usize> for IndexSet {
    fn from_iter<I: IntoIterator<Item = usize>>(indexes: I) -> Self {
        let mut set = Self::default();
        for index in indexes {
            set.add_bits(index / 64, 1 << (index % 64));
        }
        set.blocks.shrink_to_fit();
        set
    }
}

/// The positions of the ones in `bits`, from the lowest.
fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        if bits == 0 {
            return None;
        }
        let lowest = bits.trailing_zeros();
        bits &= !(1 << lowest);
        Some(lowest as usize)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn set(members: &[usize]) -> IndexSet {
        members.iter().copied().collect()
    }

    #[test]
    fn a_set_gives_its_members_in_order_across_blocks() {
        let mut members = set(&[700, 63, 0, 63]);
        members.add_all(&set(&[64, 1]));
        assert_eq!(members.iter().collect::<Vec<_>>(), [0, 1, 63, 64, 700]);
        assert!(members.contains(700) && !members.contains(62) && !members.contains(128));
    }

    #[test]
    fn renumbering_fails_at_a_member_that_is_gone() {
        let new_indexes = [Some(70), None, Some(0)];
        assert_eq!(set(&[0, 2]).renumbered(&new_indexes), Ok(set(&[0, 70])));
        assert_eq!(set(&[0, 1]).renumbered(&new_indexes), Err(1));
        assert_eq!(set(&[3]).renumbered(&new_indexes), Err(3));
    }
}
