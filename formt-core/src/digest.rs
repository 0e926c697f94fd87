//! A hash that is the same on every platform and in every release.

use std::hash::{Hash, Hasher};

/// The 64-bit FNV-1a hash of a sequence of parts. Ids are made from it and users store them, so
/// the standard library's hashers, which may change, will not do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Digest(u64);

impl Digest {
    /// The digest of one part.
    pub fn of(part: impl AsRef<[u8]>) -> Self {
        Self(0xcbf2_9ce4_8422_2325).and(part)
    }

    /// This digest with one more part. Where one part ends and the next begins matters.
    #[must_use]
    pub fn and(self, part: impl AsRef<[u8]>) -> Self {
        let mut hasher = Fnv(self.0);
        hasher.write(part.as_ref());
        // No UTF-8 text has this byte, so it separates the parts.
        hasher.write(&[0xff]);
        Self(hasher.0)
    }

    /// The digest of a typed value, for a cache key. See [`Self::and_value`].
    pub fn of_value(value: impl Hash) -> Self {
        Self::of("").and_value(value)
    }

    /// This digest with a typed value, for a cache key.
    ///
    /// [`Hash`] may differ between platforms and compilers. That costs a cache one miss, but an id
    /// that users store must be made with [`Self::and`].
    #[must_use]
    pub fn and_value(self, value: impl Hash) -> Self {
        let mut hasher = Fnv(self.0);
        value.hash(&mut hasher);
        Self(hasher.0)
    }

    /// The hash, mixed once more. FNV alone gives parts with similar ends ids that look alike.
    pub fn value(self) -> u64 {
        let folded = self.0 ^ (self.0 >> 32);
        let mixed = folded.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        mixed ^ (mixed >> 32)
    }

    /// Twelve hex digits: short enough to type, and long enough not to collide in one project.
    pub fn id(self) -> String {
        format!("{:012x}", self.value() & 0xffff_ffff_ffff)
    }
}

/// The running state of FNV-1a.
struct Fnv(u64);

impl Hasher for Fnv {
    fn write(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        }
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Snapshots hold ids, so these values are part of the format.
    #[test]
    fn ids_never_change() {
        assert_eq!(Digest::of("a").and("bc").id(), "076e27c9547d");
        assert_eq!(Digest::of("ab").and("c").id(), "8649dedd9e2c");
    }

    #[test]
    fn typed_values_keep_their_boundaries() {
        assert_eq!(Digest::of_value(("a", "bc")), Digest::of_value(("a", "bc")));
        assert_ne!(Digest::of_value(("a", "bc")), Digest::of_value(("ab", "c")));
        assert_ne!(
            Digest::of_value((vec![1], vec![2])),
            Digest::of_value((vec![1, 2], vec![0; 0]))
        );
    }
}
