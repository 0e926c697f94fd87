//! The state of one process: its order, its log, and its count of evaluations.
//!
//! Nothing here allocates on the usual path, since the code under test may be an allocator, or may
//! count allocations.

use core::cell::Cell;
use core::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::fs::File;
use std::io::Write;
use std::sync::OnceLock;

use super::protocol::{self, Edge, Event, Order, REPEATS, Rewire, Task};

/// The exit code of a process that a probe ends. The runner goes by the log, not by this.
const GAVE_UP: i32 = 86;

pub(super) struct Session {
    task: Task<'static>,
    log: Option<File>,
    evaluated: AtomicU64,
}

/// The session, unless this thread is in the middle of starting it.
pub(super) fn current() -> Option<&'static Session> {
    static SESSION: OnceLock<Session> = OnceLock::new();
    std::thread_local!(static STARTING: Cell<bool> = const { Cell::new(false) });
    SESSION.get().or_else(|| {
        if STARTING.replace(true) {
            return None;
        }
        Some(SESSION.get_or_init(Session::start))
    })
}

impl Session {
    fn start() -> Self {
        let order = variable(protocol::C_VARIABLE).or_else(inherited_order).map(|text| {
            Order::parse(text).unwrap_or_else(|| {
                give_up(format_args!("`{text}` is not an order; unset {}", protocol::VARIABLE))
            })
        });
        let log = order.filter(|order| !order.log.is_empty()).map(|order| {
            // Going on would report conditions as unreached that are not.
            let file = File::options().append(true).open(order.log);
            file.unwrap_or_else(|error| {
                give_up(format_args!("cannot write to {}: {error}", order.log))
            })
        });
        Self {
            task: order.map_or(Task::Idle, |order| order.task),
            log,
            evaluated: AtomicU64::new(0),
        }
    }

    /// Where the mutant sends `edge`, if it rewires it.
    pub(super) fn target(&self, edge: Edge) -> Option<u16> {
        match self.task {
            Task::Mutate { site, rewires, .. } if site == edge.site => Rewire::find(rewires, edge),
            _ => None,
        }
    }

    /// Whether the mutant is the twin of the operand of `edge`.
    pub(super) fn has_twin(&self, edge: Edge) -> bool {
        matches!(self.task, Task::Mutate { site, twin, .. } if (site, twin) == (edge.site, Some(edge.operand)))
    }

    pub(super) fn is_recording(&self) -> bool {
        matches!(self.task, Task::Record { .. })
    }

    pub(super) fn tie(&self, edge: Edge) {
        self.write(Event::Tie(edge));
    }

    /// Accounts for an edge that has asked `asked` times before, and returns its next credit.
    pub(super) fn grant(&self, edge: Edge, asked: u32) -> u32 {
        let is_logged = match self.task {
            Task::Idle => return u32::from(u16::MAX),
            Task::Record { .. } => true,
            Task::Mutate { site, .. } => site == edge.site,
        };
        let logged = if is_logged { REPEATS } else { 0 };
        if asked < logged {
            self.write(Event::Took(edge));
        }
        // Credit doubles, so that a busy edge seldom asks and a rare one is counted closely.
        let credit = |asked: u32| (1 << (asked + 1).saturating_sub(logged).min(12)) - 1;
        self.count(1 + asked.checked_sub(1).map_or(0, credit));
        credit(asked)
    }

    fn count(&self, evaluations: u32) {
        let before = self.evaluated.fetch_add(evaluations.into(), Relaxed);
        let total = before + u64::from(evaluations);
        match self.task {
            Task::Record { limit } | Task::Mutate { limit, .. } if total > limit => {
                self.write(Event::Runaway);
                std::process::exit(GAVE_UP);
            }
            Task::Record { .. } if total.leading_zeros() < before.leading_zeros() => {
                self.write(Event::Evaluated(total))
            }
            _ => {}
        }
    }

    fn write(&self, event: Event) {
        if let Some(Err(error)) = self.log.as_ref().map(|mut log| log.write_all(&event.encode())) {
            give_up(format_args!("cannot write the log: {error}"));
        }
    }
}

fn give_up(reason: core::fmt::Arguments<'_>) -> ! {
    let _ = writeln!(std::io::stderr(), "formt: {reason}");
    std::process::exit(GAVE_UP)
}

/// Reads the environment in place, which `std::env` cannot.
#[cfg(all(unix, not(miri)))]
#[allow(unsafe_code)]
fn variable(name: &core::ffi::CStr) -> Option<&'static str> {
    extern "C" {
        fn getenv(name: *const core::ffi::c_char) -> *const core::ffi::c_char;
    }
    // SAFETY: `name` is a C string, and `getenv` gives null or a C string. A value that the process
    // was started with is never freed, and whoever calls `set_var` promises that nobody is reading.
    let value = unsafe { core::ffi::CStr::from_ptr(getenv(name.as_ptr()).as_ref()?) };
    value.to_str().ok()
}

#[cfg(not(all(unix, not(miri))))]
fn variable(name: &core::ffi::CStr) -> Option<&'static str> {
    Some(std::env::var(name.to_str().ok()?).ok()?.leak())
}

/// A case may start a child with an empty environment. Its parent still has the order.
#[cfg(all(target_os = "linux", not(miri)))]
fn inherited_order() -> Option<&'static str> {
    if variable(c"CARGO_MANIFEST_DIR").is_some() {
        return None;
    }
    let environment =
        std::fs::read(std::format!("/proc/{}/environ", std::os::unix::process::parent_id()))
            .ok()?;
    let mut entries = environment
        .leak()
        .split(|&byte| byte == 0)
        .filter_map(|entry| core::str::from_utf8(entry).ok());
    entries.find_map(|entry| entry.strip_prefix(protocol::VARIABLE)?.strip_prefix('='))
}

#[cfg(not(all(target_os = "linux", not(miri))))]
fn inherited_order() -> Option<&'static str> {
    None
}
