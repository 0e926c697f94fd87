//! A hash that is the same on every platform and in every release.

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
        let bytes = part.as_ref().iter().chain(&[0xff]);
        let step = |hash: u64, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        Self(bytes.fold(self.0, step))
    }

    /// The hash, mixed once more. FNV alone gives parts with similar ends ids that look alike.
    pub fn value(self) -> u64 {
        let fold = |hash: u64| hash ^ (hash >> 32);
        fold(fold(self.0).wrapping_mul(0x9e37_79b9_7f4a_7c15))
    }

    /// Twelve hex digits: short enough to type, and too many to collide in one project.
    pub fn id(self) -> String {
        format!("{:012x}", self.value() & 0xffff_ffff_ffff)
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
}
