//! `cargo formt logic` and `cargo formt explain`.

use formt_core::Operator;
use formt_runner::report::{Report, Verdict};

use crate::support::{
    CommandOutput, Fixture, all_conditions, first_condition, repository, run_to_end,
    verdict_letters,
};

fn with_example(name: &str) -> Fixture {
    let fixture = Fixture::empty();
    fixture.write(
        "rules.toml",
        std::fs::read(repository().join("examples/logic").join(name)).unwrap(),
    );
    fixture
}

fn run_formt(fixture: &Fixture, line: &str) -> CommandOutput {
    fixture.run(&format!("CARGO_TARGET_DIR=target cargo formt {line}"))
}

#[test]
fn the_papers_example_has_one_deletion_and_its_share_of_killers() {
    let paper = with_example("paper.toml");
    let report =
        run_formt(&paper, "logic rules.toml --operator delete --format json").exits(0).report();
    let dilemma = first_condition(&report, "dilemma");
    let mutants: Vec<_> =
        dilemma.mutants.iter().map(|mutant| (mutant.form.to_string(), mutant.kill_share)).collect();
    assert_eq!(
        (dilemma.form.as_str(), mutants),
        ("(q s) p r", vec![("q s p r".to_owned(), Some(0.5))])
    );
    run_formt(&paper, "logic rules.toml")
        .exits(1)
        .says("the form `(q s) p r` becomes `(q s) r`")
        .says("survived: 2 mutants of ");
}

#[test]
fn a_case_that_the_specification_fails_exits_3() {
    let paper = with_example("paper.toml");
    paper.edit("rules.toml", "not (q or s)", "not q");
    run_formt(&paper, "logic rules.toml")
        .exits(3)
        .says("rules.toml:8:3: the specification is false where this case expects true");
}

#[test]
fn a_file_means_the_same_however_it_was_saved() {
    let ontology = with_example("ontology.toml");
    let expected = run_formt(&ontology, "logic rules.toml --format json").report();
    let text = format!("\u{feff}{}", ontology.read("rules.toml").replace('\n', "\r\n"));
    for bytes in
        [text.clone().into_bytes(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()]
    {
        ontology.write("rules.toml", bytes);
        assert_eq!(run_formt(&ontology, "logic rules.toml --format json").report(), expected);
    }
    for (bytes, error) in [
        (&b"# caf\xe9"[..], "rules.toml:1:6: this is neither UTF-8 nor UTF-16"),
        (b"", "there is no spec here"),
    ] {
        ontology.write("rules.toml", bytes);
        run_formt(&ontology, "logic rules.toml").exits(2).says(error);
    }
    run_formt(&ontology, "logic missing.toml").exits(2).says("cannot read missing.toml");
}

fn explain(fixture: &Fixture, condition: &str, flags: &str) -> CommandOutput {
    run_to_end(fixture.command(&format!("cargo formt explain {flags}")).arg(condition))
}

#[test]
fn explain_shows_the_steps_and_its_cases_kill_every_mutant() {
    let fixture = Fixture::empty();
    formt_runner::insta::assert_snapshot!(
        "explain",
        explain(&fixture, "a && (b || c)", "").exits(0).stdout
    );
    explain(&fixture, "((p => q) and (r => s) and (q or s)) => (p or r)", "--simplify full")
        .says("= (q s) p r    by crossing");
    explain(&fixture, "age >= 18 && !banned", "")
        .exits(0)
        .says("`age == 18` and `banned` is false");
    explain(&fixture, "exists x: man(x)", "")
        .exits(2)
        .says("column 1: `exists` has no sound translation");

    fixture.write(
        "rules.toml",
        explain(&fixture, r#"("a \"b\"" xor c.d) => é"#, "--toml").exits(0).stdout,
    );
    let report = run_formt(&fixture, "logic rules.toml --format json").exits(0).report();
    assert!(verdict_letters(&report, "condition").chars().all(|verdict| verdict == 'k'));
}

/// The figures come from full truth tables. The file is not part of this repository.
#[test]
#[ignore = "needs ../shared/cases/tcas.toml"]
fn tcas_has_its_known_equivalent_mutants_and_a_small_set_of_cases() {
    let fixture = Fixture::empty();
    let path = repository().join("../shared/cases/tcas.toml");
    fixture.write("rules.toml", std::fs::read(path).unwrap());
    let report = run_formt(&fixture, "logic rules.toml --format json").exits(1).report();
    let mutants: Vec<_> =
        all_conditions(&report).flat_map(|condition| &condition.mutants).collect();
    let forced: Vec<_> =
        mutants.iter().filter(|mutant| mutant.operator == Operator::Force).collect();
    assert_eq!(forced.len(), 754);
    assert_eq!(forced.iter().filter(|mutant| mutant.verdict == Verdict::Equivalent).count(), 59);
    for mutant in &mutants {
        assert!(matches!(mutant.verdict, Verdict::Unreached | Verdict::Equivalent));
    }

    fixture.write("rules.toml", logic_file_with_suggested_cases(&report));
    let cases = run_formt(&fixture, "logic rules.toml --format json").exits(0).report().cases.len();
    println!("{cases} cases");
    assert!(cases <= 264);
}

/// A logic file with the conditions of `report`, and the cases that it suggests for them.
fn logic_file_with_suggested_cases(report: &Report) -> String {
    let mut text = String::new();
    for (spec, condition) in report.conditions() {
        text += &format!("[[spec]]\nname = {:?}\nlogic = {:?}\n", spec.name, condition.text);
        for case in &condition.suggested_cases {
            let given: Vec<_> =
                case.iter().map(|(name, value)| format!("{name} = {value}")).collect();
            let expect = condition.tree.evaluate(&mut |operand| {
                case.iter().any(|(name, value)| value && name == condition.operands[operand])
            });
            text +=
                &format!("[[spec.cases]]\ngiven = {{ {} }}\nexpect = {expect}\n", given.join(", "));
        }
    }
    text
}
