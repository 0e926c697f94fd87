//! What the slow paths of all probes share: this process's task, and its counts of evaluations and
//! turns. It decides what is recorded, how much credit is granted, and when the process has to end.
//!
//! Nothing here allocates or needs `std`. The code under test may be an allocator, may count
//! allocations, or may have a panic handler of its own.

use core::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::os::{self, Attachment};
use super::protocol::{
    Event, EventKind, LimitedCounter, SharedMemory, SiteEdge, TASK_MUTATE, TASK_RECORD,
    UNCOUNTED_EVALUATIONS,
};

/// An edge's credit grows up to 2 to this power, less 1.
const MAX_EDGE_CREDIT_BITS: u32 = 12;

/// How many uses of each edge go into an outcome history. Each has to take the slow path, which
/// takes some ten times as long.
const MAX_RECORDED_OUTCOMES: u32 = 1 << 20;

/// An edge that has had this many grants has been taken some four million times.
const BUSY_EDGE_GRANTS: u32 = 1 << 10;

/// A meter's first credit, and each later one. They can be coarse, because counts of turns are only
/// ever compared with millions.
const FIRST_METER_CREDIT: u32 = 1 << 8;
const METER_CREDIT: u32 = 1 << 14;

/// A call with more turns than this counts as endless, if its function made no long call while it
/// was recorded.
const ENDLESS_CALL_TURNS: u64 = 40_000_000;

/// A recorded call with more turns than this counts as long.
const LONG_CALL_TURNS: u64 = ENDLESS_CALL_TURNS / 100;

/// The operands that this process has evaluated.
static EVALUATIONS: AtomicU64 = AtomicU64::new(0);
/// The turns that this process's meters have counted.
static TURNS: AtomicU64 = AtomicU64::new(0);

/// This process's view of the run that it belongs to.
#[derive(Clone, Copy)]
pub(super) struct Session {
    /// `None` if the process belongs to no run.
    memory: Option<&'static SharedMemory>,
}

/// What the engine wants to know about an edge.
#[derive(Clone, Copy)]
enum EdgeInterest {
    /// Only how often it is taken, because the mutant is at another site.
    Count,
    /// Also that it was taken.
    Event,
    /// Also each outcome of the condition that it leads to.
    EventAndOutcomes,
}

/// The session, or `None` while the process is still looking for its shared memory. The caller
/// must then act as unmutated code, and must not store what it has decided.
pub(super) fn current() -> Option<Session> {
    match os::attach() {
        Attachment::InProgress => None,
        Attachment::Done(memory) => Some(Session { memory }),
    }
}

impl Session {
    /// The target that the active mutant gives `edge`, if it changes it.
    pub(super) fn mutated_target(self, edge: SiteEdge) -> Option<u16> {
        self.memory_if_mutating(edge.site)?.mutated_target(edge)
    }

    /// Whether the active mutant is the twin of this operand.
    pub(super) fn runs_twin(self, site: u64, operand: u16) -> bool {
        match self.memory_if_mutating(site) {
            Some(memory) => memory.twin.load(Relaxed) == u32::from(operand) + 1,
            None => false,
        }
    }

    pub(super) fn is_recording(self) -> bool {
        match self.memory {
            Some(memory) => memory.task.load(Relaxed) == TASK_RECORD,
            None => false,
        }
    }

    pub(super) fn record_tie(self, site: u64, operand: u16) {
        if let Some(memory) = self.memory {
            memory.record(Event::new(site, operand, EventKind::Tie));
        }
    }

    pub(super) fn record_sides(self, site: u64, operand: u16, sides: [i32; 2]) {
        if let Some(memory) = self.memory {
            memory.record_sides(Event::new(site, operand, EventKind::Sides), sides);
        }
    }

    pub(super) fn record_function_entry(self, function: u64) {
        if let Some(memory) = self.memory_if_active() {
            memory.record_function_entry(function);
        }
    }

    /// Records and counts a step along `edge` to `target`, and returns the edge's next credit.
    pub(super) fn grant_edge_credit(self, edge: SiteEdge, target: u16, earlier_grants: u32) -> u32 {
        let Some(memory) = self.memory_if_active() else { return u32::from(u16::MAX) };
        let interest = self.interest_in(edge.site);

        let ends_condition = target <= 1;
        if matches!(interest, EdgeInterest::EventAndOutcomes)
            && earlier_grants < MAX_RECORDED_OUTCOMES
            && ends_condition
        {
            memory.record_outcome(target == 1);
        }
        if !matches!(interest, EdgeInterest::Count) {
            // This is repeated at each grant, because the process may end before the thread that
            // took the edge first gets here.
            memory.record(Event::new(edge.site, edge.operand, EventKind::Value(edge.value)));
        }

        let spent = if earlier_grants == 0 { 0 } else { interest.credit(earlier_grants - 1) };
        count_work(memory, &memory.evaluations, &EVALUATIONS, spent + 1);
        interest.credit(earlier_grants)
    }

