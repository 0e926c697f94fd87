//! Waits for the ordinary tests that run beside the harness.
//!
//! A plain `#[test]` does not take formt's lock. If it ran while the harness runs the same test under a
//! mutant, the two could disturb each other.

use std::fs::File;
use std::io;
use std::path::Path;
use std::time::{Duration, Instant};

use formt_engine::process;
use formt_files::Error;

/// A test runner starts the next test within this time of the last one's end.
const PAUSE_BETWEEN_TESTS: Duration = Duration::from_millis(40);

/// A thread that a test leaves behind inherits the test's name, and may never end. So the wait for
/// threads is given up if they stay the same for this long.
const MAX_WAIT_FOR_THREADS: Duration = Duration::from_secs(20);

/// A harness that is waiting has a thread with this name, by which the other harnesses know.
const WAITING_THREAD: &str = "formt-waiting";

/// Waits until libtest runs none of `tests` beside this one. A test's thread has its name.
pub(crate) fn wait_for_threads(tests: &[String]) {
    let own_name = std::thread::current().name().unwrap_or_default().to_owned();
    wait_until_none(MAX_WAIT_FOR_THREADS, || {
        // The system shortens the names of threads.
        let mut names = process::thread_names();
        if let Some(index) = names.iter().position(|name| own_name.starts_with(name)) {
            names.remove(index);
        }
        names.retain(|name| tests.iter().any(|test| test.starts_with(name)));
        names
    });
}

/// Waits until nextest runs nothing but harnesses that wait here too. `folder` is formt's own.
///
/// nextest then starts no other test while the result is held: either all of its slots are taken, or
/// it has no test left.
pub(crate) fn wait_for_processes(folder: &Path) -> Result<File, Error> {
    let path = folder.join("nextest.lock");
    let lock = std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().name(WAITING_THREAD.to_owned());
        let waiting = builder.spawn_scoped(scope, || lock_file(folder, &path))?;
        waiting.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    });
    let lock = lock.map_err(Error::io("lock", &path))?;
    wait_until_none(Duration::MAX, || {
        let mut siblings = process::sibling_threads();
        siblings.retain(|threads| !threads.iter().any(|name| name == WAITING_THREAD));
        siblings
    });
    Ok(lock)
}

fn lock_file(folder: &Path, path: &Path) -> io::Result<File> {
    std::fs::create_dir_all(folder)?;
    let file = File::create(path)?;
    file.lock()?;
    Ok(file)
}

/// Waits until `running` has been empty for a moment, or has stayed the same for `max_unchanged`.
fn wait_until_none<T: PartialEq>(max_unchanged: Duration, running: impl Fn() -> Vec<T>) {
    let mut last = running();
    let mut last_change = Instant::now();
    loop {
        let long_enough = if last.is_empty() { PAUSE_BETWEEN_TESTS } else { max_unchanged };
        if last_change.elapsed() >= long_enough {
            return;
        }
        std::thread::sleep(Duration::from_millis(2));
        let now = running();
        if now != last {
            last = now;
            last_change = Instant::now();
        }
    }
}
