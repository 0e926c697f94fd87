//! Work on several threads.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Runs `work` on each item, on `jobs` threads. The results are in the items' order.
pub fn in_parallel<T: Sync, R: Send>(
    items: &[T],
    jobs: usize,
    work: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let worker = || {
        let indexes = std::iter::repeat_with(|| next.fetch_add(1, Relaxed))
            .take_while(|&index| index < items.len());
        indexes.map(|index| (index, work(&items[index]))).collect::<Vec<_>>()
    };
    let mut results =
        on_threads(jobs.min(items.len()), worker).into_iter().flatten().collect::<Vec<_>>();
    results.sort_unstable_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

/// Runs `worker` on `count` threads, of which the current one is the first.
fn on_threads<R: Send>(count: usize, worker: impl Fn() -> R + Sync) -> Vec<R> {
    /// The usual size of a main thread's stack. Parsers recurse as deep as the code nests.
    const STACK: usize = 8 << 20;
    std::thread::scope(|scope| {
        let spawn =
            |_| std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, &worker).ok();
        let others: Vec<_> = (1..count).filter_map(spawn).collect();
        let own = worker();
        let joined = others
            .into_iter()
            .map(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        std::iter::once(own).chain(joined).collect()
    })
}

/// As [`in_parallel`], but no item is begun after one has failed.
pub(crate) fn try_in_parallel<T: Sync, R: Send, E: Send>(
    items: &[T],
    jobs: usize,
    work: impl Fn(&T) -> Result<R, E> + Sync,
) -> Result<Vec<R>, E> {
    let failures = AtomicUsize::new(0);
    let attempt = |item: &T| {
        let count = |_: &E| _ = failures.fetch_add(1, Relaxed);
        (failures.load(Relaxed) == 0).then(|| work(item).inspect_err(count))
    };
    in_parallel(items, jobs, attempt).into_iter().flatten().collect()
}

/// A panic in another worker is passed on when it is joined, so a poisoned lock can be ignored.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
