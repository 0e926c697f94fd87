//! What the engine tells the probes before a run.

/// What the probes of a run are to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task<'a> {
    /// Run the code as written, and record nothing.
    Idle,
    /// Run the code as written, and record the edges that all sites take.
    Record {
        /// A process that does more than this ends itself.
        limit: WorkCounts,
    },
    /// Run one mutant, and record the edges that its site takes.
    Mutate {
        /// The key of the condition that changes.
        site: u64,
        /// The index of the operand that is replaced by its twin, if one is.
        twin: Option<u16>,
        /// The edges that get other targets.
        rewires: &'a [Rewire],
        /// Whether to record the site's [`OutcomeHistory`](super::OutcomeHistory) too.
        records_outcomes: bool,
        /// A process that does more than this ends itself.
        limit: MutantLimit,
    },
}

/// A new target for one edge of the mutated site.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rewire {
    /// The operand's index in its condition.
    pub operand: u16,
    /// The operand's value.
    pub value: bool,
    /// Where the edge leads: 0 for false, 1 for true, or 2 plus the index of an operand.
    pub target: u16,
}

/// How much a process may do under a mutant before it counts as looping for ever.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MutantLimit {
    /// The highest counts that are allowed.
    pub work: WorkCounts,
    /// Whether an optimised build has to count the evaluations of every site, and not only those of
    /// the mutated one. Other builds always do.
    pub counts_all_sites: bool,
    /// The key of a function that made no [long call](super::Event::long_call) while it was
    /// recorded. One very long call of it ends the process, even if `work` allows more.
    pub short_function: Option<u64>,
}

/// How much a process does. Unlike a time, it does not depend on how busy the machine is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct WorkCounts {
    /// How many operands it evaluates.
    pub evaluations: u64,
    /// How many function calls and loop rounds its meters count.
    pub turns: u64,
}

/// An operand of a certain condition, with one of its values.
#[derive(Clone, Copy)]
pub(crate) struct SiteEdge {
    /// The condition's key.
    pub site: u64,
    /// The operand's index in the condition.
    pub operand: u16,
    pub value: bool,
}
