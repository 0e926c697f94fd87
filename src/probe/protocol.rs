//! What the engine and the probe say to each other. Only formt's own crates speak this, and any
//! release may change it.
//!
//! Both map one file, the [`SharedMemory`]. The engine puts a [`Task`] into it, and the probes note their
//! [`Event`]s there. So a probe holds no descriptor and makes no system call, all processes of a run
//! note together, and the marks outlast a crash.

use core::ffi::CStr;
use core::sync::atomic::{AtomicU8, AtomicU32, AtomicU64, Ordering::Relaxed};

/// The environment variable that holds the path of the log, or [`IDLE`].
pub const VARIABLE: &str = match C_VARIABLE.to_str() {
    Ok(name) => name,
    Err(_) => unreachable!(),
};

pub(super) const C_VARIABLE: &CStr = c"FORMT_PROBE";

/// The value of [`VARIABLE`] in a process that formt has started, and whose probes have no task.
pub const IDLE: &str = "idle";

/// The flags with which a probe opens its log on Linux. No other program has a use for `O_ASYNC`
/// with `O_DSYNC` here, so the engine can tell this from a case that writes a file.
pub const OPEN_FLAGS: u32 = 0o2 | 0o400 | 0o10000 | 0o20000;

/// The evaluations of a recording that has stopped counting them, as an optimised build may.
pub const COUNTLESS: u64 = 1 << 40;

/// One call with this many turns is endless, if no recorded call of its function had a hundredth.
pub(super) const ENDLESS_CALL: u64 = 40_000_000;

const SLOTS: usize = 1 << 19;
const MOST_REWIRES: usize = 1 << 17;
const MOST_ENTRIES: usize = 1 << 18;
const MOST_ARGUMENT_BYTES: usize = 1 << 15;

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

/// What the probes of a run are to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task<'a> {
    /// Nothing.
    Idle,
    /// Note the edges of all sites.
    Record {
        /// A process that does more ends itself.
        limit: Work,
    },
    /// Run one mutant, and note the edges of its site.
    Mutate {
        /// The site that changes.
        site: u64,
        /// The operand that is replaced by its twin.
        twin: Option<u16>,
        /// The edges that lead elsewhere.
        rewires: &'a [Rewire],
        /// Whether to note the site's [`OutcomeHistory`] too.
        is_followed: bool,
        /// A process that does more ends itself.
        limit: Limit,
    },
}

/// What a process may do under a mutant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Limit {
    /// The most work.
    pub work: Work,
    /// Each operand counts. If not, an optimised build counts only those of the mutated site.
    pub counts_all: bool,
    /// A routine in which no recorded call was [long](Event::of_long_call), and none may now be endless.
    pub brief: Option<u64>,
}

/// How much a process does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Work {
    /// The operands that it evaluates.
    pub evaluations: u64,
    /// The functions that it calls, and the turns of their loops.
    pub turns: u64,
}

/// One of the two counts of [`Work`].
#[derive(Debug)]
#[repr(C)]
pub(super) struct Gauge {
    pub limit: AtomicU64,
    /// At least half of what the busiest process has counted.
    pub most: AtomicU64,
}

/// A new target for one edge of the mutated site.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rewire {
    /// The operand's place.
    pub operand: u16,
    /// The operand's value.
    pub value: bool,
    /// Where the edge leads.
    pub target: u16,
}

/// What a probe can see of an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EventKind {
    /// It had this value.
    Value(bool),
    /// The sides of its comparison were equal.
    Tie,
    /// Those sides had values that can be shown.
    Sides,
}

/// The outcomes that one site has had in a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct OutcomeHistory {
    /// How often it was false, and how often true.
    pub counts: [u64; 2],
    /// A digest of their order.
    pub order: u64,
}

/// A site, an operand and a [`EventKind`] in one word that is never 0. The marks of a site sort
/// together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Event(pub u64);

/// The file that the engine and the probes of one run share. All zeroes are an idle, empty log.
#[derive(Debug)]
#[repr(C)]
pub struct SharedMemory {
    pub(super) task: AtomicU32,
    /// The twin's operand plus 1, or 0.
    pub(super) twin: AtomicU32,
    pub(super) site: AtomicU64,
    pub(super) brief: AtomicU64,
    pub(super) evaluations: Gauge,
    pub(super) turns: Gauge,
    pub(super) is_runaway: AtomicU32,
    pub(super) is_followed: AtomicU32,
    pub(super) counts_all: AtomicU32,
    outcomes: [AtomicU64; 2],
    order: AtomicU64,
    rewire_count: AtomicU32,
    used_count: AtomicU32,
    entry_count: AtomicU32,
    /// The keys of the functions that have run. Each process adds its own.
    entries: [AtomicU64; MOST_ENTRIES],
    /// For a server's child: words that each end in a zero, and then one more zero.
    arguments: [AtomicU8; MOST_ARGUMENT_BYTES],
    rewires: [AtomicU64; MOST_REWIRES],
    /// The slots that have a mark, so that nobody reads the whole table.
    used: [AtomicU32; SLOTS],
    slots: [Tally; SLOTS],
}

