//! Judges a circuit, by running the steps in order.

use formt_core::Operator;
use formt_report::{Report, RunReport};

use super::cases::check_vectors;
use super::kills::find_first_kills;
use super::mutants::{CircuitMutants, GateMutantStatus};
use super::pack::pack_vectors;
use super::report::build_spec;
use super::search::{SolverBudget, search_witnesses};
use crate::circuit::{Circuit, InputVector};
use crate::simulator::Simulator;
use crate::vectors::TestVectors;

/// The result of judging a circuit by its vectors.
#[derive(Debug)]
pub struct CircuitResult {
    /// The report, and the vectors whose expected outputs the circuit does not give.
    pub run_report: RunReport,
    /// A few new vectors that together kill every mutant that survived or was unreached.
    pub missing_vectors: Vec<InputVector>,
}

impl Circuit {
    /// Makes each gate's mutants, and judges them by `vectors`. A mutant is killed when a primary
    /// output changes, and equivalent when no input can change one.
    pub fn judge(&self, vectors: &TestVectors, operators: &[Operator]) -> CircuitResult {
        self.judge_with_budget(vectors, operators, SolverBudget::FULL)
    }

    fn judge_with_budget(
        &self,
        vectors: &TestVectors,
        operators: &[Operator],
        budget: SolverBudget,
    ) -> CircuitResult {
        let mutants = CircuitMutants::new(self, operators);
        let simulator = &mut Simulator::new(self);
        let checked = check_vectors(self, simulator, &vectors.rows);

        let mut statuses = vec![GateMutantStatus::Undecided; mutants.all.len()];
        let mut alive: Vec<usize> = (0..mutants.all.len()).collect();
        let given: Vec<_> =
            checked.passing.iter().map(|&case| &vectors.rows[case].inputs).collect();
        find_first_kills(&mutants, simulator, &given, &mut alive, |vector, kill| {
            let case = checked.passing[vector];
            statuses[kill.mutant] = GateMutantStatus::Killed { case, witness: kill.witness };
        });

        let searched = search_witnesses(&mutants, simulator, alive.clone(), budget);
        for &mutant in &searched.equivalent {
            statuses[mutant] = GateMutantStatus::Equivalent;
        }
        alive.retain(|mutant| !searched.equivalent.contains(mutant));

        let missing_vectors = pack_vectors(&mutants, simulator, searched.killable);
        let added: Vec<_> = missing_vectors.iter().collect();
        find_first_kills(&mutants, simulator, &added, &mut alive, |missing_vector, kill| {
            statuses[kill.mutant] =
                GateMutantStatus::Missed { missing_vector, witness: kill.witness };
        });

        let spec = build_spec(&mutants, &statuses, &checked, &missing_vectors);
        let report = Report {
            cases: checked.cases,
            warnings: vectors.warnings.clone(),
            ..Report::new(vec![spec])
        };
        CircuitResult {
            run_report: RunReport { report, failures: checked.failures },
            missing_vectors,
        }
    }
}

#[cfg(test)]
mod tests {
    use formt_core::{Cause, Verdict};

    use super::*;
    use crate::read::NetlistFormat;

    /// Judges `a OR NOT a` with its first pin stuck at 1. That mutant is equivalent, but 200 buffers
    /// hide the reason from a proof that looks only at nearby gates.
    fn judge_distant_redundancy(budget: SolverBudget) -> (Verdict, Option<Cause>) {
        let chain: String = (0..200).map(|net| format!("n{} = BUFF(n{net})\n", net + 1)).collect();
        let text = format!("INPUT(a)\nOUTPUT(y)\nn0 = NOT(a)\n{chain}y = OR(a, n200)");
        let circuit = Circuit::parse(NetlistFormat::Bench, "f.bench", &text).unwrap();
        let result = circuit.judge_with_budget(&TestVectors::default(), &[Operator::Force], budget);
        let (_, or_gate) = result.run_report.report.conditions().last().unwrap();
        (or_gate.mutants[0].verdict, or_gate.mutants[0].cause)
    }

    #[test]
    fn a_mutant_on_which_the_solver_gives_up_is_skipped() {
        assert_eq!(
            judge_distant_redundancy(SolverBudget { remaining: 0 }),
            (Verdict::Skipped, Some(Cause::Undecided))
        );
        assert_eq!(judge_distant_redundancy(SolverBudget::FULL), (Verdict::Equivalent, None));
    }
}
