//! Which values two patterns share, by their syntax alone.
//!
//! Where the syntax does not show the answer, patterns are taken to overlap, and not to cover each
//! other. A pattern's *constructor* is its outermost test, such as `Some(_)` or `1..=5`.

use std::collections::BTreeSet;

use formt_core::Number;

use super::tree::{
    NonNumericLiteral, PatternKind, PatternTree, PatternValue, PatternValueKind, UserTokens,
};

/// How much may be assumed from names.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Certainty {
    /// Only what is enough for a proof.
    Proved,
    /// Also that constants with different names differ, and that `Option` and `Result` are the
    /// standard ones.
    Likely,
}

impl PatternTree {
    /// Whether some value may match both.
    pub(crate) fn overlaps(&self, other: &Self, certainty: Certainty) -> bool {
        let Some((left, right)) = self.outermost_test().zip(other.outermost_test()) else {
            return true;
        };
        if left.is_or() {
            return left.parts.iter().any(|part| part.overlaps(right, certainty));
        }
        if right.is_or() {
            return right.overlaps(left, certainty);
        }
        if left.constructor_excludes(right, certainty) {
            return false;
        }
        if !left.constructor_covers(right) && !right.constructor_covers(left) {
            return true;
        }
        let length = left.exact_length().or(right.exact_length());
        left.fields(length).into_iter().all(|(position, part)| {
            right.field(position, length).is_none_or(|same| part.overlaps(same, certainty))
        })
    }

    /// Whether each value that matches this pattern also matches one of `others`.
    pub(crate) fn is_covered_by(&self, others: &[&Self], certainty: Certainty) -> bool {
        let rows = others.iter().map(|other| vec![Some(*other)]).collect();
        rows_cover(rows, vec![Some(self)], certainty)
    }

    /// Whether probably no value matches two of the alternatives of this or-pattern.
    pub(super) fn has_disjoint_alternatives(&self) -> bool {
        self.parts.iter().enumerate().all(|(index, part)| {
            !self.parts[..index].iter().any(|earlier| earlier.overlaps(part, Certainty::Likely))
        })
    }

    /// The pattern inside any variables and `&`s. The result is `None` if that is a wildcard.
    fn outermost_test(&self) -> Option<&Self> {
        match self.kind {
            PatternKind::Wildcard | PatternKind::Rest => None,
            PatternKind::Variable(_) | PatternKind::Reference(_) => {
                self.parts.first()?.outermost_test()
            }
            _ => Some(self),
        }
    }

    /// Whether its constructor matches each value that the constructor of `other` does.
    fn constructor_covers(&self, other: &Self) -> bool {
        match (&self.kind, &other.kind) {
            (PatternKind::Tuple, PatternKind::Tuple) => true,
            (PatternKind::Slice, PatternKind::Slice) => match self.exact_length() {
                Some(length) => other.exact_length() == Some(length),
                None => self.min_length() <= other.min_length(),
            },
            (PatternKind::Value(left), PatternKind::Value(right))
                if left.written.text == right.written.text =>
            {
                true
            }
            (PatternKind::Value(left), PatternKind::Value(right))
                if matches!(left.kind, PatternValueKind::Literal(_)) =>
            {
                left.kind == right.kind
            }
            _ => match self.variant_name() {
                Some(name) => other.variant_name() == Some(name),
                None => {
                    let intervals = self.interval().zip(other.interval());
                    intervals.is_some_and(|(outer, inner)| outer.contains(inner))
                }
            },
        }
    }

    /// Whether no value matches both constructors.
    fn constructor_excludes(&self, other: &Self, certainty: Certainty) -> bool {
        if let Some((left, right)) = self.variant_name().zip(other.variant_name()) {
            // Two names may mean one struct: `Self` may, and so may a type alias, which can only be
            // used with named fields. A path with `::` is taken to be a variant's.
            let may_be_alias =
                matches!(&self.kind, PatternKind::Struct { path, .. } if !path.text.contains("::"));
            let names_differ = left != right && left != "Self" && right != "Self";
            return names_differ && (certainty == Certainty::Likely || !may_be_alias);
        }
        if let Some((left, right)) = self.interval().zip(other.interval()) {
            return left.is_below(right) || right.is_below(left);
        }
        match (&self.kind, &other.kind) {
            (PatternKind::Slice, PatternKind::Slice) => {
                self.is_shorter_than(other) || other.is_shorter_than(self)
            }
            (PatternKind::Value(left), PatternKind::Value(right)) => {
                match (&left.kind, &right.kind) {
                    (PatternValueKind::Literal(left), PatternValueKind::Literal(right)) => {
                        left != right
                    }
                    _ => certainty == Certainty::Likely && left.written.text != right.written.text,
                }
            }
            _ => false,
        }
    }