#[derive(Debug)]
#[repr(C)]
struct Tally {
    mark: AtomicU64,
    /// For [`EventKind::Sides`]: the nearest two, packed.
    sides: AtomicU64,
}

/// What a run did, besides its marks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Totals {
    /// At least half of what its busiest process did.
    pub work: Work,
    /// A process passed its limit, and ended itself.
    pub is_runaway: bool,
    /// It had more marks than a log holds.
    pub is_full: bool,
    /// That of the mutated site, if it was followed.
    pub course: OutcomeHistory,
}

pub(super) const RECORD: u32 = 1;
pub(super) const MUTATE: u32 = 2;
pub(super) const SERVE: u32 = 3;

impl Event {
    const SITE: u64 = u64::MAX << 18;

    /// The mark of `sight` at an operand.
    pub fn new(site: u64, operand: u16, sight: EventKind) -> Self {
        let sight = match sight {
            EventKind::Sides => 0,
            EventKind::Value(false) => 1,
            EventKind::Value(true) => 2,
            EventKind::Tie => 3,
        };
        Self(Self::first_of(site).0 | u64::from(operand) << 2 | sight)
    }

    /// The mark of a call of `routine` that had very many turns.
    pub fn of_long_call(routine: u64) -> Self {
        Self::new(routine, 0, EventKind::Tie)
    }

    /// A word that sorts before each mark of `site`, and stands for that site.
    pub fn first_of(site: u64) -> Self {
        Self(site & Self::SITE)
    }

    /// What [`Self::first_of`] gives for this mark's site.
    pub fn site(self) -> Self {
        Self::first_of(self.0)
    }
}

impl SharedMemory {
    /// The length of the file. Little of it is ever touched.
    pub const SIZE: usize = size_of::<Self>();

    /// Gives the next run its task.
    pub fn assign(&self, task: Task<'_>) {
        let (code, limit) = match task {
            Task::Idle => (0, Work::default()),
            Task::Record { limit } => (RECORD, limit),
            Task::Mutate { site, twin, rewires, is_followed, limit } => {
                self.is_followed.store(is_followed.into(), Relaxed);
                self.site.store(site, Relaxed);
                self.twin.store(twin.map_or(0, |twin| u32::from(twin) + 1), Relaxed);
                self.rewire_count.store(rewires.len() as u32, Relaxed);
                for (word, rewire) in self.rewires.iter().zip(rewires) {
                    let edge = edge_number(rewire.operand, rewire.value);
                    word.store(edge << 16 | u64::from(rewire.target), Relaxed);
                }
                self.counts_all.store(limit.counts_all.into(), Relaxed);
                self.brief.store(limit.brief.unwrap_or(0), Relaxed);
                (MUTATE, limit.work)
            }
        };
        self.evaluations.limit.store(limit.evaluations, Relaxed);
        self.turns.limit.store(limit.turns, Relaxed);
        self.task.store(code, Relaxed);
    }

    /// Asks the next program that starts to stand by as a server, where it can.
    pub fn invite(&self) {
        self.task.store(SERVE, Relaxed);
    }

