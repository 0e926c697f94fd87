//! Ctrl-C and the other signals to stop. Children have process groups of their own, so a signal from
//! the terminal does not reach them. They have to be killed before this process ends.

use std::io;
use std::sync::Once;
use std::sync::atomic::{AtomicI32, AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

/// The signal that has arrived, or 0.
static ARRIVED: AtomicI32 = AtomicI32::new(0);
/// How many [`SignalCatcher`] there are.
static CATCHERS: AtomicUsize = AtomicUsize::new(0);
/// How many [`LiveChild`] there are.
static LIVE_CHILDREN: AtomicUsize = AtomicUsize::new(0);

/// While one of these lives, a signal is put off until [`SignalCatcher::exit_if_arrived`].
#[derive(Debug)]
pub(in crate::process) struct SignalCatcher(());

impl SignalCatcher {
    pub(in crate::process) fn install() -> Self {
        static INSTALL: Once = Once::new();
        INSTALL.call_once(|| {
            install_handler();
            forbid_core_files();
        });
        CATCHERS.fetch_add(1, SeqCst);
        Self(())
    }

    pub(in crate::process) fn has_arrived() -> bool {
        ARRIVED.load(SeqCst) != 0
    }

    /// If a signal has arrived: waits until every thread has killed its child, calls `clean_up`,
    /// and ends this process by that signal.
    pub(in crate::process) fn exit_if_arrived(clean_up: impl FnOnce()) {
        if Self::has_arrived() {
            while LIVE_CHILDREN.load(SeqCst) > 0 {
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

impl Drop for SignalCatcher {
    fn drop(&mut self) {
        CATCHERS.fetch_sub(1, SeqCst);
    }
}

/// A child that has yet to be killed.
pub(super) struct LiveChild(());

impl LiveChild {
    /// Counts a child that is about to start. That is an error once a signal has arrived.
    pub(super) fn start() -> io::Result<Self> {
        LIVE_CHILDREN.fetch_add(1, SeqCst);
        let child = Self(());
        if SignalCatcher::has_arrived() {
            Err(io::ErrorKind::Interrupted.into())
        } else {
            Ok(child)
        }
    }
}

impl Drop for LiveChild {
    fn drop(&mut self) {
        LIVE_CHILDREN.fetch_sub(1, SeqCst);
    }
}

fn install_handler() {
    extern "C" fn handle(signal: libc::c_int) {
        let is_second = ARRIVED.swap(signal, SeqCst) != 0;
        // A second signal gives up the report, but never leaves a child behind.
        if CATCHERS.load(SeqCst) == 0 || is_second && LIVE_CHILDREN.load(SeqCst) == 0 {
            die(signal);
        }
    }
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT] {
        // SAFETY: the handler uses only atomics, `signal` and `raise`, which are all signal-safe.
        unsafe {
            if libc::signal(signal, handle as *const () as libc::sighandler_t) == libc::SIG_IGN {
                // The signal was ignored, as under `nohup`, and stays so.
                libc::signal(signal, libc::SIG_IGN);
            }
        }
    }
}

/// Ends this process as `signal` does by default.
fn die(signal: libc::c_int) {
    // SAFETY: both calls take plain numbers.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}

/// Children inherit this limit. Without it, a mutant that aborts would leave a core file in the project.
fn forbid_core_files() {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: `limit` is a valid `rlimit` for both calls.
    unsafe {
        if libc::getrlimit(libc::RLIMIT_CORE, &mut limit) == 0 {
            libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, ..limit });
        }
    }
}
