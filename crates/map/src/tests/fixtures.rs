//! Reports that are made up for the tests.

use formt_core::{Change, Form, Item, Location, Operand, Operator, Position};
use formt_report::{Condition, Counts, FormText, Language, Mutant, Report, Spec, Verdict};
use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::{Config, RngSeed};

use crate::style::VERDICTS;

/// A fixed seed, so that a failure can be repeated.
pub(super) fn config() -> Config {
    Config {
        cases: 48,
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        ..Config::default()
    }
}

/// A condition with the real mutants of `form`, whose leaves index `names`. The mutants take the
/// `verdicts` in turn.
pub(super) fn condition(
    form: &Form,
    names: &[String],
    operators: &[Operator],
    verdicts: &[Verdict],
) -> Condition {
    let mut operands = Vec::new();
    let tree = form.map_operands(&mut |name| {
        operands.push(Operand::variable(&names[name]));
        operands.len() - 1
    });
    let twins = (0..operands.len()).step_by(3).collect();
    let core = formt_core::Condition::new(tree.clone(), operands, twins, Vec::new());
    let mutants = core.mutants(operators).into_iter().zip(verdicts.iter().cycle());
    let text = form.display(names).to_string();
    Condition {
        function: "check".into(),
        text,
        tree,
        operands: core.names(),
        mutants: mutants.map(|(change, &verdict)| mutant(change, verdict)).collect(),
        ..Condition::default()
    }
}

fn mutant(mutant: formt_core::FormMutant, verdict: Verdict) -> Mutant {
    let formt_core::FormMutant { change, deletes, wraps } = mutant;
    Mutant {
        also: Vec::new(),
        id: format!("{change:?}"),
        operator: change.operator(),
        node: change.node(),
        deletes,
        wraps,
        forced: if let Change::Force(_, value) = change { Some(value) } else { None },
        form: FormText::Written(String::new()),
        location: Location::default(),
        original: String::new(),
        changed: String::new(),
        replacement: None,
        verdict,
        cause: None,
        witness: None,
        advice: Some(format!("add a case for {change:?}")),
        gives: None,
        obstacle: None,
        allowed: None,
        killed_by: Vec::new(),
        unnoticed_by: Vec::new(),
        kill_share: None,
    }
}

pub(super) fn spec(package: &str, file: &str, conditions: Vec<Condition>) -> Spec {
    Spec {
        name: file.into(),
        language: Language::Rust,
        package: Some(package.into()),
        file: file.into(),
        conditions,
    }
}

pub(super) fn report(specs: Vec<Spec>) -> Report {
    let summary = Counts::of(specs.iter().flat_map(|spec| &spec.conditions));
    Report { title: "made up".into(), summary, specs, ..Report::default() }
}

/// Conditions of any shape, with short, long and wide operands, under any choice of operators.
pub(super) fn conditions() -> impl Strategy<Value = Condition> {
    let leaf = (0..4_usize).prop_map(Item::Operand);
    let item = leaf.prop_recursive(6, 60, 4, |inner| spaces(inner).prop_map(Item::Mark));
    let names = prop::collection::vec("[a-z]|[a-z][a-z .(<&]{0,90}[a-z]|[あ-ん]{1,30}", 4);
    let operators = subsequence(&Operator::ALL, 1..=4);
    let verdicts = prop::collection::vec(select(&VERDICTS), 1..9);
    (spaces(item), names, operators, verdicts, 1..999_usize, "[fg]|long_{40}").prop_map(
        |(form, names, operators, verdicts, line, function)| {
            let start = Position { line, column: 1 };
            let location = Location { start, end: start };
            Condition { function, location, ..condition(&form, &names, &operators, &verdicts) }
        },
    )
}

fn spaces(items: impl Strategy<Value = Item>) -> impl Strategy<Value = Form> {
    prop::collection::vec(items, 0..6).prop_map(Form)
}

/// Reports in which some specs share a file, and some files a package.
pub(super) fn reports() -> impl Strategy<Value = Report> {
    let specs = ("[pq]", "src/(a|b|long_{60})\\.rs", prop::collection::vec(conditions(), 0..4))
        .prop_map(|(package, file, conditions)| spec(&package, &file, conditions));
    prop::collection::vec(specs, 0..5).prop_map(report)
}
