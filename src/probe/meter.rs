//! The meter of a function, and its slow path. The fast path is in `fast.rs`.

use core::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use super::session;

/// Records that one function has run, and counts its *turns*: its calls and its loops' rounds.
///
/// The count stops a mutant's endless loop even if that loop evaluates no operand.
#[derive(Debug)]
pub struct Meter {
    /// How many more turns may take the fast path.
    pub(super) credit: AtomicU32,
    /// Whether the function has been called since the last slow turn.
    pub(super) is_called: AtomicBool,
    /// How often the meter has taken the slow path.
    slow_turns: AtomicU32,
    /// How many of those came after the last call. It shows how long one call has been looping.
    slow_turns_in_call: AtomicU32,
    is_entry_recorded: AtomicBool,
    function: u64,
}

impl Meter {
    /// The meter of the function with the key `function`.
    pub const fn new(function: u64) -> Self {
        Self {
            credit: AtomicU32::new(0),
            is_called: AtomicBool::new(false),
            slow_turns: AtomicU32::new(0),
            slow_turns_in_call: AtomicU32::new(0),
            is_entry_recorded: AtomicBool::new(false),
            function,
        }
    }

    /// Counts a turn for which there is no credit, and stores new credit.
    #[cold]
    #[inline(never)]
    pub(super) fn turn_slow(&self) {
        let Some(session) = session::current() else { return };
        if !self.is_entry_recorded.load(Relaxed) {
            // The flag is set only afterwards. Otherwise another thread could see it, go on and end
            // the process before the entry is recorded.
            session.record_function_entry(self.function);
            self.is_entry_recorded.store(true, Relaxed);
        }

        let was_called = self.is_called.swap(false, Relaxed);
        if was_called {
            self.slow_turns_in_call.store(0, Relaxed);
        } else {
            let grants_in_call = self.slow_turns_in_call.fetch_add(1, Relaxed);
            session.check_call_length(self.function, grants_in_call);
        }

        let earlier_grants = self.slow_turns.fetch_add(1, Relaxed);
        self.credit.store(session.grant_meter_credit(earlier_grants), Relaxed);
    }
}
