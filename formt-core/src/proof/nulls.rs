//! SQL's third truth value, NULL, in a solver that has only two.
//!
//! A predicate lets a row through only if it is true. So of an operand in the outermost space, all
//! that matters is whether it "is true". `NOT x` is true only if `x` is false, so inside one mark all
//! that matters is whether the operand "is not false". Each further mark switches between these two
//! readings. With each operand read in that way, the form has two values again, and the rest of the
//! prover needs no change.

use std::collections::BTreeMap;

use batsat::Lit;

use super::solver::{GateSolver, Model, has_value};
use super::theory::Theory;
use crate::condition::Condition;
use crate::outline::{NodeKind, Outline};
use crate::sql::{Nullity, SqlDetails};

/// The gates that tell what is NULL.
pub(super) struct NullGates<'a> {
    pub sql: &'a SqlDetails,
    /// For each column or parameter: true when it is NULL.
    values: BTreeMap<&'a str, Lit>,
    /// For each operand: true when it is NULL.
    pub operands: Vec<Lit>,
    /// For each node: true when it is NULL.
    pub nodes: Vec<Lit>,
}

impl<'a> NullGates<'a> {
    /// Encodes what is NULL, and replaces each operand's gate in `theory` by the reading that its
    /// depth calls for. Returns `None` if `condition` is not SQL.
    pub(super) fn encode(
        condition: &'a Condition,
        theory: &mut Theory,
        solver: &mut GateSolver,
    ) -> Option<Self> {
        let sql = condition.sql.as_ref()?;
        let mut values = BTreeMap::new();
        // For operands that may be NULL although none of their known values is.
        let mut unknown_causes = BTreeMap::new();
        let mut operands = Vec::new();
        let mut opposite_readings = Vec::new();
        for (index, is_negated) in negated_operands(&condition.outline).into_iter().enumerate() {
            let gates = &mut theory.operands[index];
            let nullity = &sql.nullities[index];
            let mut causes = Vec::new();
            for value in nullity.causes() {
                causes.push(gate_for(&mut values, value.as_str(), solver));
            }
            match nullity {
                Nullity::ExactlyWhenAnyIs(_) => {}
                Nullity::AtLeastWhenAnyIs(_) => {
                    let operand = &condition.operands()[index];
                    let key = (&operand.text, operand.epoch);
                    causes.push(gate_for(&mut unknown_causes, key, solver));
                }
                Nullity::NullTest { value, is_true_for_null } => {
                    let value_is_null = gate_for(&mut values, value.as_str(), solver);
                    gates.value = has_value(value_is_null, *is_true_for_null);
                }
            }
            let is_null = solver.any(&causes);
            let is_true = solver.both(!is_null, gates.value);
            let is_not_false = solver.any(&[is_null, gates.value]);
            gates.value = if is_negated { is_not_false } else { is_true };
            gates.tie = gates.tie.map(|tie| solver.both(!is_null, tie));
            opposite_readings.push(if is_negated { is_true } else { is_not_false });
            operands.push(is_null);
        }
        // Above all, a witness should do without NULLs.
        let null_gates = values.values().chain(unknown_causes.values());
        theory.preferences.splice(..0, null_gates.map(|&is_null| !is_null));

        // A node is NULL where its two readings disagree.
        let readings = solver.encode_form(&condition.outline, &theory.value_gates());
        let opposites = solver.encode_form(&condition.outline, &opposite_readings);
        let mut nodes = Vec::new();
        for (reading, opposite) in readings.into_iter().zip(opposites) {
            let only_opposite = solver.both(!reading, opposite);
            let only_reading = solver.both(reading, !opposite);
            nodes.push(solver.any(&[only_opposite, only_reading]));
        }
        Some(Self { sql, values, operands, nodes })
    }

    /// The columns and parameters that are NULL in `model`, and so make `operand` NULL.
    pub(super) fn causes_in(&self, model: &Model, operand: usize) -> Vec<&str> {
        let causes = self.sql.nullities[operand].causes().iter().map(String::as_str);
        causes.filter(|value| model.holds(self.values[value])).collect()
    }
}

/// The gate that `gates` has for `key`, or else a new one.
fn gate_for<K: Ord>(gates: &mut BTreeMap<K, Lit>, key: K, solver: &mut GateSolver) -> Lit {
    // The variable is made even if it goes unused. Sparing it would renumber the later ones, and so
    // could change the witnesses of large conditions.
    let new_gate = solver.new_variable();
    *gates.entry(key).or_insert(new_gate)
}

/// For each operand, whether an odd number of marks is around it.
fn negated_operands(outline: &Outline) -> Vec<bool> {
    let mut negated = Vec::new();
    for (index, node) in outline.nodes().iter().enumerate() {
        if node.kind == NodeKind::Operand {
            negated.push(outline.is_negated(index));
        }
    }
    negated
}
