//! The harness writes the same snapshots however busy the machine is.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::support::{Fixture, HarnessBinary, run_to_end};

const RUNS_UNDER_LOAD: usize = 20;

/// Declares a test for each fixture.
macro_rules! same_snapshots_under_load {
    ($($name:ident: $fixture:expr,)*) => {$(
        #[test]
        #[ignore = "takes minutes"]
        fn $name() {
            assert_same_snapshots_under_load(&$fixture);
        }
    )*};
}

same_snapshots_under_load! {
    cases: Fixture::annotated("cases"),
    checkout: Fixture::example("checkout"),
    constructs: Fixture::annotated("constructs"),
    hostile: Fixture::annotated("hostile"),
    indirect: Fixture::annotated("indirect"),
    other_libraries: Fixture::ecosystem(),
    unreliable: Fixture::annotated("unreliable"),
}

fn assert_same_snapshots_under_load(fixture: &Fixture) {
    let harness = fixture.build_harness();
    let without_load = rewrite_snapshots(fixture, &harness);
    assert!(!without_load.is_empty());
    with_every_core_busy(|| {
        for _ in 0..RUNS_UNDER_LOAD {
            assert_eq!(rewrite_snapshots(fixture, &harness), without_load);
        }
    });
}

/// Removes formt's snapshots, runs the harness, and returns the snapshots that it wrote.
fn rewrite_snapshots(fixture: &Fixture, harness: &HarnessBinary) -> BTreeMap<String, String> {
    for file in formt_snapshots(fixture).keys() {
        std::fs::remove_file(fixture.root.join(file)).unwrap();
    }
    run_to_end(&mut harness.command("INSTA_UPDATE=always FORMT_FRESH=1"));
    formt_snapshots(fixture)
}

/// A fixture's own tests may have snapshots too, which are left out.
fn formt_snapshots(fixture: &Fixture) -> BTreeMap<String, String> {
    let mut files = fixture.files();
    files.retain(|_, text| text.contains(" mutant") && text.starts_with("---"));
    files
}

fn with_every_core_busy(work: impl FnOnce() + Send) {
    let is_done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().unwrap().get() {
            scope.spawn(|| {
                while !is_done.load(Relaxed) {
                    std::hint::black_box(());
                }
            });
        }
        // The work has a thread of its own, so that the others are stopped even if it panics.
        let result = scope.spawn(work).join();
        is_done.store(true, Relaxed);
        result.unwrap();
    });
}
