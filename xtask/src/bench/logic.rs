//! Proofs and suggested cases for large specifications.

use anyhow::Result;
use fastrand::Rng;
use formt_report::Report;

use super::measure::{print_heading, run_with_peak_memory};
use crate::checkout::repository;
use crate::sandbox::Sandbox;

const FORMS: usize = 5000;
const VARIABLES: usize = 200;

pub(super) fn run() -> Result<()> {
    let rng = &mut Rng::with_seed(1);
    let mut files = vec![
        ("1,000 rules of 4 operands", logic_file(&random_rules(rng))),
        ("a random tree", logic_file(&random_tree(FORMS, rng))),
    ];
    // The 20 conditions of TCAS II are not part of this repository.
    if let Ok(text) = std::fs::read_to_string(repository().join("../shared/cases/tcas.toml")) {
        files.push(("TCAS II", text));
    }

    print_heading(&["specification", "mutants", "equivalent", "suggested cases", "time", "memory"]);
    let sandbox = Sandbox::new()?;
    for (name, text) in files {
        sandbox.write("spec.toml", &text)?;
        let (run, megabytes) = run_with_peak_memory(&sandbox, "formt logic spec.toml")?;
        let json = sandbox.run("formt logic spec.toml --format json")?.stdout;
        let report: Report = serde_json::from_str(&json)?;
        let cases: usize =
            report.conditions().map(|(_, condition)| condition.suggested_cases.len()).sum();
        println!(
            "| {name} | {} | {} | {cases} | {:.2} s | {megabytes:.0} MB |",
            report.summary.mutants,
            report.summary.equivalent,
            run.seconds()
        );
    }
    Ok(())
}

fn logic_file(form: &str) -> String {
    format!("[[spec]]\nname = 'large'\nsimplify = 'none'\nform = '{form}'")
}

/// A disjunction of rules, each of which is a conjunction of four variables.
fn random_rules(rng: &mut Rng) -> String {
    let mut rules = String::new();
    // A rule has five forms: one around it, and one around each of its operands.
    for _ in 0..FORMS / 5 {
        let operands: String = (0..4).map(|_| format!("({})", random_variable(rng))).collect();
        rules += &format!("({operands})");
    }
    rules
}

fn random_variable(rng: &mut Rng) -> String {
    format!("v{}", rng.usize(..VARIABLES))
}

/// A space with `forms` forms in it, at any depth.
fn random_tree(forms: usize, rng: &mut Rng) -> String {
    let mut items = Vec::new();
    let mut remaining = forms;
    while remaining > 0 {
        let taken = rng.usize(1..=remaining.min(forms.div_ceil(2)));
        items.push(format!("({})", random_tree(taken - 1, rng)));
        remaining -= taken;
    }
    if items.len() < 2 {
        items.push(random_variable(rng));
    }
    items.join(" ")
}
