//! Makes a condition's mutants before they are judged, and its part of the report afterwards.
//!
//! Rust conditions and logic files both use this. Only the judging in between differs.

use std::sync::Arc;

use formt_core::{
    CaseObservation, Change, Digest, Form, Location, MutantResult, OperandObservation, Operator,
    Prover, SkipReason, Verdict, Witness,
};

use crate::advice::{Adviser, Gap};
use crate::allowance::Allowance;
use crate::model::{Case, Condition, FormText, Language, Mutant};
use crate::mutant_id::mutant_id;

/// A condition and its mutants, each of which is proved equivalent or has a witness.
#[derive(Debug)]
pub struct MutatedCondition {
    condition: formt_core::Condition,
    mutants: Vec<ProvedMutant>,
}

/// What a mutant looks like in the user's source.
#[derive(Clone, Debug)]
pub struct MutantText {
    /// Where the changed part is.
    pub location: Location,
    /// That part, before.
    pub original: String,
    /// That part, after.
    pub changed: String,
    /// Code for the whole condition that behaves as the mutant does.
    pub replacement: Option<String>,
}

/// What running the cases showed about one condition.
#[derive(Clone, Debug, Default)]
pub struct ConditionResults<'a> {
    /// All cases. The other fields refer to them by index.
    pub cases: &'a [Case],
    /// The passing cases that evaluate the condition.
    pub reached_by: Vec<usize>,
    /// The operand values that each of those cases had. Only advice uses them, so this may be
    /// empty.
    pub observations: Vec<CaseObservation>,
    /// The result of each of the [`MutatedCondition::killable_mutants`], in the same order.
    pub results: Vec<MutantResult>,
    /// Whether every case ran against every mutant that it could kill.
    pub matrix: bool,
}

#[derive(Debug)]
struct ProvedMutant {
    id: String,
    mutant: formt_core::FormMutant,
    /// `None` if it is equivalent.
    witness: Option<Witness>,
}

impl MutatedCondition {
    /// Makes the mutants of the condition with this `id`, keeps those for which `is_wanted` holds,
    /// and looks for a witness of each.
    pub fn new(
        id: Digest,
        condition: formt_core::Condition,
        operators: &[Operator],
        is_wanted: impl Fn(&formt_core::FormMutant) -> bool,
    ) -> Self {
        let wanted: Vec<_> = condition.mutants(operators).into_iter().filter(is_wanted).collect();
        let changes: Vec<_> = wanted.iter().map(|mutant| mutant.change).collect();
        let witnesses = Prover::new(&condition).witnesses(&changes);
        let mut mutants = Vec::with_capacity(wanted.len());
        for (mutant, witness) in wanted.into_iter().zip(witnesses) {
            let id = mutant_id(id, mutant.change, &mutant.wraps);
            mutants.push(ProvedMutant { id, mutant, witness });
        }
        Self { condition, mutants }
    }

    /// The unmutated condition.
    pub fn condition(&self) -> &formt_core::Condition {
        &self.condition
    }

    /// Whether it has no mutant, not even an equivalent one.
    pub fn is_empty(&self) -> bool {
        self.mutants.is_empty()
    }

    /// The id and the change of each mutant that is not equivalent. These are the ones to judge.
    pub fn killable_mutants(&self) -> impl Iterator<Item = (&str, Change)> {
        self.mutants
            .iter()
            .filter(|proved| proved.witness.is_some())
            .map(|proved| (proved.id.as_str(), proved.mutant.change))
    }

    /// The condition as the report shows it.
    ///
    /// `base` has what the caller knows from the source, such as the id, the location and the text.
    /// This adds the form, the mutants with their verdicts, and the advice.
    pub fn into_report(
        self,
        base: Condition,
        language: Language,
        mut judged: ConditionResults<'_>,
        allowances: &[Allowance],
        text_of: impl Fn(&formt_core::Condition, Change) -> MutantText,
    ) -> Condition {
        let condition = self.condition;
        if condition.is_query() {
            judged.forget_values();
        }
        let ConditionResults { cases, reached_by, observations, results, matrix } = judged;
        let origin = Arc::new((condition.form().clone(), condition.names()));
        let prover = Prover::new(&condition);

        let mut results = results.into_iter();
        let mut mutants = Vec::with_capacity(self.mutants.len());
        let mut gaps = Vec::new();
        for ProvedMutant { id, mutant, witness } in self.mutants {
            let text = text_of(&condition, mutant.change);
            let form = mutated_form(&condition, &origin, mutant.change, &text);
            let Some(witness) = witness else {
                mutants.push(Mutant::from_result(id, mutant, form, text, None, cases));
                continue;
            };
            let mut mutant = Mutant::from_result(id, mutant, form, text, results.next(), cases);
            mutant.witness = Some(prover.values(&witness).into_iter().collect());
            if matrix && !reached_by.is_empty() {
                mutant.kill_share = Some(mutant.killed_by.len() as f64 / reached_by.len() as f64);
            }
            if mutant.verdict.is_gap() {
                let allowance =
                    allowances.iter().find(|allowance| allowance.allows(&base, &mutant));
                mutant.allowed = allowance.map(|allowance| allowance.reason.clone());
                gaps.push(Gap { index: mutants.len(), witness });
            }
            mutants.push(mutant);
        }

        let (tree, operands) = (*origin).clone();
        let form = tree.display(&operands).to_string();
        let mut reported = Condition { form, tree, operands, reached_by, mutants, ..base };
        Adviser::new(&condition, prover, &observations).advise(&mut reported, gaps, language);
        reported
    }
}

