//! Waits for the ordinary tests that run beside the harness, since they take no lock of formt's.

use std::fs::File;
use std::path::Path;
use std::time::{Duration, Instant};

use formt_engine::process;
use formt_files::Error;

/// A test runner starts the next test within this time of the last one's end.
const CALM: Duration = Duration::from_millis(40);

/// Waits until libtest runs none of `tests` beside this one. A test's thread has its name.
pub(crate) fn wait_for_threads(tests: &[String]) {
    /// A thread that a test leaves behind inherits its name, and may never end.
    const PATIENCE: Duration = Duration::from_secs(20);

    let own = std::thread::current().name().unwrap_or_default().to_owned();
    settle(PATIENCE, || {
        let mut names = process::thread_names();
        if let Some(index) = names.iter().position(|name| own.starts_with(name)) {
            names.remove(index);
        }
        names.retain(|name| tests.iter().any(|test| test.starts_with(name)));
        names
    });
}

/// Waits until nextest runs nothing but harnesses that wait here too. It then starts no other test
/// while the result is held, as either its slots are full or it has none left. `folder` is formt's.
pub(crate) fn wait_for_processes(folder: &Path) -> Result<File, Error> {
    const WAITING: &str = "formt-waiting";

    let path = folder.join("nextest.lock");
    let take = || {
        std::fs::create_dir_all(folder)?;
        let lock = File::create(&path)?;
        lock.lock().map(|()| lock)
    };
    // The thread's name is how the others know that this process is waiting.
    let lock = std::thread::scope(|scope| {
        let waiting =
            std::thread::Builder::new().name(WAITING.to_owned()).spawn_scoped(scope, take)?;
        waiting.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    });
    let lock = lock.map_err(Error::io("lock", &path))?;
    settle(Duration::MAX, || {
        let mut siblings = process::sibling_threads();
        siblings.retain(|threads| !threads.iter().any(|name| name == WAITING));
        siblings
    });
    Ok(lock)
}

/// Waits until `running` has been empty for a moment, or has been the same for `patience`.
fn settle<T: PartialEq>(patience: Duration, running: impl Fn() -> Vec<T>) {
    let (mut last, mut since) = (running(), Instant::now());
    while since.elapsed() < if last.is_empty() { CALM } else { patience } {
        std::thread::sleep(Duration::from_millis(2));
        let now = running();
        if now != last {
            (last, since) = (now, Instant::now());
        }
    }
}