    /// The name of its variant or struct. A lone name with no small letters is a constant's.
    fn variant_name(&self) -> Option<&str> {
        match &self.kind {
            PatternKind::TupleStruct(path) | PatternKind::Struct { path, .. } => {
                Some(last_segment(path)).filter(|name| !name.starts_with('$'))
            }
            PatternKind::Value(PatternValue { written, kind: PatternValueKind::Path }) => {
                Some(last_segment(written)).filter(|name| is_camel_case(name))
            }
            _ => None,
        }
    }

    /// The numbers that it matches, if it is a number or a range whose ends are known.
    fn interval(&self) -> Option<NumberInterval> {
        match &self.kind {
            PatternKind::Value(value) => {
                let number = value.number()?;
                Some(NumberInterval { first: Some(number), last: Some(number) })
            }
            PatternKind::Range(range) => {
                let first = if range.start.is_some() { Some(range.first_number()?) } else { None };
                let last = if range.end.is_some() { Some(range.last_number()?) } else { None };
                Some(NumberInterval { first, last })
            }
            _ => None,
        }
    }

    /// The number of elements of a tuple, a tuple struct or a slice, unless it has a `..`.
    fn exact_length(&self) -> Option<usize> {
        let has_elements = matches!(
            self.kind,
            PatternKind::Tuple | PatternKind::Slice | PatternKind::TupleStruct(_)
        );
        if has_elements && !self.parts.iter().any(Self::is_rest) {
            Some(self.parts.len())
        } else {
            None
        }
    }

    fn min_length(&self) -> usize {
        self.parts.iter().filter(|part| !part.is_rest()).count()
    }

    fn is_shorter_than(&self, other: &Self) -> bool {
        self.exact_length().is_some_and(|length| length < other.min_length())
    }

    /// Its parts with their positions in a value, which has `length` elements if that is known.
    fn fields(&self, length: Option<usize>) -> Vec<(FieldPosition<'_>, &Self)> {
        let rest_index = self.parts.iter().position(Self::is_rest).unwrap_or(self.parts.len());
        let mut fields = Vec::new();
        for (index, part) in self.parts.iter().enumerate().filter(|(_, part)| !part.is_rest()) {
            let from_back = self.parts.len() - index;
            let position = match (&self.kind, length) {
                (PatternKind::Struct { field_names, .. }, _) => {
                    FieldPosition::Named(&field_names[index].text)
                }
                _ if index < rest_index => FieldPosition::FromFront(index),
                (_, Some(length)) if length >= from_back => {
                    FieldPosition::FromFront(length - from_back)
                }
                _ => FieldPosition::FromBack(from_back),
            };
            fields.push((position, part));
        }
        fields
    }

    fn field(&self, wanted: FieldPosition<'_>, length: Option<usize>) -> Option<&Self> {
        let mut fields = self.fields(length).into_iter();
        fields.find(|(position, _)| *position == wanted).map(|(_, part)| part)
    }
}

/// Which part of a value a part of a pattern tests.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum FieldPosition<'a> {
    FromFront(usize),
    FromBack(usize),
    Named(&'a str),
}

/// The numbers from `first` to `last`. `None` is an open end.
#[derive(Clone, Copy)]
struct NumberInterval {
    first: Option<Number>,
    last: Option<Number>,
}

impl NumberInterval {
    fn contains(self, inner: Self) -> bool {
        let starts_inside = self
            .first
            .is_none_or(|first| inner.first.is_some_and(|inner| first.value <= inner.value));
        let ends_inside =
            self.last.is_none_or(|last| inner.last.is_some_and(|inner| inner.value <= last.value));
        starts_inside && ends_inside
    }

    fn is_below(self, other: Self) -> bool {
        self.last.zip(other.first).is_some_and(|(last, first)| last.value < first.value)
    }
}

/// One pattern for each of several values, which are tested from last to first. `None` is a wildcard.
type PatternRow<'a> = Vec<Option<&'a PatternTree>>;

/// A row whose last pattern has been taken off.
struct SplitRow<'a> {
    /// The outermost test of that pattern. It is never an or-pattern.
    constructor: Option<&'a PatternTree>,
    rest: PatternRow<'a>,
}

