//! A condition's part of the report, from its proofs to its suggested cases. Rust and logic share
//! all of it but the judging in between.

use std::sync::Arc;

use formt_core::{
    CaseObservation, Change, Digest, Location, MutantResult, OperandObservation, Operator, Prover,
    SkipReason, Verdict, Witness,
};

use crate::advice::{Adviser, Gap};
use crate::allowance::Allowance;
use crate::model::{Case, Condition, Language, Mutant};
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
#[derive(Clone, Debug, Default)]
pub struct Judged<'a> {
    /// The cases that the indexes stand for.
    pub cases: &'a [Case],
    /// The passing cases that evaluate the condition.
    pub reached_by: Vec<usize>,
    /// What each of those saw of it, if it has a gap and that is known.
    pub sightings: Vec<CaseObservation>,
    /// One for each of [`Proved::true_mutants`].
    pub rulings: Vec<MutantResult>,
    /// Every case ran against every mutant that it could kill.
    pub matrix: bool,
}

impl Judged<'_> {
    /// The probe of a query sees when its string is used, and nothing of what the database decides.
    fn without_outcomes(mut self) -> Self {
        self.sightings.iter_mut().for_each(|one| one.operands.fill(OperandObservation::default()));
        for ruling in &mut self.rulings {
            if let MutantResult::Survived { unnoticed_by } = ruling {
                unnoticed_by.clear();
            }
        }
        self
    }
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
        allowances: &[Allowance],
        word: impl Fn(&formt_core::Condition, Change) -> Wording,
    ) -> Condition {
        let Self { condition, mutants: candidates } = self;
        let judged = if condition.is_query() { judged.without_outcomes() } else { judged };
        let Judged { cases, reached_by, sightings, rulings, matrix } = judged;
        let origin = Arc::new((condition.form().clone(), condition.names()));
        let prover = Prover::new(&condition);
        let (mut rulings, mut mutants, mut gaps) = (rulings.into_iter(), Vec::new(), Vec::new());
        for Candidate { id, mutant, witness } in candidates {
            let change = mutant.change;
            let wording = word(&condition, change);
            let form = match change {
                Change::Boundary(_) => {
                    let mut names = origin.1.clone();
                    names[condition.places(change).start].clone_from(&wording.changed);
                    FormText::Written(origin.0.display(&names).to_string())
                }
                _ => FormText::Derived { origin: Arc::clone(&origin), change },
            };
            let ruling = witness.as_ref().and_then(|_| rulings.next());
            let mut mutant = Mutant::ruled(id, mutant, form, wording, ruling, cases);
            mutant.witness = witness.as_ref().map(|one| prover.values(one).into_iter().collect());
            if matrix && witness.is_some() && !reached_by.is_empty() {
                mutant.kill_share = Some(mutant.killed_by.len() as f64 / reached_by.len() as f64);
            }
            if let Some(witness) = witness.filter(|_| mutant.verdict.is_gap()) {
                let allowance = allowances.iter().find(|one| one.allows(&heading, &mutant));
                mutant.allowed = allowance.map(|one| one.reason.clone());
                gaps.push(Gap { index: mutants.len(), witness });
            }
            mutants.push(mutant);
        }

        let (tree, operands) = (*origin).clone();
        let form = tree.display(&operands).to_string();
        let mut report = Condition { form, tree, operands, reached_by, mutants, ..heading };
        Adviser::new(&condition, prover, &sightings).advise(&mut report, gaps, language);
        report
    }
}

impl Mutant {
    /// `mutant` with the verdict of `ruling`, or equivalent if there is none. It has no witness yet.
    pub fn ruled(
        id: String,
        mutant: formt_core::Mutant,
        form: FormText,
        wording: Wording,
        ruling: Option<MutantResult>,
        cases: &[Case],
    ) -> Self {
        let formt_core::Mutant { change, deletes, wraps } = mutant;
        let Wording { location, original, changed, replacement } = wording;
        let verdict = ruling.as_ref().map_or(Verdict::Equivalent, MutantResult::verdict);
        let cause = ruling.as_ref().map(MutantResult::cause);
        let advice = match &ruling {
            Some(MutantResult::Skipped(doubt)) => Some(remedy(doubt, cases)),
            _ => None,
        };
        let (killed_by, unnoticed_by) = match ruling {
            Some(MutantResult::Killed { by, .. }) => (by, Vec::new()),
            Some(MutantResult::Survived { unnoticed_by }) => (Vec::new(), unnoticed_by),
            _ => Default::default(),
        };
        Self {
            id,
            operator: change.operator(),
            node: change.node(),
            also: Vec::new(),
            deletes,
            wraps,
            forced: if let Change::Force(_, value) = change { Some(value) } else { None },
            form,
            location,
            original,
            changed,
            replacement,
            verdict,
            cause,
            witness: None,
            advice,
            kill_share: None,
            killed_by,
            unnoticed_by,
            gives: None,
            obstacle: None,
            allowed: None,
        }
    }
}

fn remedy(doubt: &SkipReason, cases: &[Case]) -> String {
    match doubt {
        SkipReason::UnreliableCase(case) => format!("make `{}` pass every time", cases[*case].name),
        SkipReason::Leftovers(case) => {
            format!("let `{}` clear up before it starts", cases[*case].name)
        }
        SkipReason::UnprobedProgram(program) => {
            format!(
                "`{program}` has no probes, or cannot reach formt; start programs by `CARGO_BIN_EXE_<name>`"
            )
        }
        SkipReason::WritesToProject(path) => format!("reach `{path}` from the package's folder"),
        SkipReason::BuildTime => "the build would have to run again to judge it".to_owned(),
        SkipReason::Constant => "allow more rebuilds, with `--rebuilds`".to_owned(),
        SkipReason::NotJudged => "run again".to_owned(),
        SkipReason::Undecided => "check the part of the circuit around it on its own".to_owned(),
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
