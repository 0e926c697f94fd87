//! The layout of the file that the engine and the probes share, and how each side uses it.

use core::sync::atomic::{AtomicU8, AtomicU32, AtomicU64, Ordering::Relaxed};

use super::event::{Event, OutcomeHistory, RunTotals};
use super::event_table::{self, EventTable};
use super::task::{SiteEdge, Task, WorkCounts};

// The values of `SharedMemory::task`.
const TASK_IDLE: u32 = 0;
pub(crate) const TASK_RECORD: u32 = 1;
pub(crate) const TASK_MUTATE: u32 = 2;
const TASK_SERVE: u32 = 3;

const MAX_REWIRES: usize = 1 << 17;
const MAX_FUNCTION_ENTRIES: usize = 1 << 18;
const MAX_ARGUMENT_BYTES: usize = 1 << 15;

/// The file that the engine and the probes of one run share.
///
/// Every field is atomic, so any bytes are a valid value. All zeroes mean no task and no events.
/// The small fields come first, so that they share one page.
#[derive(Debug)]
#[repr(C)]
pub struct SharedMemory {
    /// One of the `TASK_` constants.
    pub(crate) task: AtomicU32,
    /// 1 plus the index of the operand that is replaced by its twin, or 0 if none is.
    pub(crate) twin: AtomicU32,
    /// The key of the mutated condition.
    pub(crate) site: AtomicU64,
    /// [`MutantLimit::short_function`](super::MutantLimit::short_function), or 0 for none.
    pub(crate) short_function: AtomicU64,
    pub(crate) evaluations: LimitedCounter,
    pub(crate) turns: LimitedCounter,
    // These three are flags. They are no `AtomicBool`s, for which some bytes would be invalid.
    pub(crate) exceeded_limit: AtomicU32,
    pub(crate) records_outcomes: AtomicU32,
    pub(crate) counts_all_sites: AtomicU32,
    outcome_counts: [AtomicU64; 2],
    outcome_order: AtomicU64,
    rewire_count: AtomicU32,
    used_event_slots: AtomicU32,
    function_entry_count: AtomicU32,
    /// The keys of the functions that have run. Each process adds its own, so a key may repeat.
    function_entries: [AtomicU64; MAX_FUNCTION_ENTRIES],
    /// The arguments for a fork server's next child. Each ends in a zero, and one more zero follows.
    arguments: [AtomicU8; MAX_ARGUMENT_BYTES],
    /// Each has an [`edge_number`] above a target of 16 bits.
    rewires: [AtomicU64; MAX_REWIRES],
    events: EventTable,
}

/// The shared side of one of the two [`WorkCounts`]. Each process keeps its own exact count.
#[derive(Debug)]
#[repr(C)]
pub(crate) struct LimitedCounter {
    /// A process that counts more than this ends itself.
    pub limit: AtomicU64,
    /// The highest count that a process has published. It is at least half of the true one.
    pub highest: AtomicU64,
}

/// The engine's side.
impl SharedMemory {
    /// The length of the file. Little of it is ever touched.
    pub const SIZE: usize = size_of::<Self>();

    /// Gives the next run its task.
    pub fn set_task(&self, task: Task<'_>) {
        let (task_code, work_limit) = match task {
            Task::Idle => (TASK_IDLE, WorkCounts::default()),
            Task::Record { limit } => (TASK_RECORD, limit),
            Task::Mutate { site, twin, rewires, records_outcomes, limit } => {
                self.records_outcomes.store(records_outcomes.into(), Relaxed);
                self.site.store(site, Relaxed);
                self.twin.store(twin.map_or(0, |operand| u32::from(operand) + 1), Relaxed);
                self.rewire_count.store(rewires.len() as u32, Relaxed);
                for (word, rewire) in self.rewires.iter().zip(rewires) {
                    let edge = edge_number(rewire.operand, rewire.value);
                    word.store((edge << 16) | u64::from(rewire.target), Relaxed);
                }
                self.counts_all_sites.store(limit.counts_all_sites.into(), Relaxed);
                self.short_function.store(limit.short_function.unwrap_or(0), Relaxed);
                (TASK_MUTATE, limit.work)
            }
        };
        self.evaluations.limit.store(work_limit.evaluations, Relaxed);
        self.turns.limit.store(work_limit.turns, Relaxed);
        self.task.store(task_code, Relaxed);
    }

    /// Asks the next program that starts to become a fork server, if its platform allows that. It
    /// then waits before `main`, and forks once for each run.
    pub fn request_fork_server(&self) {
        self.task.store(TASK_SERVE, Relaxed);
    }

