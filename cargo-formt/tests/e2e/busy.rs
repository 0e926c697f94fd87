//! The same snapshots, however busy the machine is.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::any_rust::ecosystem;
use crate::support::{Fixture, Output};

const RUNS: usize = 20;

/// The snapshots that a run writes when there are none.
fn snapshots(fixture: &Fixture, run: impl Fn()) -> BTreeMap<String, String> {
    let formts_own = || {
        let mut files = fixture.files();
        files.retain(|_, text| text.contains(" mutant") && text.starts_with("---"));
        files
    };
    formts_own().keys().for_each(|file| std::fs::remove_file(fixture.root.join(file)).unwrap());
    run();
    formts_own()
}

/// Runs `work` while a thread spins on each core.
fn under_load(work: impl FnOnce() + Send) {
    let is_done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().unwrap().get() {
            scope.spawn(|| std::iter::repeat_with(|| is_done.load(Relaxed)).find(|&done| done));
        }
        let result = scope.spawn(work).join();
        is_done.store(true, Relaxed);
        result.unwrap();
    });
}

fn assert_steady(fixture: &Fixture) {
    let harness = fixture.harness();
    let run = || _ = Output::of(&mut harness("INSTA_UPDATE=always FORMT_FRESH=1"));
    let calm = snapshots(fixture, run);
    assert!(!calm.is_empty());
    under_load(|| (0..RUNS).for_each(|_| assert_eq!(snapshots(fixture, run), calm)));
}

macro_rules! steady {
    ($($name:ident: $fixture:expr,)*) => {$(
        #[test]
        #[ignore = "takes minutes"]
        fn $name() {
            assert_steady(&$fixture);
        }
    )*};
}

steady! {
    cases: Fixture::annotated("cases"),
    checkout: Fixture::example("checkout"),
    constructs: Fixture::annotated("constructs"),
    hostile: Fixture::annotated("hostile"),
    indirect: Fixture::annotated("indirect"),
    other_libraries: ecosystem(),
    unreliable: Fixture::annotated("unreliable"),
}
