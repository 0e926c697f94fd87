//! The lifter, from text to sites and probed text.

mod booleans;
mod constants;
mod ids;
mod integers;
mod macros;
mod meters;
mod patterns;
mod predicates;
mod scenes;
mod ties;
mod values;

use std::collections::HashSet;

use formt_core::site::{Body, Site};
use formt_lift::file::{self, Macros, Probed, Source};
use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1969), failure_persistence: None, ..Config::default() }
}

fn lift(text: &str) -> Probed {
    lift_as(text, false)
}

fn lift_with_meters(text: &str) -> Probed {
    lift_as(text, true)
}

fn lift_as(text: &str, has_meters: bool) -> Probed {
    let mut macros = Macros::default();
    macros.add(text);
    let source = Source {
        name: "lib.rs",
        text,
        is_2015: false,
        is_root: false,
        has_const_probes: true,
        has_meters,
        macros: &macros,
        untouched: &HashSet::new(),
    };
    let probed = file::lift(source).unwrap();
    assert_eq!(probed.text.lines().count(), text.lines().count(), "{}", probed.text);
    probed
}

/// Each site's text, after its kind if it is lifted, and else after the reason.
fn sites(probed: &Probed) -> String {
    let show = |site: &Site| match &site.body {
        Body::Lifted(_) => format!("{}: {}", site.kind, site.text),
        Body::Skipped(_) => format!("skipped: {}", site.text),
        Body::Unexamined(omission) => format!("{omission:?}: {}", site.text),
    };
    Vec::from_iter(probed.sites.iter().map(show)).join("; ")
}

fn in_function(body: &str) -> Probed {
    lift(&format!("fn f(n: usize, i: i32) {{ {body} }}"))
}
