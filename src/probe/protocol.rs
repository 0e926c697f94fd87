//! What the runner and the probe say to each other.
//!
//! The runner puts an [`Order`] into a child's environment, and the probe appends [`Event`]s to a
//! file. Both reach threads and grandchildren, and the file outlasts a crash.

use core::ffi::CStr;
use core::fmt;

/// The environment variable that holds the order.
pub const VARIABLE: &str = match C_VARIABLE.to_str() {
    Ok(name) => name,
    Err(_) => unreachable!(),
};

pub(super) const C_VARIABLE: &CStr = c"FORMT_PROBE";

/// How often one process logs one edge. Up to here, the log shows how often it was taken.
pub const REPEATS: u32 = 8;

/// Whether the runner started this process, or one of its ancestors.
pub fn is_child() -> bool {
    std::env::var_os(VARIABLE).is_some()
}

/// An operand and a value of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    /// The condition's key.
    pub site: u64,
    /// The operand's place in it.
    pub operand: u16,
    /// The operand's value.
    pub value: bool,
}

/// What the probes of a process are to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Order<'a> {
    /// The task.
    pub task: Task<'a>,
    /// The file for the events.
    pub log: &'a str,
}

/// The task of an [`Order`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task<'a> {
    /// Nothing.
    Idle,
    /// Log the edges of all sites.
    Record {
        /// After this many evaluations of operands, the process ends itself.
        limit: u64,
    },
    /// Run one mutant, and log the edges of its site.
    Mutate {
        /// The site that changes.
        site: u64,
        /// The operand that is replaced by its twin.
        twin: Option<u16>,
        /// The edges that lead elsewhere, as [`Rewire`]s in a row.
        rewires: &'a str,
        /// After this many evaluations of operands, the process ends itself.
        limit: u64,
    },
}

/// A new target for one edge of the mutated site.
#[derive(Clone, Copy, Debug)]
pub struct Rewire {
    /// The operand's place.
    pub operand: usize,
    /// The operand's value.
    pub value: bool,
    /// Where the edge leads.
    pub target: usize,
}

/// One line of the log.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// The edge was taken.
    Took(Edge),
    /// The sides of this operand's comparison were equal.
    Tie(Edge),
    /// The process has evaluated at least this many operands.
    Evaluated(u64),
    /// The process passed its limit and ended itself.
    Runaway,
}

impl<'a> Order<'a> {
    /// Reads what `Display` wrote.
    pub fn parse(text: &'a str) -> Option<Self> {
        let (task, log) = text.split_once('@')?;
        let mut words = task.split(':');
        let task = match words.next()? {
            "idle" => Task::Idle,
            "record" => Task::Record { limit: words.next()?.parse().ok()? },
            "mutate" => Task::Mutate {
                site: words.next()?.parse().ok()?,
                twin: words.next()?.parse().ok(),
                rewires: words.next()?,
                limit: words.next()?.parse().ok()?,
            },
            _ => return None,
        };
        Some(Self { task, log })
    }
}

impl fmt::Display for Order<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.task {
            Task::Idle => write!(f, "idle"),
            Task::Record { limit } => write!(f, "record:{limit}"),
            Task::Mutate { site, twin: Some(twin), rewires, limit } => {
                write!(f, "mutate:{site}:{twin}:{rewires}:{limit}")
            }
            Task::Mutate { site, twin: None, rewires, limit } => {
                write!(f, "mutate:{site}::{rewires}:{limit}")
            }
        }?;
        write!(f, "@{}", self.log)
    }
}

impl Rewire {
    /// The new target of `edge` in a row of rewires.
    pub(super) fn find(rewires: &str, edge: Edge) -> Option<u16> {
        let number = 2 * u32::from(edge.operand) + u32::from(edge.value);
        let mut pairs = rewires.split(',').filter_map(|pair| pair.split_once('-'));
        pairs.find(|(from, _)| from.parse() == Ok(number))?.1.parse().ok()
    }
}

impl fmt::Display for Rewire {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{},", 2 * self.operand + usize::from(self.value), self.target)
    }
}

impl Event {
    /// The length of an event in the log.
    pub const SIZE: usize = 12;

    /// The event as it stands in the log. One write of it is never torn.
    pub fn encode(self) -> [u8; Self::SIZE] {
        let (tag, number, operand, value) = match self {
            Self::Took(edge) => (b'e', edge.site, edge.operand, edge.value),
            Self::Tie(edge) => (b't', edge.site, edge.operand, edge.value),
            Self::Evaluated(count) => (b'n', count, 0, false),
            Self::Runaway => (b'r', 0, 0, false),
        };
        let ([low, high], mut bytes) = (operand.to_le_bytes(), [0; Self::SIZE]);
        bytes[..4].copy_from_slice(&[tag, u8::from(value), low, high]);
        bytes[4..].copy_from_slice(&number.to_le_bytes());
        bytes
    }

    /// Reads what [`Self::encode`] wrote.
    pub fn decode(bytes: [u8; Self::SIZE]) -> Option<Self> {
        let [tag, value, low, high, number @ ..] = bytes;
        let number = u64::from_le_bytes(number);
        let edge =
            Edge { site: number, operand: u16::from_le_bytes([low, high]), value: value != 0 };
        match tag {
            b'e' => Some(Self::Took(edge)),
            b't' => Some(Self::Tie(edge)),
            b'n' => Some(Self::Evaluated(number)),
            b'r' => Some(Self::Runaway),
            _ => None,
        }
    }
}
