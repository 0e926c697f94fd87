//! Which values two patterns share, by their syntax alone.
//!
//! Both questions err in one direction: a doubt is an overlap, and no cover.

use std::collections::BTreeSet;

use formt_core::Number;

use super::{Head, Range, Shape, Sort, Value, Words};

/// How much to read into names.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Trust {
    /// Enough for a proof.
    Certain,
    /// Constants with different names differ, and `Option` and `Result` are the standard ones.
    Plausible,
}

/// Where a part stands in its shape.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Field<'a> {
    Front(usize),
    Back(usize),
    Named(&'a str),
}

/// Patterns for several values at once, the next one last. `None` matches anything.
type Vector<'a> = Vec<Option<&'a Shape>>;

impl Shape {
    /// Whether some value may match both.
    pub(crate) fn overlaps(&self, other: &Self, trust: Trust) -> bool {
        let (Some(one), Some(other)) = (self.core(), other.core()) else { return true };
        match (&one.head, &other.head) {
            (Head::Either, _) => one.parts.iter().any(|part| part.overlaps(other, trust)),
            (_, Head::Either) => other.overlaps(one, trust),
            _ if one.excludes(other, trust) => false,
            _ if one.admits(other) || other.admits(one) => {
                let length = one.length().or(other.length());
                one.fields(length).into_iter().all(|(field, part)| {
                    other.field(field, length).is_none_or(|same| part.overlaps(same, trust))
                })
            }
            _ => true,
        }
    }

    /// Whether each value that matches this shape also matches one of `others`.
    pub(crate) fn is_covered_by(&self, others: &[&Self], trust: Trust) -> bool {
        covers(others.iter().map(|other| vec![Some(*other)]).collect(), vec![Some(self)], trust)
    }

    /// The shape inside any variables and `&`s, unless it matches anything.
    fn core(&self) -> Option<&Self> {
        match self.head {
            Head::Any | Head::Rest => None,
            Head::Binding(_) | Head::Reference(_) => self.parts.first()?.core(),
            _ => Some(self),
        }
    }

    /// Whether this head matches whatever `other`'s does.
    fn admits(&self, other: &Self) -> bool {
        match (&self.head, &other.head) {
            (Head::Tuple, Head::Tuple) => true,
            (Head::Slice, Head::Slice) => match self.length() {
                Some(length) => other.length() == Some(length),
                None => self.fields(None).len() <= other.fields(None).len(),
            },
            (Head::Value(one), Head::Value(other)) if one.words.text == other.words.text => true,
            (Head::Value(Value { sort: one @ Sort::Literal(_), .. }), Head::Value(other)) => {
                *one == other.sort
            }
            _ => match (self.variant(), self.interval(), other.interval()) {
                (Some(name), ..) => other.variant() == Some(name),
                (_, Some([low, high]), Some([from, to])) => {
                    low.is_none_or(|low| from.is_some_and(|from| low.value <= from.value))
                        && high.is_none_or(|high| to.is_some_and(|to| to.value <= high.value))
                }
                _ => false,
            },
        }
    }

    /// Whether no value has both heads.
    fn excludes(&self, other: &Self, trust: Trust) -> bool {
        let is_below = |high: Option<Number>, low: Option<Number>| {
            high.zip(low).is_some_and(|(high, low)| high.value < low.value)
        };
        if let (Some(one), Some(other)) = (self.variant(), other.variant()) {
            // A struct may go by two names, but then it has named fields or is called `Self`.
            let is_struct = matches!(self.head, Head::Struct(..)) && !self.is_qualified();
            return one != other
                && one != "Self"
                && other != "Self"
                && (trust == Trust::Plausible || !is_struct);
        }
        if let (Some([low, high]), Some([from, to])) = (self.interval(), other.interval()) {
            return is_below(high, from) || is_below(to, low);
        }
        match (&self.head, &other.head) {
            (Head::Slice, Head::Slice) => {
                let is_shorter = |one: &Self, other: &Self| {
                    one.length().is_some_and(|length| length < other.fields(None).len())
                };
                is_shorter(self, other) || is_shorter(other, self)
            }
            (Head::Value(one), Head::Value(other)) => match (&one.sort, &other.sort) {
                (Sort::Literal(one), Sort::Literal(other)) => one != other,
                _ => trust == Trust::Plausible && one.words.text != other.words.text,
            },
            _ => false,
        }
    }

