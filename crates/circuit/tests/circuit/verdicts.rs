//! What the report says about a circuit.

use std::collections::BTreeSet;

use formt_circuit::{CircuitResult, TestVectors};
use formt_core::{CaseStatus, Operator, Verdict};
use formt_report::{Exit, Policy, Report, gate};

use crate::support::{ADDER, parse_circuit};

fn judge(name: &str, netlist: &str, rows: &str, operators: &[Operator]) -> CircuitResult {
    let circuit = parse_circuit(name, netlist);
    circuit.judge(&TestVectors::parse(&circuit, "v.vec", rows).unwrap(), operators)
}

/// For each gate, the first letter of each stuck-at fault's verdict: `k` for killed, and so on.
fn stuck_at_verdicts(name: &str, netlist: &str, rows: &str) -> String {
    let report = judge(name, netlist, rows, &[Operator::Force]).run_report.report;
    let letters = report.conditions().map(|(_, gate)| {
        gate.mutants.iter().map(|mutant| &mutant.verdict.name()[..1]).collect::<String>()
    });
    letters.collect::<Vec<_>>().join(" ")
}

/// How many mutants are equivalent in the gate that drives `net`.
fn equivalent_count(report: &Report, net: &str) -> usize {
    let start = format!("{net} =");
    let (_, gate) = report.conditions().find(|(_, gate)| gate.text.starts_with(&start)).unwrap();
    gate.mutants.iter().filter(|mutant| mutant.verdict == Verdict::Equivalent).count()
}

fn distinct_mutant_ids(bench_netlist: &str) -> BTreeSet<String> {
    let report = judge("f.bench", bench_netlist, "", &Operator::ALL).run_report.report;
    let mutants = report.conditions().flat_map(|(_, gate)| &gate.mutants);
    let ids: BTreeSet<_> = mutants.map(|mutant| mutant.id.clone()).collect();
    assert_eq!(ids.len(), report.summary.mutants);
    ids
}

#[test]
fn a_change_that_no_output_shows_survives() {
    let masked = "INPUT(a, b)\nOUTPUT(y)\nn = NOT(a)\ny = AND(n, b)";
    assert_eq!(stuck_at_verdicts("f.bench", masked, "00\n10"), "ss ssks");
    assert_eq!(stuck_at_verdicts("f.bench", masked, "01\n11"), "kk kksk");
}

#[test]
fn equivalence_is_proved_over_the_whole_circuit() {
    // `y` is `a or (a and b)`. No gate is redundant on its own, and nothing reads `idle`.
    let absorbed = "INPUT(a, b)\nOUTPUT(y)\nn = AND(a, b)\ny = OR(a, n)\nidle = NOT(b)";
    assert_eq!(stuck_at_verdicts("f.bench", absorbed, ""), "ueee uuue ee");
}

#[test]
fn a_net_on_two_pins_has_the_faults_of_each() {
    assert_eq!(stuck_at_verdicts("f.bench", "INPUT(a)\nOUTPUT(y)\ny = AND(a, a)", "0\n1"), "ekek");
    assert_eq!(
        stuck_at_verdicts(
            "f.v",
            "module m(input a, output y); and (y, a, 1'b1); endmodule",
            "0\n1"
        ),
        "kkek"
    );
}

#[test]
fn a_pin_is_forced_wherever_it_stands_in_the_form() {
    let xor = "INPUT(a, b)\nOUTPUT(y)\ny = XOR(a, b)";
    let report = judge("f.bench", xor, "", &[Operator::Force]).run_report.report;
    let (_, gate) = report.conditions().next().unwrap();
    assert_eq!((&*gate.form, gate.mutants.len()), ("((a) b)(a (b))", 4));
    let first = &gate.mutants[0];
    assert_eq!(
        (&*first.form.to_string(), first.node, &first.also[..]),
        ("((()) b)(()(b))", 3, &[6][..])
    );
    assert_eq!((first.location.start.line, first.location.start.column), (3, 9));
}

/// `x0` and `z0` are 1 for only one in 2^40 vectors, and each is followed by more buffers than the
/// local miter has room for. `x0` then reaches an output. `z0` is first combined with `i0`, which is
/// 0 whenever `z0` is 1, so most of its faults are equivalent.
#[test]
fn the_solver_decides_the_mutants_that_no_random_vector_kills() {
    let inputs: Vec<_> = (0..40).map(|input| format!("i{input}")).collect();
    let mut text = format!("INPUT({})\nOUTPUT(y, never)\n", inputs.join(", "));
    for (index, input) in inputs.iter().enumerate() {
        text += &format!("p{index} = {}({input})\n", if index % 2 == 0 { "NOT" } else { "BUFF" });
    }
    let pins = inputs.join(", ").replace('i', "p");
    for (net, end) in [("x", "y = BUFF(x200)"), ("z", "never = AND(z200, i0)")] {
        text += &format!("{net}0 = AND({pins})\n{end}\n");
        for step in 0..200 {
            text += &format!("{net}{} = BUFF({net}{step})\n", step + 1);
        }
    }
    let CircuitResult { run_report, missing_vectors } =
        judge("f.bench", &text, "", &[Operator::Force]);
    assert_eq!(run_report.report.summary.skipped, 0);
    assert_eq!(equivalent_count(&run_report.report, "x0"), 0);
    // Only with its first pin stuck at 1 can `z0` be 1 together with `i0`.
    assert_eq!(equivalent_count(&run_report.report, "z0"), 79);
    // The wide gate needs all pins at 1, and each alone at 0.
    assert_eq!(missing_vectors.len(), 41);
}

#[test]
fn advice_names_the_inputs_that_matter() {
    let report =
        judge("f.bench", ADDER, "000\n011\n101\n100", &[Operator::Force]).run_report.report;
    let mut gaps =
        report.conditions().flat_map(|(_, gate)| gate.open_gaps().map(move |gap| (gate, gap)));
    let (gate, gap) = gaps.find(|(_, gap)| gap.forced == Some(false)).unwrap();
    assert_eq!((&*gate.text, &*gate.function), ("both = AND(a, b)", "cout"));
    assert_eq!(gap.advice.as_deref(), Some("add a case where `a` is 1 and `b` is 1"));
}

#[test]
fn a_vector_that_the_circuit_fails_kills_nothing_and_breaks_the_run() {
    let run_report = judge("f.bench", ADDER, "000 00\n110 11", &Operator::ALL).run_report;
    let first_only = judge("f.bench", ADDER, "000", &Operator::ALL).run_report.report.summary;
    let report = &run_report.report;
    let statuses: Vec<_> = report.cases.iter().map(|case| case.status).collect();
    assert_eq!(statuses, [CaseStatus::Passed, CaseStatus::Failed]);
    assert_eq!(
        (report.summary.killed, report.summary.skipped),
        (first_only.killed, first_only.survived)
    );
    assert!(run_report.failures[0].output.starts_with("v.vec:2:1: `sum` is 0 in the circuit"));
    assert_eq!(Exit::for_failures(&gate(report, Policy::default())), Exit::BuildOrCaseFailed);
}

#[test]
fn ids_do_not_depend_on_the_order_of_the_gates() {
    let reversed: Vec<&str> = ADDER.lines().rev().collect();
    assert_eq!(distinct_mutant_ids(ADDER), distinct_mutant_ids(&reversed.join("\n")));
}
