//! The value of `--shard`.

use std::fmt;
use std::str::FromStr;

use formt_core::Digest;

/// One of several parts into which the conditions are split.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ShardArg {
    /// Which part, counted from 1.
    pub index: u32,
    pub count: u32,
}

impl ShardArg {
    /// Whether the condition `id` is in this shard.
    pub(crate) fn contains(self, id: Digest) -> bool {
        id.value() % u64::from(self.count) + 1 == u64::from(self.index)
    }
}

impl FromStr for ShardArg {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const HELP: &str = "write K/N with K from 1 to N, such as 2/4";
        let (index, count) = text.split_once('/').ok_or(HELP)?;
        let index = index.parse().map_err(|_| HELP)?;
        let count = count.parse().map_err(|_| HELP)?;
        if (1..=count).contains(&index) { Ok(Self { index, count }) } else { Err(HELP) }
    }
}

/// Writes the flag that chooses this shard.
impl fmt::Display for ShardArg {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "--shard {}/{}", self.index, self.count)
    }
}
