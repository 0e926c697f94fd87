//! Tells the user which vectors to add for a gate's surviving and unreached mutants.

use std::collections::BTreeMap;

use formt_report::words::{code, list};
use formt_report::{Condition, Suggestion};

use super::mutants::GateMutantStatus;
use crate::circuit::{Circuit, InputVector, bit_string};
use crate::simulator::InputWitness;

/// Advice names up to this many inputs. Where more matter, it gives a whole vector.
const MAX_NAMED_INPUTS: usize = 8;

/// A vector with more inputs than this is too long to print, so advice gives its number.
const MAX_PRINTED_BITS: usize = 300;

/// Writes advice that refers to the missing vectors.
pub(super) struct VectorAdviser<'a> {
    circuit: &'a Circuit,
    missing_vectors: &'a [InputVector],
    /// The same vectors, in a shape that all gates which suggest one can share.
    missing_as_witnesses: Vec<InputWitness>,
}

impl<'a> VectorAdviser<'a> {
    pub(super) fn new(circuit: &'a Circuit, missing_vectors: &'a [InputVector]) -> Self {
        let missing_as_witnesses =
            missing_vectors.iter().map(|vector| InputWitness::from_vector(vector)).collect();
        Self { circuit, missing_vectors, missing_as_witnesses }
    }

    /// Suggests each missing vector that is the first to kill some survived or unreached mutant of
    /// `condition`. `statuses` are those of its mutants.
    pub(super) fn add_advice(&self, condition: &mut Condition, statuses: &[GateMutantStatus]) {
        let mut suggestions_by_vector = BTreeMap::new();
        for (mutant, status) in condition.mutants.iter_mut().zip(statuses) {
            let GateMutantStatus::Missed { missing_vector, witness } = status else { continue };
            if !mutant.verdict.is_gap() {
                continue;
            }
            let suggestion =
                suggestions_by_vector.entry(*missing_vector).or_insert_with(|| Suggestion {
                    when: self.describe(witness, *missing_vector),
                    ..Suggestion::default()
                });
            suggestion.kills.push(mutant.id.clone());
            mutant.advice = Some(match suggestion.when.as_str() {
                "" => "add any case".to_owned(),
                when => format!("add a case where {when}"),
            });
        }
        condition.suggested_cases = suggestions_by_vector
            .keys()
            .map(|&vector| self.missing_as_witnesses[vector].to_assignment(self.circuit))
            .collect();
        condition.suggestions = suggestions_by_vector.into_values().collect();
    }

    /// Puts into words a `witness` that is a part of the missing vector with the index `vector`.
    fn describe(&self, witness: &InputWitness, vector: usize) -> String {
        if witness.values.len() <= MAX_NAMED_INPUTS {
            let phrases = witness.values.iter().map(|&(input, value)| {
                format!("{} is {}", code(&self.circuit.net_names[input]), u8::from(value))
            });
            list(phrases.collect())
        } else if self.circuit.input_count <= MAX_PRINTED_BITS {
            format!("the inputs are `{}`", bit_string(&self.missing_vectors[vector]))
        } else {
            format!("the inputs are vector {} of those that `--write-cases` writes", vector + 1)
        }
    }
}
