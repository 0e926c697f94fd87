//! The state of one process: its log, and its counts of evaluations and turns.
//!
//! Nothing here allocates or needs `std`. The code under test may be an allocator, may count
//! allocations, or may have a panic handler of its own.

use core::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::os;
use super::protocol::{
    COUNTLESS, ENDLESS_CALL, Edge, Event, EventKind, Gauge, MUTATE, RECORD, SharedMemory,
};

/// How often one process follows one edge. Each time takes some ten times as long as without.
const FOLLOWED: u32 = 1 << 20;

/// An edge that has asked this often has been taken some four million times.
const BUSY: u32 = 1 << 10;

/// The credit of a meter that is busy.
const TURNS_AT_ONCE: u32 = 1 << 14;

static EVALUATED: AtomicU64 = AtomicU64::new(0);
static TURNS: AtomicU64 = AtomicU64::new(0);

/// A process's part in a run.
#[derive(Clone, Copy)]
pub(super) struct Session {
    /// `None` if the process belongs to no run.
    log: Option<&'static SharedMemory>,
}

/// The session, unless it is being started.
pub(super) fn current() -> Option<Session> {
    os::attach().map(|log| Session { log })
}

impl Session {
    /// Where the mutant sends `edge`, if it rewires it.
    pub(super) fn target(self, edge: Edge) -> Option<u16> {
        self.mutating(edge.site)?.target(edge)
    }

    /// Whether the mutant is the twin of the operand of `edge`.
    pub(super) fn has_twin(self, edge: Edge) -> bool {
        let twin = self.mutating(edge.site).map(|log| log.twin.load(Relaxed));
        twin == Some(u32::from(edge.operand) + 1)
    }

    pub(super) fn is_recording(self) -> bool {
        self.with_task(RECORD).is_some()
    }

    /// Whether an edge of `site` that has asked `asked` times may go uncounted from now on, since
    /// meters will stop an endless loop.
    pub(super) fn spares(self, site: u64, asked: u32) -> bool {
        match self.at_work() {
            None => true,
            Some(log) if self.is_recording() => {
                let is_busy = asked >= BUSY;
                log.evaluations.most.fetch_max(if is_busy { COUNTLESS } else { 0 }, Relaxed);
                is_busy
            }
            Some(log) => self.mutating(site).is_none() && log.counts_all.load(Relaxed) == 0,
        }
    }

    pub(super) fn tie(self, edge: Edge) {
        if let Some(log) = self.log {
            log.note(Event::new(edge.site, edge.operand, EventKind::Tie));
        }
    }

    pub(super) fn see(self, edge: Edge, sides: [i32; 2]) {
        if let Some(log) = self.log {
            log.note_sides(Event::new(edge.site, edge.operand, EventKind::Sides), sides);
        }
    }

    /// Accounts for an edge to `target` that has asked `asked` times before, and returns its next credit.
    pub(super) fn grant(self, edge: Edge, target: u16, asked: u32) -> u32 {
        let Some(log) = self.at_work() else { return u32::from(u16::MAX) };
        let is_counted = self.is_recording() || self.mutating(edge.site).is_some();
        let is_followed = is_counted && !self.is_recording() && log.is_followed.load(Relaxed) != 0;
        let counted = match (is_followed, is_counted) {
            (true, _) => FOLLOWED,
            (_, true) => 1,
            _ => 0,
        };
        if is_followed && asked < counted && target <= 1 {
            log.follow(target == 1);
        }
        // Each time, since the thread that asked first may not get here before the process ends.
        if is_counted {
            log.note(Event::new(edge.site, edge.operand, EventKind::Value(edge.value)));
        }
        // Credit doubles, so that a busy edge seldom asks and a rare one is counted closely.
        let credit =
            |asked: u32| (1 << asked.saturating_add(1).saturating_sub(counted).min(12)) - 1;
        account(log, &log.evaluations, &EVALUATED, 1 + asked.checked_sub(1).map_or(0, credit));
        credit(asked)
    }

    pub(super) fn enter(self, routine: u64) {
        if let Some(log) = self.at_work() {
            log.enter(routine);
        }
    }

    /// One call of `routine` has gone on looping while its meter asked `streak` times.
    pub(super) fn stay(self, routine: u64, streak: u32) {
        let Some(log) = self.at_work() else { return };
        let turns = u64::from(streak) * u64::from(TURNS_AT_ONCE);
        if self.is_recording() && turns > ENDLESS_CALL / 100 {
            log.note(Event::of_long_call(routine));
        } else if !self.is_recording() && turns > ENDLESS_CALL && log.brief.load(Relaxed) == routine
        {
            run_away(log);
        }
    }

    /// Accounts for a meter that has asked `asked` times before, and returns its next credit.
    pub(super) fn grant_turns(self, asked: u32) -> u32 {
        let Some(log) = self.at_work() else { return u32::MAX };
        // Turns are only ever compared with millions.
        let credit = |asked: u32| if asked == 0 { 1 << 8 } else { TURNS_AT_ONCE };
        account(log, &log.turns, &TURNS, 1 + asked.checked_sub(1).map_or(0, credit));
        credit(asked)
    }

    fn at_work(self) -> Option<&'static SharedMemory> {
        self.log.filter(|log| matches!(log.task.load(Relaxed), RECORD | MUTATE))
    }

    fn with_task(self, task: u32) -> Option<&'static SharedMemory> {
        self.log.filter(|log| log.task.load(Relaxed) == task)
    }

    fn mutating(self, site: u64) -> Option<&'static SharedMemory> {
        self.with_task(MUTATE).filter(|log| log.site.load(Relaxed) == site)
    }
}

/// Adds `more` to this process's `count`, and ends the process at the limit of `gauge`.
fn account(log: &SharedMemory, gauge: &Gauge, count: &AtomicU64, more: u32) {
    let before = count.fetch_add(more.into(), Relaxed);
    let total = before + u64::from(more);
    if total > gauge.limit.load(Relaxed) {
        run_away(log);
    }
    if total.leading_zeros() < before.leading_zeros() {
        gauge.most.fetch_max(total, Relaxed);
    }
}

fn run_away(log: &SharedMemory) -> ! {
    log.is_runaway.store(1, Relaxed);
    os::exit()
}
