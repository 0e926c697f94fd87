//! What the report says about a circuit.

use formt_circuit::{Judgement, Vectors};
use formt_core::{CaseStatus, Operator, Verdict};
use formt_report::{Exit, Policy, gate};

use crate::{ADDER, circuit};

fn judge(name: &str, netlist: &str, rows: &str, operators: &[Operator]) -> Judgement {
    let circuit = circuit(name, netlist);
    circuit.judge(&Vectors::parse(&circuit, "v.vec", rows).unwrap(), operators)
}

/// For each gate, the first letter of each stuck-at fault's verdict.
fn faults(name: &str, netlist: &str, rows: &str) -> String {
    let report = judge(name, netlist, rows, &[Operator::Force]).outcome.report;
    let letters = report.conditions().map(|(_, gate)| {
        gate.mutants.iter().map(|mutant| &mutant.verdict.name()[..1]).collect::<String>()
    });
    letters.collect::<Vec<_>>().join(" ")
}

#[test]
fn a_change_that_no_output_shows_survives() {
    let masked = "INPUT(a, b)\nOUTPUT(y)\nn = NOT(a)\ny = AND(n, b)";
    assert_eq!(faults("f.bench", masked, "00\n10"), "ss ssks");
    assert_eq!(faults("f.bench", masked, "01\n11"), "kk kksk");
}

#[test]
fn equivalence_is_proved_over_the_whole_circuit() {
    // `y` is `a or (a and b)`. No gate is redundant on its own, and nothing reads `idle`.
    let absorbed = "INPUT(a, b)\nOUTPUT(y)\nn = AND(a, b)\ny = OR(a, n)\nidle = NOT(b)";
    assert_eq!(faults("f.bench", absorbed, ""), "ueee uuue ee");
}

#[test]
fn a_net_on_two_pins_has_the_faults_of_each() {
    assert_eq!(faults("f.bench", "INPUT(a)\nOUTPUT(y)\ny = AND(a, a)", "0\n1"), "ekek");
    assert_eq!(
        faults("f.v", "module m(input a, output y); and (y, a, 1'b1); endmodule", "0\n1"),
        "kkek"
    );
}

#[test]
fn a_pin_is_forced_wherever_it_stands_in_the_form() {
    let xor = "INPUT(a, b)\nOUTPUT(y)\ny = XOR(a, b)";
    let report = judge("f.bench", xor, "", &[Operator::Force]).outcome.report;
    let (_, gate) = report.conditions().next().unwrap();
    assert_eq!((&*gate.form, gate.mutants.len()), ("((a) b)(a (b))", 4));
    let first = &gate.mutants[0];
    assert_eq!(
        (&*first.form.to_string(), first.node, &first.also[..]),
        ("((()) b)(()(b))", 3, &[6][..])
    );
    assert_eq!((first.location.start.line, first.location.start.column), (3, 9));
}

/// `x` is 1 for one in 2^40 vectors, and gets to the outputs through more gates than a small proof
/// takes in. `never` has the same detour, after which it meets the opposite of one of its inputs.
#[test]
fn the_solver_settles_what_no_random_vector_would() {
    let inputs: Vec<_> = (0..40).map(|input| format!("i{input}")).collect();
    let mut text = format!("INPUT({})\nOUTPUT(y, never)\n", inputs.join(", "));
    for (index, input) in inputs.iter().enumerate() {
        text += &format!("p{index} = {}({input})\n", if index % 2 == 0 { "NOT" } else { "BUFF" });
    }
    let pins = inputs.join(", ").replace('i', "p");
    for (net, end) in [("x", "y = BUFF(x200)"), ("z", "never = AND(z200, i0)")] {
        text += &format!("{net}0 = AND({pins})\n{end}\n");
        (0..200).for_each(|step| text += &format!("{net}{} = BUFF({net}{step})\n", step + 1));
    }
    let Judgement { outcome, missing } = judge("f.bench", &text, "", &[Operator::Force]);
    let equivalent = |net: &str| {
        let (_, gate) = outcome.report.conditions().find(|it| it.1.text.starts_with(net)).unwrap();
        gate.mutants.iter().filter(|mutant| mutant.verdict == Verdict::Equivalent).count()
    };
    // Only with its first pin stuck at 1 can `z0` be 1 together with `i0`.
    assert_eq!((equivalent("x0 "), equivalent("z0 "), outcome.report.summary.skipped), (0, 79, 0));
    // The wide gate needs all pins at 1, and each alone at 0.
    assert_eq!(missing.len(), 41);
}

#[test]
fn advice_names_the_inputs_that_matter() {
    let report = judge("f.bench", ADDER, "000\n011\n101\n100", &[Operator::Force]).outcome.report;
    let gaps =
        report.conditions().flat_map(|(_, gate)| gate.open_gaps().map(move |gap| (gate, gap)));
    let (gate, gap) = gaps.into_iter().find(|(_, gap)| gap.forced == Some(false)).unwrap();
    assert_eq!((&*gate.text, &*gate.function), ("both = AND(a, b)", "cout"));
    assert_eq!(gap.advice.as_deref(), Some("add a case where `a` is 1 and `b` is 1"));
}

#[test]
fn a_vector_that_the_circuit_fails_kills_nothing_and_breaks_the_run() {
    let outcome = judge("f.bench", ADDER, "000 00\n110 11", &Operator::ALL).outcome;
    let alone = judge("f.bench", ADDER, "000", &Operator::ALL).outcome.report.summary;
    let report = &outcome.report;
    assert_eq!(
        Vec::from_iter(report.cases.iter().map(|it| it.status)),
        [CaseStatus::Passed, CaseStatus::Failed]
    );
    assert_eq!((report.summary.killed, report.summary.skipped), (alone.killed, alone.survived));
    assert!(outcome.failures[0].output.starts_with("v.vec:2:1: `sum` is 0 in the circuit"));
    assert_eq!(Exit::of(&gate(report, Policy::default())), Exit::Broken);
}

#[test]
fn ids_survive_another_order_of_the_gates() {
    let ids = |text: &str| {
        let report = judge("f.bench", text, "", &Operator::ALL).outcome.report;
        let mutants = report.conditions().flat_map(|(_, gate)| &gate.mutants);
        let ids: std::collections::BTreeSet<_> = mutants.map(|mutant| mutant.id.clone()).collect();
        assert_eq!(ids.len(), report.summary.mutants);
        ids
    };
    assert_eq!(ids(ADDER), ids(&ADDER.lines().rev().collect::<Vec<_>>().join("\n")));
}
