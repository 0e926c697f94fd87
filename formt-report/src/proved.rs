//! A condition's part of the report, from its proofs to its suggested cases. Rust and logic share
//! all of it but the judging in between.

use std::sync::Arc;

use formt_core::{Change, Digest, Doubt, Location, Operator, Prover, Ruling, Verdict, Witness};

use crate::model::{Case, Condition, Language, Mutant, Suggestion};
use crate::values::FormText;

/// A condition and its mutants, each of which is proved equivalent or has a witness.
#[derive(Debug)]
pub struct Proved {
    condition: formt_core::Condition,
    mutants: Vec<Candidate>,
}

#[derive(Debug)]
struct Candidate {
    id: String,
    mutant: formt_core::Mutant,
    /// `None` if it is equivalent.
    witness: Option<Witness>,
}

/// A mutant in the words of its source.
#[derive(Clone, Debug)]
pub struct Wording {
    /// Where the changed part is.
    pub location: Location,
    /// That part, before.
    pub original: String,
    /// That part, after.
    pub changed: String,
    /// Code for the whole condition that behaves as the mutant does.
    pub replacement: Option<String>,
}

/// What the cases made of one condition.
#[derive(Clone, Debug)]
pub struct Judged<'a> {
    /// The cases that the indexes stand for.
    pub cases: &'a [Case],
    /// The passing cases that evaluate the condition.
    pub reached_by: Vec<usize>,
    /// One for each of [`Proved::true_mutants`].
    pub rulings: Vec<Ruling>,
    /// Every case ran against every mutant that it could kill.
    pub matrix: bool,
}

impl Proved {
    /// Makes and proves those mutants of the condition `id` that are `wanted`.
    pub fn new(
        id: Digest,
        condition: formt_core::Condition,
        operators: &[Operator],
        wanted: impl Fn(&formt_core::Mutant) -> bool,
    ) -> Self {
        let mutants: Vec<_> = condition.mutants(operators).into_iter().filter(wanted).collect();
        let changes: Vec<_> = mutants.iter().map(|mutant| mutant.change).collect();
        let witnesses = Prover::new(&condition).witnesses(&changes);
        let candidate = |(mutant, witness): (formt_core::Mutant, _)| Candidate {
            id: mutant_id(id, mutant.change, &mutant.wraps),
            mutant,
            witness,
        };
        Self { condition, mutants: mutants.into_iter().zip(witnesses).map(candidate).collect() }
    }

    /// The condition.
    pub fn condition(&self) -> &formt_core::Condition {
        &self.condition
    }

    /// Whether it has no mutant, not even an equivalent one.
    pub fn is_empty(&self) -> bool {
        self.mutants.is_empty()
    }

    /// The id and the change of each mutant that is not equivalent.
    pub fn true_mutants(&self) -> impl Iterator<Item = (&str, Change)> {
        let open = self.mutants.iter().filter(|candidate| candidate.witness.is_some());
        open.map(|candidate| (candidate.id.as_str(), candidate.mutant.change))
    }

