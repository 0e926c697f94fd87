//! Puts a witness of an SQL predicate into words, as the row that a test should add.

use std::ops::Range;

use super::describe::join_phrases;
use super::encoding::{EncodedCondition, Goal};
use super::nulls::NullGates;
use super::solver::Model;
use super::witness::RequiredValue;
use crate::condition::Condition;
use crate::sql::Nullity;

/// A list with more operands than this is cut short.
const MAX_NAMED_OPERANDS: usize = 12;

/// The row that `requirements` ask for, such as "a row that matches all but `tenant = ?1`". Returns
/// `None` if the condition is not SQL.
pub(super) fn describe_row(
    encoded: &EncodedCondition<'_>,
    goals: &[Goal],
    requirements: &[RequiredValue],
    model: &Model,
) -> Option<String> {
    let nulls = encoded.nulls.as_ref()?;
    let condition = encoded.condition;
    let (named_conjuncts, other_conjuncts) = split_conjuncts(condition, goals);

    let mut named = Vec::new();
    for &required in requirements {
        let variable = required.operand();
        let mut named_operands = named_conjuncts.iter().cloned().flatten();
        if !condition.is_constant(variable)
            && named_operands.any(|operand| encoded.variables.first_operand[operand] == variable)
        {
            named.push(required);
        }
    }

    let mut other_operands = other_conjuncts.into_iter().flatten();
    let must_match_rest = other_operands.any(|operand| !condition.is_constant(operand));
    let mut row = RowPhrases { must_match_rest, ..RowPhrases::default() };
    for &required in &named {
        if is_implied_not_null(nulls, required, &named) {
            continue;
        }
        let operand = &condition.operands()[required.operand()];
        if model.holds(nulls.operands[required.operand()]) {
            let causes = nulls.causes_in(model, required.operand());
            // If the predicate tests for that NULL, the phrase of the test already asks for it.
            if !causes.iter().any(|value| has_null_test(nulls, value, &named)) {
                let value = causes.first().copied().unwrap_or(&operand.text);
                push_once(&mut row.values, format!("NULL for `{value}`"));
            }
        } else if required.is_tie
            && let Some(comparison) = operand.comparison()
        {
            push_once(&mut row.values, format!("`{} = {}`", comparison.left, comparison.right));
        } else if required.value {
            push_once(&mut row.matched, format!("`{}`", operand.text));
        } else {
            push_once(&mut row.unmatched, format!("`{}`", operand.text));
        }
    }
    Some(nulls.sql.filter_subject.describe().to_owned() + &row.into_words())
}

/// Splits the predicate at its outermost `AND`s. Returns the operands of the conjuncts that the
/// description has to name, and then of those that only have to hold.
fn split_conjuncts(
    condition: &Condition,
    goals: &[Goal],
) -> (Vec<Range<usize>>, Vec<Range<usize>>) {
    let outline = &condition.outline;
    let nodes = outline.nodes();
    let conjuncts: Vec<_> = match outline.only_child(0) {
        Some(mark) if nodes[mark].operands.len() > 1 => {
            outline.children(mark).map(|child| nodes[child].operands.clone()).collect()
        }
        _ => vec![nodes[0].operands.clone()],
    };
    // The negation of a whole conjunct shows wherever the others hold. So it is a reason to name
    // that conjunct only if there is nothing more specific to name.
    let has_specific_change = conjuncts
        .iter()
        .any(|conjunct| goals.iter().any(|goal| is_specific_to(condition, goal, conjunct)));
    conjuncts.into_iter().partition(|conjunct| {
        if has_specific_change {
            goals.iter().any(|goal| is_specific_to(condition, goal, conjunct))
        } else {
            goals.iter().any(|goal| overlaps(&condition.operand_range(goal.change), conjunct))
        }
    })
}

/// Whether `goal` changes `conjunct` in some other way than by negating all of it.
fn is_specific_to(condition: &Condition, goal: &Goal, conjunct: &Range<usize>) -> bool {
    let changed = condition.operand_range(goal.change);
    let negates_all = goal.change.is_negation() && changed.len() >= conjunct.len();
    overlaps(&changed, conjunct) && !negates_all
}

fn overlaps(first: &Range<usize>, second: &Range<usize>) -> bool {
    first.start < second.end && second.start < first.end
}

/// Whether `required` says that `x IS NULL` is false, while another of `named` can only be true if
/// `x` is not NULL. That need not be said twice.
fn is_implied_not_null(
    nulls: &NullGates<'_>,
    required: RequiredValue,
    named: &[RequiredValue],
) -> bool {
    let nullities = &nulls.sql.nullities;
    let Nullity::NullTest { value, is_true_for_null: true } = &nullities[required.operand()] else {
        return false;
    };
    !required.value
        && named
            .iter()
            .any(|other| other.value && nullities[other.operand()].causes().contains(value))
}

/// Whether one of `named` tests `tested` for NULL.
fn has_null_test(nulls: &NullGates<'_>, tested: &str, named: &[RequiredValue]) -> bool {
    named.iter().any(|required| {
        let nullity = &nulls.sql.nullities[required.operand()];
        matches!(nullity, Nullity::NullTest { value, .. } if value == tested)
    })
}

fn push_once(phrases: &mut Vec<String>, phrase: String) {
    if !phrases.contains(&phrase) {
        phrases.push(phrase);
    }
}

/// What a row has to be like.
#[derive(Default)]
struct RowPhrases {
    /// The operands that it has to match.
    matched: Vec<String>,
    /// The operands that it must not match.
    unmatched: Vec<String>,
    /// The NULLs and ties that it has to have.
    values: Vec<String>,
    /// The predicate has further conjuncts, which are not named and which it has to match.
    must_match_rest: bool,
}

impl RowPhrases {
    /// The words that follow "a row".
    fn into_words(self) -> String {
        let matching = self.matching_words();
        if self.values.is_empty() {
            return matching;
        }
        let comma = if matching.is_empty() { "" } else { "," };
        format!("{matching}{comma} with {}", shortened_list(self.values, "and"))
    }

    fn matching_words(&self) -> String {
        let mut matched = self.matched.clone();
        if self.must_match_rest {
            matched.push("the rest".to_owned());
        }
        let matched = shortened_list(matched, "and");
        let unmatched = self.unmatched.clone();
        if unmatched.is_empty() {
            if matched.is_empty() { String::new() } else { format!(" that matches {matched}") }
        } else if !self.matched.is_empty() {
            format!(" that matches {matched}, but not {}", shortened_list(unmatched, "or"))
        } else if self.must_match_rest {
            format!(" that matches all but {}", shortened_list(unmatched, "and"))
        } else {
            format!(" that does not match {}", shortened_list(unmatched, "or"))
        }
    }
}

/// Joins `phrases`. Of a long list, it keeps the first few and the last, which may be "the rest".
fn shortened_list(mut phrases: Vec<String>, conjunction: &str) -> String {
    if phrases.len() > MAX_NAMED_OPERANDS + 1 {
        let left_out = MAX_NAMED_OPERANDS - 1..phrases.len() - 1;
        let summary = format!("{} more that the JSON report lists", left_out.len());
        phrases.splice(left_out, [summary]);
    }
    join_phrases(&phrases, conjunction)
}
