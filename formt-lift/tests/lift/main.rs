//! The lifter, from text to sites and probed text.

mod booleans;
mod ids;
mod integers;

use std::collections::HashSet;

use formt_lift::file::{self, Probed, Source};
use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1969), failure_persistence: None, ..Config::default() }
}

fn lift(text: &str) -> Probed {
    file::lift(Source { name: "lib.rs", text, is_2015: false, untouched: &HashSet::new() }).unwrap()
}

fn in_function(body: &str) -> Probed {
    lift(&format!("fn f(n: usize, i: i32) {{ {body} }}"))
}
