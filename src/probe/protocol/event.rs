//! What the probes tell the engine about a run.

use super::task::WorkCounts;

/// The count of evaluations that a recording reports once it has stopped counting them, as an
/// optimised build may.
pub const UNCOUNTED_EVALUATIONS: u64 = 1 << 40;

/// How many low bits of an [`Event`] hold the operand and the kind.
pub(super) const DETAIL_BITS: u32 = 18;

/// The other bits, which are those of the site's key.
pub(super) const SITE_MASK: u64 = u64::MAX << DETAIL_BITS;

/// Something that has happened at an operand at least once, packed into a word that is never 0.
///
/// From the top, it has 46 bits of the site's key, 16 bits for the operand and 2 for the
/// [`EventKind`]. So the events of one site sort together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Event(pub u64);

/// What a probe can observe of an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EventKind {
    /// The operand had this value.
    Value(bool),
    /// The sides of its comparison were equal.
    Tie,
    /// The sides of its comparison had values that a report can show. They are stored with the event.
    Sides,
}

/// The outcomes that one condition has had in a run. Two runs with different histories show that a
/// mutant has changed an outcome.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct OutcomeHistory {
    /// How often it was false, and how often true.
    pub counts: [u64; 2],
    /// A hash of the order of those outcomes.
    pub order: u64,
}

/// All that the probes report about a run, apart from its events.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RunTotals {
    /// What its busiest process did. Each count may be too low by up to a half.
    pub work: WorkCounts,
    /// Whether a process passed its limit, and so ended itself.
    pub exceeded_limit: bool,
    /// Whether there were more events than the shared memory holds.
    pub has_lost_events: bool,
    /// The outcomes of the mutated site, if the task asked for them.
    pub outcome_history: OutcomeHistory,
}

impl Event {
    /// The event of `kind` at the operand with the index `operand` in the condition `site`.
    pub fn new(site: u64, operand: u16, kind: EventKind) -> Self {
        let kind_bits = match kind {
            EventKind::Sides => 0,
            EventKind::Value(false) => 1,
            EventKind::Value(true) => 2,
            EventKind::Tie => 3,
        };
        Self(Self::site_start(site).0 | (u64::from(operand) << 2) | kind_bits)
    }

    /// The event that one call of the function with the key `function` had very many turns.
    pub fn long_call(function: u64) -> Self {
        // A function has no operands, so any operand and kind will do.
        Self::new(function, 0, EventKind::Tie)
    }

    /// A value that no event of `site` sorts before. It also serves to identify the site.
    pub fn site_start(site: u64) -> Self {
        Self(site & SITE_MASK)
    }

    /// The [`Self::site_start`] of this event's site.
    pub fn site(self) -> Self {
        Self::site_start(self.0)
    }
}