    /// The condition as the report has it. `heading` has its id, its place and its text.
    pub fn report(
        self,
        heading: Condition,
        language: Language,
        judged: Judged<'_>,
        word: impl Fn(&formt_core::Condition, Change) -> Wording,
    ) -> Condition {
        let Self { condition, mutants: candidates } = self;
        let Judged { cases, reached_by, rulings, matrix } = judged;
        let origin = Arc::new((condition.form().clone(), condition.names()));
        let mut prover = Prover::new(&condition);
        let (mut rulings, mut mutants, mut gaps) = (rulings.into_iter(), Vec::new(), Vec::new());
        for Candidate { id, mutant, witness } in candidates {
            let change = mutant.change;
            let Wording { location, original, changed, replacement } = word(&condition, change);
            let form = match change {
                Change::Boundary(_) => {
                    let mut names = origin.1.clone();
                    names[condition.places(change).start].clone_from(&changed);
                    FormText::Written(origin.0.display(&names).to_string())
                }
                _ => FormText::Derived { origin: Arc::clone(&origin), change },
            };
            let ruling = witness.as_ref().and_then(|_| rulings.next());
            let verdict = ruling.as_ref().map_or(Verdict::Equivalent, Ruling::verdict);
            gaps.extend(verdict.is_gap().then_some((mutants.len(), change)));
            let when = || witness.as_ref().map(|one| prover.describe(one)).unwrap_or_default();
            let (cause, advice) = (
                ruling.as_ref().map(Ruling::cause),
                ruling.as_ref().and_then(|ruling| advice(ruling, cases, when)),
            );
            let (killed_by, unnoticed_by) = match ruling {
                Some(Ruling::Killed { by, .. }) => (by, Vec::new()),
                Some(Ruling::Survived { unnoticed_by }) => (Vec::new(), unnoticed_by),
                _ => Default::default(),
            };
            let has_share = matrix && witness.is_some() && !reached_by.is_empty();
            mutants.push(Mutant {
                id,
                operator: change.operator(),
                node: change.node(),
                deletes: mutant.deletes,
                wraps: mutant.wraps,
                forced: if let Change::Force(_, value) = change { Some(value) } else { None },
                form,
                location,
                original,
                changed,
                replacement,
                verdict,
                cause,
                witness: witness.map(|witness| prover.values(&witness).into_iter().collect()),
                advice,
                kill_share: has_share.then(|| killed_by.len() as f64 / reached_by.len() as f64),
                killed_by,
                unnoticed_by,
            });
        }

        let (mut suggested_cases, mut suggestions) = (Vec::new(), Vec::new());
        for case in prover.suggest(&Vec::from_iter(gaps.iter().map(|&(_, change)| change))) {
            // A logic case needs every variable to have an outcome. A Rust case needs what matters.
            let values = if language == Language::Logic { &case.complete } else { &case.witness };
            suggested_cases.push(prover.values(values).into_iter().collect());
            let kills = case.kills.iter().map(|&gap| mutants[gaps[gap].0].id.clone()).collect();
            suggestions.push(Suggestion { when: prover.describe(&case.witness), kills });
        }
        let (tree, operands) = (*origin).clone();
        let form = tree.display(&operands).to_string();
        Condition {
            form,
            tree,
            operands,
            reached_by,
            suggested_cases,
            suggestions,
            mutants,
            ..heading
        }
    }
}

/// What to do about a mutant. `when` puts its witness into words.
fn advice(ruling: &Ruling, cases: &[Case], when: impl Fn() -> String) -> Option<String> {
    let is_unnoticed = match ruling {
        Ruling::Killed { .. } => return None,
        Ruling::Skipped(doubt) => return Some(remedy(doubt, cases)),
        Ruling::Survived { unnoticed_by } => !unnoticed_by.is_empty(),
        Ruling::Unreached => false,
    };
    Some(match (is_unnoticed, when().as_str()) {
        (true, "") => "assert on what this condition decides".to_owned(),
        (true, when) => format!("assert on what this condition decides when {when}"),
        (false, "") => "add a case that depends on this condition".to_owned(),
        (false, when) => format!("add a case where {when}"),
    })
}

fn remedy(doubt: &Doubt, cases: &[Case]) -> String {
    match doubt {
        Doubt::UnreliableCase(case) => format!("make `{}` pass every time", cases[*case].name),
        Doubt::Leftovers(case) => format!("let `{}` clear up before it starts", cases[*case].name),
        Doubt::UnprobedProgram(program) => {
            format!(
                "`{program}` has no probes, or cannot reach formt; start programs by `CARGO_BIN_EXE_<name>`"
            )
        }
        Doubt::WritesToProject(path) => format!("reach `{path}` from the package's folder"),
        Doubt::BuildTime => "the build would have to run again to judge it".to_owned(),
        Doubt::Constant => "allow more rebuilds, with `--rebuilds`".to_owned(),
    }
}

/// The id of a mutant of the condition with the id `condition`. It is the same whether `delete` or
/// `wrap` stands for the mutant.
pub fn mutant_id(condition: Digest, change: Change, wraps: &[usize]) -> String {
    let change = match change {
        Change::Delete(node) | Change::Wrap(node) => {
            format!("negate {}", wraps.first().unwrap_or(&node))
        }
        Change::Force(node, value) => format!("force {node} {value}"),
        Change::Boundary(node) => format!("boundary {node}"),
    };
    condition.and(change).id()
}