    /// Gives a fork server's next child its arguments, of which none may be empty. Returns whether
    /// they fit.
    pub fn set_arguments<'a>(&self, arguments: impl Iterator<Item = &'a [u8]>) -> bool {
        let mut bytes = arguments.flat_map(|argument| argument.iter().chain(&[0])).chain(&[0]);
        for (stored, &byte) in self.arguments.iter().zip(bytes.by_ref()) {
            stored.store(byte, Relaxed);
        }
        bytes.next().is_none()
    }

    /// The turns of the busiest process so far. The count may be too low by up to a half.
    pub fn turns(&self) -> u64 {
        self.turns.highest.load(Relaxed)
    }

    /// Returns the keys of the functions that have run, and clears that list. `None` if there were
    /// too many to hold.
    pub fn take_entered_functions(&self) -> Option<impl Iterator<Item = u64> + '_> {
        let count = self.function_entry_count.swap(0, Relaxed) as usize;
        let entries = self.function_entries.get(..count)?;
        Some(entries.iter().map(|entry| entry.load(Relaxed)))
    }

    /// Ends a run: passes each event and any sides to `sink`, and clears the task, the events and
    /// the totals.
    pub fn drain(&self, sink: impl FnMut(Event, Option<[i32; 2]>)) -> RunTotals {
        self.task.store(TASK_IDLE, Relaxed);
        let used_slots = self.used_event_slots.swap(0, Relaxed) as usize;
        self.events.drain(used_slots, sink);
        RunTotals {
            work: WorkCounts {
                evaluations: self.evaluations.highest.swap(0, Relaxed),
                turns: self.turns.highest.swap(0, Relaxed),
            },
            exceeded_limit: self.exceeded_limit.swap(0, Relaxed) != 0,
            has_lost_events: used_slots >= event_table::CAPACITY,
            outcome_history: OutcomeHistory {
                counts: self.outcome_counts.each_ref().map(|count| count.swap(0, Relaxed)),
                order: self.outcome_order.swap(0, Relaxed),
            },
        }
    }
}

/// The probes' side.
impl SharedMemory {
    /// The target that the mutant gives `edge` of the mutated site, if it changes it.
    pub(crate) fn mutated_target(&self, edge: SiteEdge) -> Option<u16> {
        let wanted = edge_number(edge.operand, edge.value);
        for rewire in self.rewires.iter().take(self.rewire_count.load(Relaxed) as usize) {
            let word = rewire.load(Relaxed);
            if word >> 16 == wanted {
                return Some(word as u16);
            }
        }
        None
    }

    pub(crate) fn record(&self, event: Event) {
        self.events.insert(event, &self.used_event_slots);
    }

    /// Records `event` with `sides`, unless it has sides that are closer together.
    pub(crate) fn record_sides(&self, event: Event, sides: [i32; 2]) {
        if let Some(slot) = self.events.insert(event, &self.used_event_slots) {
            slot.keep_closest_sides(sides);
        }
    }

    pub(crate) fn record_function_entry(&self, function: u64) {
        let index = self.function_entry_count.fetch_add(1, Relaxed) as usize;
        if let Some(entry) = self.function_entries.get(index) {
            entry.store(function, Relaxed);
        }
    }

    /// Adds an outcome of the mutated site to its [`OutcomeHistory`].
    pub(crate) fn record_outcome(&self, outcome: bool) {
        let earlier_alike = self.outcome_counts[usize::from(outcome)].fetch_add(1, Relaxed);
        if outcome {
            // The order is known if one knows how many false outcomes came before each true one. So
            // each such pair of counts is hashed, and the hashes are summed.
            let earlier_false = self.outcome_counts[0].load(Relaxed);
            let mixed = ((earlier_alike << 32) ^ earlier_false).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let hash = (mixed ^ (mixed >> 29)).wrapping_mul(mixed | 1);
            self.outcome_order.fetch_add(hash, Relaxed);
        }
    }

    /// Whether the engine has called [`Self::request_fork_server`].
    #[cfg(all(target_os = "linux", target_env = "gnu", not(miri)))]
    pub(crate) fn is_fork_server_requested(&self) -> bool {
        self.task.load(Relaxed) == TASK_SERVE
    }

    /// The arguments from [`Self::set_arguments`], as C strings.
    #[cfg(all(target_os = "linux", target_env = "gnu", not(miri)))]
    pub(crate) fn arguments(&self) -> impl Iterator<Item = *const core::ffi::c_char> + '_ {
        self.arguments
            .split(|byte| byte.load(Relaxed) == 0)
            .take_while(|argument| !argument.is_empty())
            .map(|argument| argument.as_ptr().cast())
    }
}

/// A number that is different for each edge of one site.
fn edge_number(operand: u16, value: bool) -> u64 {
    2 * u64::from(operand) + u64::from(value)
}