    /// Counts a meter's turns, and returns its next credit.
    pub(super) fn grant_meter_credit(self, earlier_grants: u32) -> u32 {
        let Some(memory) = self.memory_if_active() else { return u32::MAX };
        let spent = if earlier_grants == 0 { 0 } else { meter_credit(earlier_grants - 1) };
        count_work(memory, &memory.turns, &TURNS, spent + 1);
        meter_credit(earlier_grants)
    }

    /// Whether an edge of `site` may skip its probe from now on, in an optimised build. It then
    /// goes uncounted, but the meters will still stop an endless loop.
    ///
    /// A recording allows that only to a busy edge, and tells the engine that it has stopped counting.
    pub(super) fn request_bypass(self, site: u64, earlier_grants: u32) -> bool {
        let Some(memory) = self.memory_if_active() else { return true };
        if self.is_recording() {
            let is_busy = earlier_grants >= BUSY_EDGE_GRANTS;
            if is_busy {
                memory.evaluations.highest.fetch_max(UNCOUNTED_EVALUATIONS, Relaxed);
            }
            return is_busy;
        }
        self.memory_if_mutating(site).is_none() && memory.counts_all_sites.load(Relaxed) == 0
    }

    /// Looks at a call of `function` that has used up `grants_in_call` credits. A recording notes a
    /// long call, and a mutant's run ends the process at an endless one.
    pub(super) fn check_call_length(self, function: u64, grants_in_call: u32) {
        let Some(memory) = self.memory_if_active() else { return };
        let turns = u64::from(grants_in_call) * u64::from(METER_CREDIT);
        if self.is_recording() {
            if turns > LONG_CALL_TURNS {
                memory.record(Event::long_call(function));
            }
        } else if turns > ENDLESS_CALL_TURNS && memory.short_function.load(Relaxed) == function {
            exit_over_limit(memory);
        }
    }

    fn interest_in(self, site: u64) -> EdgeInterest {
        if self.is_recording() {
            return EdgeInterest::Event;
        }
        match self.memory_if_mutating(site) {
            Some(memory) if memory.records_outcomes.load(Relaxed) != 0 => {
                EdgeInterest::EventAndOutcomes
            }
            Some(_) => EdgeInterest::Event,
            None => EdgeInterest::Count,
        }
    }

    /// The shared memory, if the task is to record or to run a mutant.
    fn memory_if_active(self) -> Option<&'static SharedMemory> {
        let memory = self.memory?;
        match memory.task.load(Relaxed) {
            TASK_RECORD | TASK_MUTATE => Some(memory),
            _ => None,
        }
    }

    /// The shared memory, if the task is to run a mutant of `site`.
    fn memory_if_mutating(self, site: u64) -> Option<&'static SharedMemory> {
        let memory = self.memory?;
        if memory.task.load(Relaxed) == TASK_MUTATE && memory.site.load(Relaxed) == site {
            Some(memory)
        } else {
            None
        }
    }
}

impl EdgeInterest {
    /// The credit of an edge that has had `earlier_grants`. The first few grants may be 0, which
    /// keeps the edge on the slow path. After those, the credit goes 1, 3, 7 and so on.
    fn credit(self, earlier_grants: u32) -> u32 {
        let empty_grants = match self {
            Self::Count => 0,
            Self::Event => 1,
            Self::EventAndOutcomes => MAX_RECORDED_OUTCOMES,
        };
        let bits = earlier_grants.saturating_add(1).saturating_sub(empty_grants);
        (1 << bits.min(MAX_EDGE_CREDIT_BITS)) - 1
    }
}

fn meter_credit(earlier_grants: u32) -> u32 {
    if earlier_grants == 0 { FIRST_METER_CREDIT } else { METER_CREDIT }
}

/// Adds `amount` to this process's count, and ends the process if that passes the run's limit.
fn count_work(
    memory: &SharedMemory,
    run_counter: &LimitedCounter,
    process_count: &AtomicU64,
    amount: u32,
) {
    let before = process_count.fetch_add(amount.into(), Relaxed);
    let total = before + u64::from(amount);
    if total > run_counter.limit.load(Relaxed) {
        exit_over_limit(memory);
    }
    // The count is published only when it passes a power of two, so it is seldom written.
    if total.leading_zeros() < before.leading_zeros() {
        run_counter.highest.fetch_max(total, Relaxed);
    }
}

fn exit_over_limit(memory: &SharedMemory) -> ! {
    memory.exceeded_limit.store(1, Relaxed);
    os::exit()
}
