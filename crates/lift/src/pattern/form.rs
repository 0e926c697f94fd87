//! Turns a pattern into a form. Alternatives are joined by OR, and the parts of a pattern by AND.

use std::ops::Range;

use formt_core::{Comparison, Form, Item, Meaning, Operand, Relation, RightSideKind};

use super::tree::{PatternKind, PatternRange, PatternTree, PatternValue};

/// A pattern as a form, with the ways back from the form to the pattern.
#[derive(Default)]
pub(crate) struct PatternForm {
    pub form: Form,
    pub operands: Vec<Operand>,
    /// One for each operand.
    pub(super) origins: Vec<OperandOrigin>,
    pub(super) mutable_parts: Vec<MutablePart>,
}

/// Whether the user has written a guard after a pattern.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum GuardPresence {
    Guarded,
    Unguarded,
}

/// The part of a pattern that an operand tests.
pub(super) struct OperandOrigin {
    pub path: Vec<usize>,
    /// The operand's own test, with wildcards for any parts.
    pub test: PatternTree,
    /// It is in an alternative, so the pattern may match while the operand is false.
    pub is_in_alternative: bool,
    /// Set if it is an end of a range that can be moved.
    pub boundary: Option<RangeBoundary>,
}

/// A range, split at one of its ends.
pub(super) struct RangeBoundary {
    /// The value at that end.
    pub end_value: PatternValue,
    /// The range without that value.
    pub narrowed: PatternRange,
}

/// A part of a pattern that has a mutant.
pub(super) struct MutablePart {
    pub path: Vec<usize>,
    /// The operands in it.
    pub operands: Range<usize>,
    pub kind: MutablePartKind,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum MutablePartKind {
    /// An alternative, which a mutant drops.
    Alternative,
    /// A value or a range, which a mutant turns into `_`.
    Value,
}

impl PatternForm {
    /// The form of `pattern`, with one operand for each test in it. `scrutinee` is the text of the
    /// value that is matched.
    pub(crate) fn by_parts(pattern: &PatternTree, scrutinee: &str, guard: GuardPresence) -> Self {
        let mut builder = PatternFormBuilder::new(scrutinee, guard);
        let conjuncts = builder.conjuncts(pattern);
        Self { form: conjunction(conjuncts), ..builder.built }
    }

    /// A form with all of `pattern` as its one operand.
    pub(crate) fn as_one_operand(pattern: &PatternTree) -> Self {
        let mut builder = PatternFormBuilder::new("", GuardPresence::Unguarded);
        let form = builder.add_test(pattern.clone());
        Self { form, ..builder.built }
    }

    /// The number of the innermost node of the form that has just these `operands`, and is true
    /// when their part of the pattern matches.
    pub(super) fn node_for(&self, operands: Range<usize>) -> Option<usize> {
        let mut search = FormNodeSearch { wanted: operands, nodes_seen: 0, operands_seen: 0 };
        search.find_in(&self.form, 0)
    }
}

/// Counts the nodes and the operands of a form in reading order.
struct FormNodeSearch {
    wanted: Range<usize>,
    nodes_seen: usize,
    operands_seen: usize,
}

impl FormNodeSearch {
    /// `depth` is the number of marks around `form`. Under an odd number, its items are negated.
    fn find_in(&mut self, form: &Form, depth: usize) -> Option<usize> {
        for item in &form.0 {
            self.nodes_seen += 1;
            let node = self.nodes_seen;
            let first_operand = self.operands_seen;
            match item {
                Item::Operand(_) => self.operands_seen += 1,
                Item::Mark(inner) => {
                    if let Some(found) = self.find_in(inner, depth + 1) {
                        return Some(found);
                    }
                }
            }
            if depth.is_multiple_of(2) && (first_operand..self.operands_seen) == self.wanted {
                return Some(node);
            }
        }
        None
    }
}

struct PatternFormBuilder<'a> {
    /// The text of the value that is matched.
    scrutinee: &'a str,
    guard: GuardPresence,
    /// The path to the part that is being read.
    path: Vec<usize>,
    /// How many or-patterns are around that part.
    alternative_depth: usize,
    built: PatternForm,
}

impl<'a> PatternFormBuilder<'a> {
    fn new(scrutinee: &'a str, guard: GuardPresence) -> Self {
        Self {
            scrutinee,
            guard,
            path: Vec::new(),
            alternative_depth: 0,
            built: PatternForm::default(),
        }
    }

    /// The forms that must all be true for `pattern` to match.
    fn conjuncts(&mut self, pattern: &PatternTree) -> Vec<Form> {
        if !pattern.is_refutable() {
            return Vec::new();
        }
        let first_operand = self.built.operands.len();
        let mut conjuncts = Vec::new();
        match &pattern.kind {
            PatternKind::Or if self.can_split(pattern) => {
                return vec![self.add_alternatives(pattern)];
            }
            PatternKind::Or | PatternKind::Opaque(_) => {
                return vec![self.add_test(pattern.clone())];
            }
            PatternKind::Value(_) => {
                conjuncts.push(self.add_test(pattern.clone()));
                self.add_mutable_part(first_operand, MutablePartKind::Value);
            }
            PatternKind::Range(range) => {
                conjuncts.push(self.add_range(pattern, range));
                self.add_mutable_part(first_operand, MutablePartKind::Value);
            }
            PatternKind::TupleStruct(path) | PatternKind::Struct { path, .. } => {
                let test = pattern.map_parts(PatternTree::as_wildcard);
                conjuncts.push(self.add_operand(path.text.clone(), test));
            }
            PatternKind::Slice => {
                conjuncts.push(self.add_test(pattern.map_parts(PatternTree::as_wildcard)))
            }
            _ => {}
        }
        for (index, part) in pattern.parts.iter().enumerate() {
            self.path.push(index);
            conjuncts.extend(self.conjuncts(part));
            self.path.pop();
        }
        conjuncts
    }

