//! Ways to lift a text and to show the result, which all tests share.

use std::collections::HashSet;

use formt_core::site::{Lifted, Rewrite, Site, SiteStatus};
use formt_core::{Operator, Prover};
use formt_lift::file::{self, FileToLift, Macros, ProbedFile};
use proptest::test_runner::{Config, RngSeed};

/// One mutant of a site, and what the prover says of it.
pub(crate) struct ProvedMutant {
    pub rewrite: Rewrite,
    /// Its witness in words. An equivalent mutant has none.
    pub witness: Option<String>,
}

impl ProvedMutant {
    /// The change, as in `a < b -> true`.
    pub(crate) fn change(&self) -> String {
        format!("{} -> {}", self.rewrite.original, self.rewrite.changed)
    }
}

/// Settings under which a property test tries the same `cases` in every run.
pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1969), failure_persistence: None, ..Config::default() }
}

/// Lifts the file `text`, with no meters.
pub(crate) fn lift(text: &str) -> ProbedFile {
    lift_adjusted(text, |_| {})
}

/// Lifts the file `text`, and gives its functions meters.
pub(crate) fn lift_with_meters(text: &str) -> ProbedFile {
    lift_adjusted(text, |file| file.has_meters = true)
}

/// Lifts a function with this `body`.
pub(crate) fn lift_body(body: &str) -> ProbedFile {
    lift(&format!("fn f(n: usize, i: i32) {{ {body} }}"))
}

/// Each site's text, after its kind if it is lifted, and else after the reason why it is not.
pub(crate) fn describe_sites(probed: &ProbedFile) -> String {
    let descriptions = probed.sites.iter().map(|site| match &site.status {
        SiteStatus::Lifted(_) => format!("{}: {}", site.kind, site.text),
        SiteStatus::Skipped(_) => format!("skipped: {}", site.text),
        SiteStatus::Unexamined(omission) => format!("{omission:?}: {}", site.text),
    });
    descriptions.collect::<Vec<_>>().join("; ")
}

/// The condition of `site`, which has to be lifted.
pub(crate) fn expect_lifted(site: &Site) -> &Lifted {
    let SiteStatus::Lifted(lifted) = &site.status else { panic!("`{}` is not lifted", site.text) };
    lifted
}

/// All mutants of `lifted`, in reading order.
pub(crate) fn prove_mutants(lifted: &Lifted) -> Vec<ProvedMutant> {
    let condition = lifted.condition();
    let changes: Vec<_> =
        condition.mutants(&Operator::ALL).iter().map(|mutant| mutant.change).collect();
    let mut prover = Prover::new(&condition);
    let witnesses = prover.witnesses(&changes);
    let mutants = changes.into_iter().zip(witnesses).map(|(change, witness)| ProvedMutant {
        rewrite: lifted.rewrite(&condition, change),
        witness: witness.map(|witness| prover.describe(&witness)),
    });
    mutants.collect()
}

fn lift_adjusted(text: &str, adjust: fn(&mut FileToLift<'_>)) -> ProbedFile {
    let mut macros = Macros::default();
    macros.add(text);
    let mut file = FileToLift {
        name: "lib.rs",
        text,
        is_2015: false,
        is_root: false,
        has_const_probes: true,
        has_meters: false,
        macros: &macros,
        untouched: &HashSet::new(),
    };
    adjust(&mut file);
    let probed = file::lift(file).unwrap();
    assert_eq!(probed.text.lines().count(), text.lines().count(), "{}", probed.text);
    probed
}