/// Whether whatever matches `wanted` matches one of `rows`. This takes one value at a time apart,
/// as the compiler does to see that a `match` is exhaustive.
fn rows_cover<'a>(
    rows: Vec<PatternRow<'a>>,
    mut wanted: PatternRow<'a>,
    certainty: Certainty,
) -> bool {
    if rows.is_empty() {
        return false;
    }
    if rows.iter().any(|row| row.iter().flatten().all(|pattern| pattern.outermost_test().is_none()))
    {
        return true;
    }
    let next = wanted.pop().flatten().and_then(PatternTree::outermost_test);
    if let Some(alternatives) = next.filter(|next| next.is_or()) {
        return alternatives.parts.iter().all(|alternative| {
            rows_cover(rows.clone(), [&wanted[..], &[Some(alternative)]].concat(), certainty)
        });
    }
    let mut split_rows = Vec::new();
    for mut row in rows {
        let last = row.pop().flatten();
        push_split_rows(last, &row, &mut split_rows);
    }
    let wanted = SplitRow { constructor: next, rest: wanted };
    let constructors = match next {
        Some(constructor) => Some(vec![constructor]),
        None => all_constructors_of_type(&split_rows, certainty),
    };
    match constructors {
        Some(constructors) => constructors.into_iter().all(|constructor| {
            rows_cover_constructor(&split_rows, &wanted, constructor, certainty)
        }),
        // The value may have a constructor that no row names, so only wildcards can cover it.
        None => {
            let wildcard_rows = split_rows.into_iter().filter(|row| row.constructor.is_none());
            rows_cover(wildcard_rows.map(|row| row.rest).collect(), wanted.rest, certainty)
        }
    }
}

/// As [`rows_cover`], for the values that have `constructor`.
fn rows_cover_constructor<'a>(
    rows: &[SplitRow<'a>],
    wanted: &SplitRow<'a>,
    constructor: &'a PatternTree,
    certainty: Certainty,
) -> bool {
    let matching_rows: Vec<_> = rows
        .iter()
        .filter(|row| row.constructor.is_none_or(|tested| tested.constructor_covers(constructor)))
        .collect();
    let patterns = matching_rows.iter().filter_map(|row| row.constructor).chain([constructor]);
    let length = patterns.clone().find_map(PatternTree::exact_length);
    let positions: BTreeSet<_> =
        patterns.flat_map(|pattern| pattern.fields(length)).map(|(position, _)| position).collect();
    let rows = matching_rows.iter().map(|row| row.with_fields(&positions, length)).collect();
    rows_cover(rows, wanted.with_fields(&positions, length), certainty)
}

impl<'a> SplitRow<'a> {
    /// The row with the constructor's fields at `positions` in the place of the constructor.
    fn with_fields(
        &self,
        positions: &BTreeSet<FieldPosition<'_>>,
        length: Option<usize>,
    ) -> PatternRow<'a> {
        let fields = positions.iter().map(|&position| self.constructor?.field(position, length));
        self.rest.iter().copied().chain(fields).collect()
    }
}

/// Adds one row for each alternative of `last`.
fn push_split_rows<'a>(
    last: Option<&'a PatternTree>,
    rest: &PatternRow<'a>,
    rows: &mut Vec<SplitRow<'a>>,
) {
    match last.and_then(PatternTree::outermost_test) {
        Some(alternatives) if alternatives.is_or() => {
            for alternative in &alternatives.parts {
                push_split_rows(Some(alternative), rest, rows);
            }
        }
        constructor => rows.push(SplitRow { constructor, rest: rest.clone() }),
    }
}

/// Every constructor of the value's type, if `rows` name them all and the syntax shows that.
fn all_constructors_of_type<'a>(
    rows: &[SplitRow<'a>],
    certainty: Certainty,
) -> Option<Vec<&'a PatternTree>> {
    let constructors = rows.iter().filter_map(|row| row.constructor);
    if let Some(tuple) =
        constructors.clone().find(|pattern| matches!(pattern.kind, PatternKind::Tuple))
    {
        return Some(vec![tuple]);
    }
    let bools = [true, false].map(|value| {
        let literal = PatternValueKind::Literal(NonNumericLiteral::Bool(value));
        constructors.clone().find(
            |pattern| matches!(&pattern.kind, PatternKind::Value(found) if found.kind == literal),
        )
    });
    if let [Some(if_true), Some(if_false)] = bools {
        return Some(vec![if_true, if_false]);
    }
    if certainty == Certainty::Proved {
        return None;
    }
    [["Some", "None"], ["Ok", "Err"]].into_iter().find_map(|names| {
        let variants = names
            .map(|name| constructors.clone().find(|pattern| pattern.variant_name() == Some(name)));
        variants.into_iter().collect()
    })
}

/// The last segment of `path` that is no list of generic arguments.
fn last_segment(path: &UserTokens) -> &str {
    let mut segments = path.text.rsplit("::").map(str::trim);
    let name = segments
        .find(|text| !text.is_empty() && !text.starts_with(['<', '>']) && !text.ends_with('>'));
    name.unwrap_or(&path.text)
}

fn is_camel_case(name: &str) -> bool {
    name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase)
}
