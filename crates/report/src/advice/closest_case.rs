//! Picks the existing case whose input is closest to that of a suggested case.

use std::ops::Range;

use formt_core::{
    CaseObservation, Condition, Number, NumberKind, Operand, OperandObservation, RightSideKind,
    Witness,
};

use crate::model::Closest;

/// No more operands are described once the advice has this many values.
const MAX_VALUES: usize = 6;

/// The one of `candidates` that needs the least change to have the input `witness`. `mutated` are
/// the operands of `condition` that the mutant changes.
pub(super) fn closest_case<'a>(
    condition: &Condition,
    candidates: impl Iterator<Item = &'a CaseObservation>,
    witness: &Witness,
    mutated: Range<usize>,
) -> Option<Closest> {
    let best = candidates.min_by_key(|case| CaseDistance::new(case, witness, &mutated))?;
    // The operands of a pattern are fragments of it, whose values would tell the user nothing.
    // The operands of a query have values only inside the database.
    let values = if condition.is_pattern() || condition.is_query() {
        Vec::new()
    } else {
        values_to_change(condition, best, witness, mutated)
    };
    Some(Closest { case: best.case, values, stops_at: None })
}

/// How far a case is from a witness. Less is closer, and earlier fields matter more.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct CaseDistance {
    /// How many operands, besides the mutated ones, never had the value that the witness needs.
    missing_values: usize,
    /// Whether the case evaluated none of the mutated operands.
    skips_mutated_operands: bool,
    /// How near the two sides of a mutated comparison came to each other.
    distance_to_boundary: u32,
    /// How many operands did not always have the value that the witness needs.
    unsteady_values: usize,
    /// How much code the case runs. A smaller case is easier to copy.
    size: u64,
}

impl CaseDistance {
    fn new(case: &CaseObservation, witness: &Witness, mutated: &Range<usize>) -> Self {
        let mut missing_values = 0;
        let mut unsteady_values = 0;
        for (operand, value) in witness.required_values() {
            let observed = case.operands[operand];
            if !observed.had(value) && !mutated.contains(&operand) {
                missing_values += 1;
            }
            if observed.only_value() != Some(value) {
                unsteady_values += 1;
            }
        }

        let mut skips_mutated_operands = true;
        let mut distance_to_boundary = u32::MAX;
        for operand in mutated.clone() {
            let observed = case.operands[operand];
            if observed.had(true) || observed.had(false) {
                skips_mutated_operands = false;
            }
            if let Some([left, right]) = observed.sides {
                distance_to_boundary = distance_to_boundary.min(left.abs_diff(right));
            }
        }
        let size = case.size;
        Self { missing_values, skips_mutated_operands, distance_to_boundary, unsteady_values, size }
    }
}

/// The values in `case` of the operands that differ from `witness`, and of the first mutated one.
fn values_to_change(
    condition: &Condition,
    case: &CaseObservation,
    witness: &Witness,
    mutated: Range<usize>,
) -> Vec<(String, String)> {
    let differing = witness
        .required_values()
        .filter(|&(operand, value)| case.operands[operand].only_value() != Some(value))
        .map(|(operand, _)| operand);

    let mut values = Vec::new();
    for operand in differing.chain(mutated.take(1)) {
        if condition.is_constant(operand) {
            continue;
        }
        let mut described =
            describe_operand(&condition.operands()[operand], case.operands[operand]);
        described.retain(|value| !values.contains(value));
        values.extend(described);
        if values.len() >= MAX_VALUES {
            break;
        }
    }
    values
}

/// Pairs of code and value: for the sides of a comparison if they are known, or else for the
/// operand.
fn describe_operand(operand: &Operand, observed: OperandObservation) -> Vec<(String, String)> {
    if let Some(comparison) = operand.comparison()
        && let Some([left, right]) = observed.sides
    {
        return match comparison.right_kind {
            // The right side is a literal, so its value is in the source already.
            RightSideKind::Number(literal) => {
                vec![(comparison.left.clone(), show_number(left, literal.kind))]
            }
            _ => vec![
                (comparison.left.clone(), show_number(left, NumberKind::Integer)),
                (comparison.right.clone(), show_number(right, NumberKind::Integer)),
            ],
        };
    }
    let value = match observed.only_value() {
        Some(true) => "true",
        Some(false) => "false",
        None if observed.had(true) => "both true and false",
        None => "not evaluated",
    };
    vec![(operand.text.clone(), value.to_owned())]
}

fn show_number(value: i32, kind: NumberKind) -> String {
    Number { value: i128::from(value).into(), kind }.to_string()
}