    /// The name of its variant or struct. A constant's name has no small letters.
    fn variant(&self) -> Option<&str> {
        let name = self.path()?.name();
        let is_variant = name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase);
        (is_variant || !matches!(self.head, Head::Value(_)) && !name.starts_with('$'))
            .then_some(name)
    }

    fn path(&self) -> Option<&Words> {
        match &self.head {
            Head::Call(path)
            | Head::Struct(path, _)
            | Head::Value(Value { words: path, sort: Sort::Path }) => Some(path),
            _ => None,
        }
    }

    fn is_qualified(&self) -> bool {
        self.path().is_some_and(|path| path.text.contains("::"))
    }

    /// Its least and greatest numbers, with `None` for an open end.
    fn interval(&self) -> Option<[Option<Number>; 2]> {
        match &self.head {
            Head::Value(Value { sort: Sort::Number(number), .. }) => Some([Some(*number); 2]),
            Head::Range(range @ Range { start, end, .. }) => {
                let numbers @ [first, last] = range.numbers();
                (first.is_some() == start.is_some() && last.is_some() == end.is_some())
                    .then_some(numbers)
            }
            _ => None,
        }
    }

    /// The number of its numbered parts, unless it has a `..`.
    fn length(&self) -> Option<usize> {
        let is_numbered = matches!(self.head, Head::Tuple | Head::Slice | Head::Call(_));
        (is_numbered && !self.parts.iter().any(Self::is_rest)).then_some(self.parts.len())
    }

    /// Its parts by their places, in a value with `length` of them if that is known.
    fn fields(&self, length: Option<usize>) -> Vec<(Field<'_>, &Self)> {
        let rest = self.parts.iter().position(Self::is_rest).unwrap_or(self.parts.len());
        let place = |index: usize| match &self.head {
            Head::Struct(_, names) => Field::Named(&names[index].text),
            _ if index < rest => Field::Front(index),
            _ => {
                let behind = self.parts.len() - index;
                length
                    .and_then(|length| length.checked_sub(behind))
                    .map_or(Field::Back(behind), Field::Front)
            }
        };
        let parts = self.parts.iter().enumerate().filter(|(_, part)| !part.is_rest());
        parts.map(|(index, part)| (place(index), part)).collect()
    }

    fn field(&self, field: Field<'_>, length: Option<usize>) -> Option<&Self> {
        self.fields(length).into_iter().find(|(own, _)| *own == field).map(|(_, part)| part)
    }
}

/// Whether whatever matches `wanted` matches one of `rows`. It splits all of them by one value at a
/// time, as the compiler does to see that a match is complete.
fn covers<'a>(rows: Vec<Vector<'a>>, mut wanted: Vector<'a>, trust: Trust) -> bool {
    let is_blank = |row: &Vector<'_>| row.iter().flatten().all(|shape| shape.core().is_none());
    if rows.is_empty() || rows.iter().any(is_blank) {
        return !rows.is_empty();
    }
    let next = wanted.pop().flatten().and_then(Shape::core);
    if let Some(Shape { head: Head::Either, parts, .. }) = next {
        let with = |part| [&wanted[..], &[Some(part)]].concat();
        return parts.iter().all(|part| covers(rows.clone(), with(part), trust));
    }
    let mut split = Vec::new();
    for mut row in rows {
        alternatives(row.pop().flatten(), &mut |head| split.push((head, row.clone())));
    }
    let heads: Vec<_> = split.iter().filter_map(|(head, _)| *head).collect();

    // Goes on with the values that have the head of `case`.
    let covers_case = |case: &'a Shape| {
        let fitting = || split.iter().filter(|(head, _)| head.is_none_or(|head| head.admits(case)));
        let shapes = || fitting().filter_map(|(head, _)| *head).chain([case]);
        let length = shapes().find_map(Shape::length);
        let fields: BTreeSet<_> =
            shapes().flat_map(|shape| shape.fields(length)).map(|(field, _)| field).collect();
        let open = |head: Option<&'a Shape>, row: &Vector<'a>| -> Vector<'a> {
            let parts = fields.iter().map(|&field| head?.field(field, length));
            row.iter().copied().chain(parts).collect()
        };
        covers(fitting().map(|(head, row)| open(*head, row)).collect(), open(next, &wanted), trust)
    };
    match next.map(|case| vec![case]).or_else(|| all_cases(&heads, trust)) {
        Some(cases) => cases.into_iter().all(covers_case),
        None => {
            let open = split.iter().filter(|(head, _)| head.is_none());
            covers(open.map(|(_, row)| row.clone()).collect(), wanted.clone(), trust)
        }
    }
}

fn alternatives<'a>(shape: Option<&'a Shape>, each: &mut impl FnMut(Option<&'a Shape>)) {
    match shape.and_then(Shape::core) {
        Some(Shape { head: Head::Either, parts, .. }) => {
            parts.iter().for_each(|part| alternatives(Some(part), each));
        }
        other => each(other),
    }
}

/// One of `heads` for each kind of value that their type has, if syntax shows that there are no more.
fn all_cases<'a>(heads: &[&'a Shape], trust: Trust) -> Option<Vec<&'a Shape>> {
    let is_called = |shape: &Shape, name: &str| match &shape.head {
        Head::Tuple => name.is_empty(),
        Head::Value(Value { sort: Sort::Literal(value), .. }) => value == name,
        _ => trust == Trust::Plausible && shape.variant() == Some(name),
    };
    let find = |name: &&str| heads.iter().copied().find(|head| is_called(head, name));
    let types: [&[&str]; 4] = [&[""], &["true", "false"], &["Some", "None"], &["Ok", "Err"]];
    types.into_iter().find_map(|cases| cases.iter().map(find).collect())
}
