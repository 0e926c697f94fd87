//! A circuit as a spec of the report, with a condition for each gate.

use std::collections::BTreeMap;
use std::sync::Arc;

use formt_core::{Cause, Digest, Kind, MutantResult, SkipReason};
use formt_report::words::{code, list};
use formt_report::{
    Case, CaseStatus, Condition, FormText, Language, Mutant, Spec, Suggestion, Wording, mutant_id,
};

use super::Fate;
use super::mutants::{GateMutant, Mutants, condition, pin_names, pins_by_node, shown};
use crate::circuit::{Circuit, Net, Vector, digits};
use crate::simulator::Witness;

/// Every vector reaches every gate. All gates together list at most about so many.
const MOST_REACHES: usize = 1_000_000;

/// Advice names up to so many inputs. Where more matter, it gives a whole vector.
const MOST_NAMED: usize = 8;

/// A wider vector is too long for advice.
const MOST_DIGITS: usize = 300;

/// `fates` are those of `mutants`, and `passing` are indexes into `cases`.
pub(super) fn spec(
    mutants: &Mutants<'_>,
    fates: &[Fate],
    cases: &[Case],
    passing: &[usize],
    missing: &[Vector],
) -> Spec {
    let circuit = mutants.circuit;
    let reporter = Reporter {
        circuit,
        cases,
        reached_by: &passing[..passing.len().min(MOST_REACHES / circuit.gates.len())],
        failed: cases.iter().position(|case| case.status == CaseStatus::Failed),
        missing,
        suggested: missing.iter().map(|it| Witness::new(it.iter().copied().enumerate())).collect(),
        outputs: nearest_outputs(circuit),
    };
    let judged: Vec<_> = mutants.all.iter().zip(fates).collect();
    let by_gate = judged.chunk_by(|(one, _), (other, _)| one.net == other.net);
    let mut conditions: Vec<_> = by_gate.map(|own| reporter.gate(own)).collect();
    conditions.sort_by_key(|condition| condition.location);
    Spec {
        name: circuit.name.clone(),
        language: Language::Logic,
        package: None,
        file: circuit.file.clone(),
        conditions,
    }
}

struct Reporter<'a> {
    circuit: &'a Circuit,
    cases: &'a [Case],
    reached_by: &'a [usize],
    /// The first case that fails unmutated.
    failed: Option<usize>,
    missing: &'a [Vector],
    /// The same vectors, ready to be named.
    suggested: Vec<Witness>,
    /// For each net, the output under which its gate is listed.
    outputs: Vec<Option<Net>>,
}

