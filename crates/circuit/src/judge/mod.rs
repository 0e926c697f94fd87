//! From a circuit and its vectors to verdicts, and to the vectors that are missing.

mod miter;
mod mutants;
mod pack;
mod report;
mod search;
mod solver;

use std::rc::Rc;

use formt_core::{CaseStatus, Operator};
use formt_report::words::{code, list};
use formt_report::{Case, Failure, Outcome, Place, Report, Trouble};

use crate::circuit::{Circuit, Vector};
use crate::simulator::{LANES, Simulator, Witness};
use crate::vectors::{Row, Vectors};
use mutants::Mutants;
use search::Patience;

/// So many failing vectors are explained, and so many wrong outputs of each.
const MOST_TOLD: usize = 10;

/// What vectors made of a circuit.
#[derive(Debug)]
pub struct Judgement {
    /// The report, and the vectors whose expected outputs the circuit does not give.
    pub outcome: Outcome,
    /// A few vectors that kill every mutant that survived or was unreached.
    pub missing: Vec<Vector>,
}

/// What became of a mutant.
#[derive(Clone)]
enum Fate {
    /// The case with this index is the first to kill it.
    Killed(usize, Rc<Witness>),
    /// No case kills it, but the missing vector with this index would.
    Missed(usize, Rc<Witness>),
    Equivalent,
    Undecided,
}

impl Circuit {
    /// Makes each gate's mutants, and judges them by `vectors`. A mutant is killed when a primary
    /// output changes, and equivalent when no input can change one.
    pub fn judge(&self, vectors: &Vectors, operators: &[Operator]) -> Judgement {
        self.judge_within(vectors, operators, Patience::FULL)
    }

    fn judge_within(
        &self,
        vectors: &Vectors,
        operators: &[Operator],
        patience: Patience,
    ) -> Judgement {
        let mutants = Mutants::new(self, operators);
        let simulator = &mut Simulator::new(self);
        let (cases, failures) = self.check(simulator, &vectors.rows);
        let passing: Vec<_> =
            (0..cases.len()).filter(|&case| cases[case].status == CaseStatus::Passed).collect();

        let mut fates = vec![Fate::Undecided; mutants.all.len()];
        let mut open = (0..fates.len()).collect();
        let given: Vec<_> = passing.iter().map(|&case| &vectors.rows[case].inputs).collect();
        first_kills(&mutants, simulator, &given, &mut open, |mutant, vector, witness| {
            fates[mutant] = Fate::Killed(passing[vector], witness);
        });

        let findings = search::search(&mutants, simulator, open.clone(), patience);
        findings.equivalent.iter().for_each(|&mutant| fates[mutant] = Fate::Equivalent);
        open.retain(|mutant| !findings.equivalent.contains(mutant));
        let missing = pack::pack(&mutants, simulator, findings.killable);
        let added = Vec::from_iter(&missing);
        first_kills(&mutants, simulator, &added, &mut open, |mutant, vector, witness| {
            fates[mutant] = Fate::Missed(vector, witness);
        });

        let spec = report::spec(&mutants, &fates, &cases, &passing, &missing);
        let warnings = vectors.warnings.clone();
        let report = Report { cases, warnings, ..Report::new(vec![spec]) };
        Judgement { outcome: Outcome { report, failures }, missing }
    }

    /// Each row as a case, and why the first few that fail do.
    fn check(&self, simulator: &mut Simulator<'_>, rows: &[Row]) -> (Vec<Case>, Vec<Failure>) {
        let (mut cases, mut failures) = (Vec::with_capacity(rows.len()), Vec::new());
        for block in rows.chunks(LANES) {
            simulator.load(block.iter().map(|row| &row.inputs));
            for (lane, row) in block.iter().enumerate() {
                let objection = self.objection(row, &simulator.response(lane));
                let status =
                    if objection.is_some() { CaseStatus::Failed } else { CaseStatus::Passed };
                let place = Some(Place { file: row.file.to_string(), line: row.position.line });
                cases.push(Case { name: row.name.clone(), status, place });
                if let Some(output) = objection.filter(|_| failures.len() < MOST_TOLD) {
                    failures.push(Failure {
                        name: row.name.clone(),
                        trouble: Trouble::Fails,
                        output,
                    });
                }
            }
        }
        let failed = cases.iter().filter(|case| case.status == CaseStatus::Failed).count();
        if let Some(last) = failures.last_mut().filter(|_| failed > MOST_TOLD) {
            last.output += &format!(
                "\n{failed} vectors fail in all; check that they are for this circuit, with its \
                 inputs and outputs in its order"
            );
        }
        (cases, failures)
    }

    /// Why the circuit fails `row`, to which it gives `response`, if it does.
    fn objection(&self, row: &Row, response: &[bool]) -> Option<String> {
        let outputs = self.outputs.iter().zip(response).zip(&row.expected);
        let wrong = outputs.filter(|&((_, &actual), &expected)| expected == Some(!actual));
        let told: Vec<_> = (wrong.take(MOST_TOLD))
            .map(|((&net, &actual), _)| {
                format!("{} is {}", code(&self.names[net]), u8::from(actual))
            })
            .collect();
        (!told.is_empty()).then(|| {
            format!(
                "{}:{}:{}: {} in the circuit, and this vector expects the opposite; correct one of them",
                row.file,
                row.position.line,
                row.position.column,
                list(told)
            )
        })
    }
}

/// Takes out of `prey` those that `vectors` kill, and tells `each` of the first vector that does.
fn first_kills(
    mutants: &Mutants<'_>,
    simulator: &mut Simulator<'_>,
    vectors: &[&Vector],
    prey: &mut Vec<usize>,
    mut each: impl FnMut(usize, usize, Rc<Witness>),
) {
    for (first, block) in (0..).step_by(LANES).zip(vectors.chunks(LANES)) {
        simulator.load(block.iter().copied());
        for catch in mutants.catch(simulator, prey) {
            each(catch.mutant, first + catch.lanes.trailing_zeros() as usize, catch.witness);
        }
    }
}

#[cfg(test)]
mod tests {
    use formt_core::{Cause, Verdict};

    use super::*;
    use crate::Netlist;

    #[test]
    fn a_mutant_on_which_the_solver_gives_up_is_skipped() {
        // `y` is always 1, for a reason that is too far away for a local proof.
        let chain: String = (0..200).map(|net| format!("n{} = BUFF(n{net})\n", net + 1)).collect();
        let text = format!("INPUT(a)\nOUTPUT(y)\nn0 = NOT(a)\n{chain}y = OR(a, n200)");
        let circuit = Circuit::parse(Netlist::Bench, "f.bench", &text).unwrap();
        let stuck_at_1 = |patience| {
            let judgement = circuit.judge_within(&Vectors::default(), &[Operator::Force], patience);
            let (_, or) = judgement.outcome.report.conditions().last().unwrap();
            (or.mutants[0].verdict, or.mutants[0].cause)
        };
        assert_eq!(stuck_at_1(Patience(0)), (Verdict::Skipped, Some(Cause::Undecided)));
        assert_eq!(stuck_at_1(Patience::FULL), (Verdict::Equivalent, None));
    }
}
