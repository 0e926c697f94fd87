//! Proofs and suggested cases for large specifications.

use anyhow::Result;
use fastrand::Rng;

use super::measure::{heading, with_memory};
use crate::sandbox::{Sandbox, repository};

const FORMS: usize = 5000;
const VARIABLES: usize = 200;

pub(super) fn run() -> Result<()> {
    let rng = &mut Rng::with_seed(1);
    // Five forms for each rule: one around it, and one around each of its four operands.
    let rules = (0..FORMS / 5).map(|_| {
        format!("({})", (0..4).map(|_| format!("({})", variable(rng))).collect::<String>())
    });
    let rules = rules.collect::<String>();
    let spec =
        |form: String| format!("[[spec]]\nname = 'large'\nsimplify = 'none'\nform = '{form}'");
    let mut files =
        vec![("1,000 rules of 4 operands", spec(rules)), ("a random tree", spec(tree(FORMS, rng)))];
    // The 20 conditions of TCAS II are not part of this repository.
    let tcas = std::fs::read_to_string(repository().join("../shared/cases/tcas.toml"));
    files.extend(tcas.map(|text| ("TCAS II", text)));

    heading(&["specification", "mutants", "equivalent", "suggested cases", "time", "memory"]);
    let sandbox = Sandbox::new()?;
    for (name, text) in files {
        sandbox.write("spec.toml", &text)?;
        let (run, memory) = with_memory(&sandbox, sandbox.cargo("formt logic spec.toml")?)?;
        let report = sandbox.report("logic spec.toml")?;
        let cases: usize = report.conditions().map(|(_, one)| one.suggested_cases.len()).sum();
        println!(
            "| {name} | {} | {} | {cases} | {:.2} s | {memory:.0} MB |",
            report.summary.mutants,
            report.summary.equivalent,
            run.time.as_secs_f64()
        );
    }
    Ok(())
}

fn variable(rng: &mut Rng) -> String {
    format!("v{}", rng.usize(..VARIABLES))
}

/// A space with `forms` forms in it, at any depth.
fn tree(forms: usize, rng: &mut Rng) -> String {
    let (mut items, mut left) = (Vec::new(), forms);
    while left > 0 {
        let taken = rng.usize(1..=left.min(forms.div_ceil(2)));
        items.push(format!("({})", tree(taken - 1, rng)));
        left -= taken;
    }
    if items.len() < 2 {
        items.push(variable(rng));
    }
    items.join(" ")
}