impl ConditionResults<'_> {
    /// Drops all claims about the values of operands and outcomes. The probe of an SQL query only
    /// sees that its string is used, and not what the database makes of it.
    fn forget_values(&mut self) {
        for observation in &mut self.observations {
            observation.operands.fill(OperandObservation::default());
        }
        for result in &mut self.results {
            if let MutantResult::Survived { unnoticed_by } = result {
                unnoticed_by.clear();
            }
        }
    }
}

impl Mutant {
    /// The report's entry for `mutant`, with the verdict of `result`. With no result it is
    /// equivalent. The caller adds the witness, and the advice for a gap.
    pub fn from_result(
        id: String,
        mutant: formt_core::FormMutant,
        form: FormText,
        text: MutantText,
        result: Option<MutantResult>,
        cases: &[Case],
    ) -> Self {
        let formt_core::FormMutant { change, deletes, wraps } = mutant;
        let mut reported = Self {
            id,
            operator: change.operator(),
            node: change.node(),
            also: Vec::new(),
            deletes,
            wraps,
            forced: if let Change::Force(_, value) = change { Some(value) } else { None },
            form,
            location: text.location,
            original: text.original,
            changed: text.changed,
            replacement: text.replacement,
            verdict: result.as_ref().map_or(Verdict::Equivalent, MutantResult::verdict),
            cause: result.as_ref().map(MutantResult::cause),
            witness: None,
            advice: None,
            kill_share: None,
            killed_by: Vec::new(),
            unnoticed_by: Vec::new(),
            gives: None,
            obstacle: None,
            allowed: None,
        };
        match result {
            Some(MutantResult::Killed { by, .. }) => reported.killed_by = by,
            Some(MutantResult::Survived { unnoticed_by }) => reported.unnoticed_by = unnoticed_by,
            Some(MutantResult::Skipped(reason)) => {
                reported.advice = Some(advice_for_skipped(&reason, cases));
            }
            _ => {}
        }
        reported
    }
}

/// The form of the mutant that `change` makes. `origin` is the form and operand names of
/// `condition`.
fn mutated_form(
    condition: &formt_core::Condition,
    origin: &Arc<(Form, Vec<String>)>,
    change: Change,
    text: &MutantText,
) -> FormText {
    let Change::Boundary(_) = change else {
        return FormText::Derived { origin: Arc::clone(origin), change };
    };
    // Moving a boundary keeps the form's shape, and only changes the text of one operand.
    let (form, names) = &**origin;
    let mut names = names.clone();
    names[condition.operand_range(change).start].clone_from(&text.changed);
    FormText::Written(form.display(&names).to_string())
}

/// What the user can do so that a skipped mutant gets judged.
fn advice_for_skipped(reason: &SkipReason, cases: &[Case]) -> String {
    match reason {
        SkipReason::UnreliableCase(case) => format!("make `{}` pass every time", cases[*case].name),
        SkipReason::Leftovers(case) => {
            format!("let `{}` clear up before it starts", cases[*case].name)
        }
        SkipReason::UnprobedProgram(program) => format!(
            "`{program}` has no probes, or cannot reach formt; \
             start programs by `CARGO_BIN_EXE_<name>`"
        ),
        SkipReason::WritesToProject(path) => format!("reach `{path}` from the package's folder"),
        SkipReason::BuildTime => "the build would have to run again to judge it".to_owned(),
        SkipReason::Constant => "allow more rebuilds, with `--rebuilds`".to_owned(),
        SkipReason::NotJudged => "run again".to_owned(),
        SkipReason::Undecided => "check the part of the circuit around it on its own".to_owned(),
    }
}