impl Reporter<'_> {
    /// The condition that has the `judged` mutants.
    fn gate(&self, judged: &[(&GateMutant, &Fate)]) -> Condition {
        let (circuit, net) = (self.circuit, judged[0].0.net);
        let gate = circuit.gate(net);
        let (form, names) = (shown(gate), pin_names(circuit, gate));
        let (own, pins) = (condition(circuit, gate, &form), pins_by_node(&form));
        let brackets = form.display(&names).to_string();
        let id = Digest::of(&circuit.name).and(&*circuit.names[net]).and(&brackets);
        let origin = Arc::new((own.form().clone(), own.names()));
        let leaves: Vec<_> = pins.iter().flatten().collect();

        let mut mutants = Vec::with_capacity(judged.len());
        for &(one, fate) in judged {
            let change = one.mutant.change;
            let is_also = |&node: &usize| pins[node] == pins[change.node()];
            let also: Vec<_> = match one.stuck {
                Some(_) => (change.node() + 1..pins.len()).filter(is_also).collect(),
                None => Vec::new(),
            };
            let text = match also[..] {
                [] => FormText::Derived { origin: Arc::clone(&origin), change },
                _ => FormText::Written(one.apply(&form).display(&names).to_string()),
            };
            let location = match leaves[own.places(change)] {
                [&pin] => gate.pins[pin].location,
                _ => gate.location,
            };
            let (original, changed) = own.retranslate(change);
            let wording = Wording { location, original, changed, replacement: None };
            let (id, ruling) = (mutant_id(id, change, &one.mutant.wraps), self.ruling(fate));
            let mut mutant =
                Mutant::ruled(id, one.mutant.clone(), text, wording, ruling, self.cases);
            mutant.also = also;
            if let Fate::Killed(_, witness) | Fate::Missed(_, witness) = fate {
                mutant.witness = Some(witness.named(circuit));
            }
            mutants.push(mutant);
        }

        let mut reached_by = self.reached_by.to_vec();
        reached_by.extend(mutants.iter().flat_map(|mutant| &mutant.killed_by));
        reached_by.sort();
        reached_by.dedup();
        let mut condition = Condition {
            id: id.id(),
            kind: Kind::Gate,
            function: self.outputs[net].map_or(&*circuit.name, |it| &circuit.names[it]).to_owned(),
            location: gate.location,
            excerpt: gate.excerpt.clone(),
            text: gate.text.clone(),
            form: brackets,
            tree: origin.0.clone(),
            operands: origin.1.clone(),
            reached_by,
            mutants,
            ..Condition::default()
        };
        self.advise(&mut condition, judged.iter().map(|&(_, fate)| fate));
        condition
    }

    /// `None` if the mutant is equivalent.
    fn ruling(&self, fate: &Fate) -> Option<MutantResult> {
        Some(match (fate, self.failed) {
            (Fate::Equivalent, _) => return None,
            (&Fate::Killed(case, _), _) => {
                MutantResult::Killed { cause: Cause::CaseFailed, by: vec![case] }
            }
            (Fate::Undecided, _) => MutantResult::Skipped(SkipReason::Undecided),
            (Fate::Missed(..), Some(case)) => {
                MutantResult::Skipped(SkipReason::UnreliableCase(case))
            }
            (Fate::Missed(..), None) if self.cases.is_empty() => MutantResult::Unreached,
            (Fate::Missed(..), None) => MutantResult::Survived { unnoticed_by: Vec::new() },
        })
    }

    /// Suggests each missing vector that is the first to kill some gap of `condition`.
    fn advise<'f>(&self, condition: &mut Condition, fates: impl Iterator<Item = &'f Fate>) {
        let mut suggestions = BTreeMap::new();
        for (mutant, fate) in condition.mutants.iter_mut().zip(fates) {
            let (&Fate::Missed(vector, ref witness), true) = (fate, mutant.verdict.is_gap()) else {
                continue;
            };
            let suggestion = suggestions.entry(vector).or_insert_with(|| Suggestion {
                when: self.describe(witness, vector),
                ..Suggestion::default()
            });
            suggestion.kills.push(mutant.id.clone());
            mutant.advice = Some(match suggestion.when.as_str() {
                "" => "add any case".to_owned(),
                when => format!("add a case where {when}"),
            });
        }
        let named = |&vector: &usize| self.suggested[vector].named(self.circuit);
        condition.suggested_cases = suggestions.keys().map(named).collect();
        condition.suggestions = suggestions.into_values().collect();
    }

    /// In words, the `witness` that is a part of the missing vector with the index `vector`.
    fn describe(&self, witness: &Witness, vector: usize) -> String {
        let phrase = |&(input, value): &(Net, bool)| {
            format!("{} is {}", code(&self.circuit.names[input]), u8::from(value))
        };
        if witness.values.len() <= MOST_NAMED {
            list(witness.values.iter().map(phrase).collect())
        } else if self.circuit.inputs <= MOST_DIGITS {
            format!("the inputs are `{}`", digits(&self.missing[vector]))
        } else {
            format!("the inputs are vector {} of those that `--write-cases` writes", vector + 1)
        }
    }
}

/// For each net, the primary output that is the fewest gates after it, if any is.
fn nearest_outputs(circuit: &Circuit) -> Vec<Option<Net>> {
    let mut nearest: Vec<Option<(usize, Net)>> = vec![None; circuit.names.len()];
    for net in circuit.driven().rev() {
        let onward = circuit.readers[net].iter().filter_map(|&reader| nearest[reader]).min();
        let own = circuit.is_output[net].then_some((0, net));
        nearest[net] = own.or(onward.map(|(gates, output)| (gates + 1, output)));
    }
    nearest.into_iter().map(|found| Some(found?.1)).collect()
}
