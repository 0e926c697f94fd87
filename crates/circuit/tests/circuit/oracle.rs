//! Checks every verdict, witness and suggested vector on random circuits against a naive simulator.

use formt_circuit::{Circuit, CircuitResult, InputVector, TestVectors, VectorFormat};
use formt_core::notation::{Names, parse_form};
use formt_core::{Operator, Verdict};
use formt_report::{Assignment, Condition, Mutant};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::random_design::{InjectedFault, RandomDesign, net_index, random_designs};
use crate::support::{all_vectors, parse_circuit};

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 96,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_verdict_witness_and_missing_vector_agrees_with_a_naive_simulator(
        design in random_designs(),
        // Either very few vectors, or about as many as fill one or two rounds of 64 lanes.
        chosen_vectors in prop_oneof![vec(any::<Index>(), 0..4), vec(any::<Index>(), 60..140)],
    ) {
        check_design(&design, &chosen_vectors);
    }
}

fn check_design(design: &RandomDesign, chosen_vectors: &[Index]) {
    let circuit = parse_circuit(design.file_name(), &design.netlist());
    let all = all_vectors(design.input_count);
    let given: Vec<_> = chosen_vectors.iter().map(|index| index.get(&all).clone()).collect();
    let mut rows = String::new();
    for vector in &given {
        rows += &format!("{} {}\n", bit_string(vector), bit_string(&design.simulate(vector, None)));
    }

    let CircuitResult { run_report, missing_vectors } = judge(&circuit, "f.vec", &rows);
    let report = &run_report.report;
    assert!(run_report.failures.is_empty() && report.is_consistent());
    assert_eq!(report.summary.conditions, design.gates.len());

    let oracle = VerdictOracle {
        design,
        unmutated_outputs: all.iter().map(|vector| design.simulate(vector, None)).collect(),
        all: &all,
        given: &given,
        missing: &missing_vectors,
    };
    // The report has the gates in the order of the file, which is the reverse of the design's.
    for ((_, condition), gate) in report.conditions().zip((0..design.gates.len()).rev()) {
        oracle.check_gate(gate, condition);
    }

    // With the missing vectors added, in any format, only the equivalent mutants are left.
    let complete = [&given[..], &missing_vectors[..]].concat();
    for (format, name) in [
        (VectorFormat::Atalanta, "f.test"),
        (VectorFormat::Table(','), "f.csv"),
        (VectorFormat::Bare, "f.vec"),
    ] {
        let text = format.write(&circuit, &complete);
        let counts = judge(&circuit, name, &text).run_report.report.summary;
        assert_eq!(counts.killed, counts.mutants - report.summary.equivalent, "{text}");
    }
}

/// Knows the right answer for each mutant of a design, by trying all vectors.
struct VerdictOracle<'a> {
    design: &'a RandomDesign,
    all: &'a [InputVector],
    /// One for each of `all`.
    unmutated_outputs: Vec<Vec<bool>>,
    given: &'a [InputVector],
    missing: &'a [InputVector],
}

impl VerdictOracle<'_> {
    fn check_gate(&self, gate: usize, condition: &Condition) {
        let mut stuck_at_faults = Vec::new();
        for mutant in &condition.mutants {
            let killers = self.killers(gate, &fault_from_form(mutant));
            if let Some(value) = mutant.forced {
                // The reported form has to be that of the pin which the mutant's location points at.
                let pin = pin_at_location(condition, mutant);
                let pin_killers = self.killers(gate, &InjectedFault::StuckAt { pin, value });
                assert_eq!(killers, pin_killers, "{mutant:?}");
                stuck_at_faults.push((pin, value));
            }
            self.check_mutant(condition, mutant, &killers);
        }

        // Each pin has exactly its two faults.
        stuck_at_faults.sort_unstable();
        let pins = 0..self.design.gates[gate].pins.len();
        let expected: Vec<_> = pins.flat_map(|pin| [(pin, false), (pin, true)]).collect();
        assert_eq!(stuck_at_faults, expected);
    }

    fn check_mutant(&self, condition: &Condition, mutant: &Mutant, killers: &[&InputVector]) {
        let first_killer = self.given.iter().position(|vector| killers.contains(&vector));
        let verdict = match first_killer {
            Some(_) => Verdict::Killed,
            None if killers.is_empty() => Verdict::Equivalent,
            None if self.given.is_empty() => Verdict::Unreached,
            None => Verdict::Survived,
        };
        assert_eq!(mutant.verdict, verdict);
        assert_eq!(mutant.killed_by, first_killer.as_slice());
        assert_eq!(mutant.witness.is_none(), killers.is_empty());

        let mut suggestions = condition.suggestions.iter();
        let suggestion = suggestions.position(|suggestion| suggestion.kills.contains(&mutant.id));
        assert_eq!(suggestion.is_some(), verdict.is_gap());
        let suggested_case = suggestion.map(|index| &condition.suggested_cases[index]);
        // Any vector that agrees with the witness, or with the suggested case, kills the mutant.
        for assignment in mutant.witness.iter().chain(suggested_case) {
            for vector in self.all.iter().filter(|vector| agrees(vector, assignment)) {
                assert!(killers.contains(&vector));
            }
        }
        if verdict.is_gap() {
            assert!(self.missing.iter().any(|vector| killers.contains(&vector)));
        }
    }

    /// All vectors on which `fault` in the gate with the index `gate` changes an output.
    fn killers(&self, gate: usize, fault: &InjectedFault) -> Vec<&InputVector> {
        let mut killers = Vec::new();
        for (vector, unmutated) in self.all.iter().zip(&self.unmutated_outputs) {
            if self.design.simulate(vector, Some((gate, fault))) != *unmutated {
                killers.push(vector);
            }
        }
        killers
    }
}

fn judge(circuit: &Circuit, file_name: &str, vectors: &str) -> CircuitResult {
    circuit.judge(&TestVectors::parse(circuit, file_name, vectors).unwrap(), &Operator::ALL)
}

/// The index of the pin that a stuck-at fault's location points at, found by counting those before it.
fn pin_at_location(condition: &Condition, mutant: &Mutant) -> usize {
    let text_before = &condition.excerpt[..mutant.location.start.column - 1];
    let once_for_each_pin = if text_before.starts_with(".names") { " n" } else { "," };
    text_before.matches(once_for_each_pin).count()
}

/// The mutant as the report writes its form.
fn fault_from_form(mutant: &Mutant) -> InjectedFault {
    let mut names = Names::default();
    let form = parse_form(&mutant.form.to_string(), &mut names).unwrap();
    InjectedFault::NewForm { form, nets: names.iter().map(|name| net_index(name)).collect() }
}

fn agrees(vector: &[bool], assignment: &Assignment) -> bool {
    assignment.iter().all(|(name, value)| vector[net_index(name)] == value)
}

fn bit_string(bits: &[bool]) -> String {
    bits.iter().map(|&bit| if bit { '1' } else { '0' }).collect()
}