    /// Whether each alternative of `or_pattern` can have operands of its own. Where alternatives
    /// overlap, the first that matches decides what is bound, and a guard runs once for each. A
    /// probe cannot follow that.
    fn can_split(&self, or_pattern: &PatternTree) -> bool {
        let Some(variables) = or_pattern.variables() else { return false };
        let overlap_is_harmless = variables.is_empty() && self.guard == GuardPresence::Unguarded;
        overlap_is_harmless || or_pattern.has_disjoint_alternatives()
    }

    fn add_alternatives(&mut self, or_pattern: &PatternTree) -> Form {
        let mut forms = Vec::new();
        self.alternative_depth += 1;
        for (index, alternative) in or_pattern.parts.iter().enumerate() {
            let first_operand = self.built.operands.len();
            self.path.push(index);
            forms.push(conjunction(self.conjuncts(alternative)));
            self.add_mutable_part(first_operand, MutablePartKind::Alternative);
            self.path.pop();
        }
        self.alternative_depth -= 1;
        Form::any(forms)
    }

    /// Adds one operand for each end of `range`, which `pattern` is.
    fn add_range(&mut self, pattern: &PatternTree, range: &PatternRange) -> Form {
        let lower_half = PatternRange { end: None, is_inclusive: false, ..range.clone() };
        let upper_half = PatternRange { start: None, ..range.clone() };
        let ends = [
            (&range.start, lower_half, Relation::AtLeast, range.split_first()),
            (&range.end, upper_half, Relation::AtMost, range.split_last()),
        ];
        let mut forms = Vec::new();
        for (end, half, relation, boundary) in ends {
            let Some(end) = end else { continue };
            let index = self.built.operands.len();
            forms.push(self.add_test(pattern.replaced_by(PatternKind::Range(half))));
            let Some(boundary) = boundary else { continue };
            let limit = if range.is_inclusive { end } else { &boundary.end_value };
            self.built.operands[index].meaning = Meaning::Compare(Comparison {
                left: self.scrutinee.to_owned(),
                relation,
                right: limit.written.text.clone(),
                right_kind: RightSideKind::Unknown,
                is_primitive: true,
            });
            self.built.origins[index].boundary = Some(boundary);
        }
        conjunction(forms)
    }

    /// Adds an operand whose text is that of `test`.
    fn add_test(&mut self, test: PatternTree) -> Form {
        self.add_operand(test.to_string(), test)
    }

    fn add_operand(&mut self, text: String, test: PatternTree) -> Form {
        let index = self.built.operands.len();
        // Equal text at two places of a pattern tests two values, so each gets its own epoch.
        let epoch = u32::try_from(index).unwrap_or(u32::MAX);
        self.built.operands.push(Operand {
            text,
            meaning: Meaning::Flag,
            epoch,
            has_effects: false,
        });
        self.built.origins.push(OperandOrigin {
            path: self.path.clone(),
            test,
            is_in_alternative: self.alternative_depth > 0,
            boundary: None,
        });
        Form::operand(index)
    }

    fn add_mutable_part(&mut self, first_operand: usize, kind: MutablePartKind) {
        let operands = first_operand..self.built.operands.len();
        self.built.mutable_parts.push(MutablePart { path: self.path.clone(), operands, kind });
    }
}

/// The AND of `forms`. Double marks are not cancelled, so that a range inside it keeps a node of
/// its own for its mutant.
fn conjunction(mut forms: Vec<Form>) -> Form {
    match forms.len() {
        1 => forms.remove(0),
        _ => Form::any(forms.into_iter().map(Form::marked)).marked(),
    }
}

impl PatternRange {
    /// Splits off its first value, if what is left can be written as a pattern.
    fn split_first(&self) -> Option<RangeBoundary> {
        if !self.may_have_several_values() {
            return None;
        }
        let start = self.start.clone()?;
        let second = start.with_number(self.first_number()?.above()?)?;
        Some(RangeBoundary {
            end_value: start,
            narrowed: Self { start: Some(second), ..self.clone() },
        })
    }

    /// Splits off its last value, if what is left can be written as a pattern.
    fn split_last(&self) -> Option<RangeBoundary> {
        if !self.may_have_several_values() {
            return None;
        }
        let end = self.end.clone()?;
        let last = if self.is_inclusive { end } else { end.with_number(self.last_number()?)? };
        let narrowed = Self { end: Some(last.clone()), is_inclusive: false, ..self.clone() };
        Some(RangeBoundary { end_value: last, narrowed })
    }

    fn may_have_several_values(&self) -> bool {
        if let Some((first, last)) = self.first_number().zip(self.last_number()) {
            return first.value < last.value;
        }
        match (&self.start, &self.end) {
            (Some(start), Some(end)) => start.written.text != end.written.text,
            _ => true,
        }
    }
}