    /// Gives a server's next child its arguments, none of which is empty. Returns whether they fit.
    pub fn set_arguments<'w>(&self, words: impl Iterator<Item = &'w [u8]>) -> bool {
        let mut bytes = words.flat_map(|word| word.iter().chain(&[0])).chain(&[0]);
        self.arguments.iter().zip(bytes.by_ref()).for_each(|(to, &byte)| to.store(byte, Relaxed));
        bytes.next().is_none()
    }

    /// Those arguments, as C strings.
    #[cfg(all(target_os = "linux", target_env = "gnu", not(miri)))]
    pub(super) fn arguments(&self) -> impl Iterator<Item = *const core::ffi::c_char> + '_ {
        let words = self.arguments.split(|byte| byte.load(Relaxed) == 0);
        words.take_while(|word| !word.is_empty()).map(|word| word.as_ptr().cast())
    }

    /// At least half of the turns of the busiest process so far.
    pub fn turns(&self) -> u64 {
        self.turns.most.load(Relaxed)
    }

    /// The keys of the functions that have run, which are then forgotten. `None` if some are lost.
    pub fn take_entries(&self) -> Option<impl Iterator<Item = u64> + '_> {
        let entries = self.entries.get(..self.entry_count.swap(0, Relaxed) as usize)?;
        Some(entries.iter().map(|entry| entry.load(Relaxed)))
    }

    /// Notes that the function with the key `routine` has run.
    pub(super) fn enter(&self, routine: u64) {
        if let Some(entry) = self.entries.get(self.entry_count.fetch_add(1, Relaxed) as usize) {
            entry.store(routine, Relaxed);
        }
    }

    /// Hands each mark and any sides to `sink`, and leaves the log idle and empty.
    pub fn drain(&self, mut sink: impl FnMut(Event, Option<[i32; 2]>)) -> Totals {
        self.task.store(0, Relaxed);
        let used = self.used_count.swap(0, Relaxed) as usize;
        for index in self.used.iter().take(used) {
            let slot = &self.slots[index.load(Relaxed) as usize % SLOTS];
            // A process that was killed as it took a slot leaves a blank.
            if let mark @ 1.. = slot.mark.swap(0, Relaxed) {
                let sides = Some(slot.sides.swap(0, Relaxed)).filter(|&word| word != 0).map(unpack);
                sink(Event(mark), sides);
            }
        }
        Totals {
            work: Work {
                evaluations: self.evaluations.most.swap(0, Relaxed),
                turns: self.turns.most.swap(0, Relaxed),
            },
            is_runaway: self.is_runaway.swap(0, Relaxed) != 0,
            is_full: used >= SLOTS,
            course: OutcomeHistory {
                counts: self.outcomes.each_ref().map(|count| count.swap(0, Relaxed)),
                order: self.order.swap(0, Relaxed),
            },
        }
    }

    /// Where the mutant sends `edge` of its site, if it rewires it.
    pub(super) fn target(&self, edge: Edge) -> Option<u16> {
        let rewires = self.rewires.iter().take(self.rewire_count.load(Relaxed) as usize);
        let number = edge_number(edge.operand, edge.value);
        rewires.map(|word| word.load(Relaxed)).find(|word| word >> 16 == number).map(|w| w as u16)
    }

    /// Adds an outcome to the course.
    pub(super) fn follow(&self, outcome: bool) {
        let turn = self.outcomes[usize::from(outcome)].fetch_add(1, Relaxed);
        if outcome {
            // The falses before each true settle the order.
            let falses = self.outcomes[0].load(Relaxed);
            let word = (turn << 32 ^ falses).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            self.order.fetch_add((word ^ word >> 29).wrapping_mul(word | 1), Relaxed);
        }
    }

    /// Keeps `sides` at `mark`, unless nearer ones are there.
    pub(super) fn note_sides(&self, mark: Event, sides: [i32; 2]) {
        let distance = |[left, right]: [i32; 2]| (left.abs_diff(right), left, right);
        let nearer = |word| (distance(sides) < distance(unpack(word))).then(|| pack(sides));
        if let Some(slot) = self.slot(mark) {
            // It fails only if there is nothing to do.
            let _ = slot.sides.fetch_update(Relaxed, Relaxed, nearer);
        }
    }

    /// Notes `mark`.
    pub(super) fn note(&self, mark: Event) {
        self.slot(mark);
    }

    /// The slot of `mark`, unless the log is full.
    fn slot(&self, mark: Event) -> Option<&Tally> {
        // The marks of one site lie together, and so touch one page.
        let home = ((mark.0 >> 18) as usize).wrapping_add((mark.0 & !Event::SITE) as usize);
        for index in (0..SLOTS).map(|step| home.wrapping_add(step) % SLOTS) {
            let slot = &self.slots[index];
            let mut found = slot.mark.load(Relaxed);
            if found == 0 {
                // Listed first: a slot that is taken and not listed would hide its mark for good.
                let entry = self.used.get(self.used_count.fetch_add(1, Relaxed) as usize)?;
                entry.store(index as u32, Relaxed);
                let taken = slot.mark.compare_exchange(0, mark.0, Relaxed, Relaxed);
                found = taken.err().unwrap_or(mark.0);
            }
            if found == mark.0 {
                return Some(slot);
            }
        }
        None
    }
}

/// Two sides in one word. A blank word is the two that are farthest apart.
fn pack([left, right]: [i32; 2]) -> u64 {
    u64::from(left.abs_diff(i32::MAX)) << 32 | u64::from(right.abs_diff(i32::MIN))
}

fn unpack(word: u64) -> [i32; 2] {
    [
        i32::MAX.wrapping_sub_unsigned((word >> 32) as u32),
        i32::MIN.wrapping_add_unsigned(word as u32),
    ]
}

fn edge_number(operand: u16, value: bool) -> u64 {
    2 * u64::from(operand) + u64::from(value)
}
