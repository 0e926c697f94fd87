//! The value of `--shard`.

use std::fmt;
use std::str::FromStr;

use formt_core::Digest;

/// One of several shares of the conditions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Share {
    /// Which one, from 1.
    pub index: u32,
    pub count: u32,
}

impl Share {
    /// Whether the condition `id` is in this share.
    pub(crate) fn has(self, id: Digest) -> bool {
        id.value() % u64::from(self.count) + 1 == u64::from(self.index)
    }
}

impl FromStr for Share {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let share = text.split_once('/').and_then(|(index, count)| {
            Some(Self { index: index.parse().ok()?, count: count.parse().ok()? })
        });
        share
            .filter(|share| (1..=share.count).contains(&share.index))
            .ok_or("write K/N with K from 1 to N, such as 2/4")
    }
}

/// Writes the flag that chooses this share.
impl fmt::Display for Share {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "--shard {}/{}", self.index, self.count)
    }
}
