//! Ctrl-C and its kin. Children have process groups of their own, so the terminal does not reach
//! them, and they have to be killed before this process goes.

use std::io;
use std::sync::Once;
use std::sync::atomic::{AtomicI32, AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

/// The signal that has arrived, or 0.
static ARRIVED: AtomicI32 = AtomicI32::new(0);
/// How many [`Signals`] there are.
static CATCHING: AtomicUsize = AtomicUsize::new(0);
/// How many [`Running`] there are.
static RUNNING: AtomicUsize = AtomicUsize::new(0);

/// While one of these lives, a signal is put off until [`Signals::obey`].
#[derive(Debug)]
pub(in crate::process) struct Signals(());

impl Signals {
    pub(in crate::process) fn catch() -> Self {
        static INSTALL: Once = Once::new();
        INSTALL.call_once(|| {
            install();
            forbid_core_files();
        });
        CATCHING.fetch_add(1, SeqCst);
        Self(())
    }

    pub(in crate::process) fn arrived() -> bool {
        ARRIVED.load(SeqCst) != 0
    }

    /// If a signal has arrived: waits until every thread has killed its child, calls `clean_up`,
    /// and ends this process by that signal.
    pub(in crate::process) fn obey(clean_up: impl FnOnce()) {
        if Self::arrived() {
            while RUNNING.load(SeqCst) > 0 {
                std::thread::sleep(Duration::from_millis(1));
            }
            clean_up();
            let signal = ARRIVED.load(SeqCst);
            die(signal);
            // The first process of a container is immune to its own signals.
            std::process::exit(128 + signal);
        }
    }
}

impl Drop for Signals {
    fn drop(&mut self) {
        CATCHING.fetch_sub(1, SeqCst);
    }
}

/// A child that has yet to be killed.
pub(super) struct Running(());

impl Running {
    pub(super) fn start() -> io::Result<Self> {
        RUNNING.fetch_add(1, SeqCst);
        let running = Self(());
        if Signals::arrived() { Err(io::ErrorKind::Interrupted.into()) } else { Ok(running) }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        RUNNING.fetch_sub(1, SeqCst);
    }
}

fn install() {
    extern "C" fn handle(signal: libc::c_int) {
        let is_second = ARRIVED.swap(signal, SeqCst) != 0;
        if CATCHING.load(SeqCst) == 0 || is_second && RUNNING.load(SeqCst) == 0 {
            die(signal);
        }
    }
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT] {
        // SAFETY: the handler uses only atomics, `signal` and `raise`, which are all signal-safe.
        unsafe {
            if libc::signal(signal, handle as *const () as libc::sighandler_t) == libc::SIG_IGN {
                // As under `nohup`.
                libc::signal(signal, libc::SIG_IGN);
            }
        }
    }
}

fn die(signal: libc::c_int) {
    // SAFETY: both calls take plain numbers.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}

/// Children inherit this. A mutant that aborts would otherwise leave a core file in the project.
fn forbid_core_files() {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: `limit` is a valid `rlimit` for both calls.
    unsafe {
        if libc::getrlimit(libc::RLIMIT_CORE, &mut limit) == 0 {
            libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, ..limit });
        }
    }
}
