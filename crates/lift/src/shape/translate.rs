//! Turns a pattern into a form. Alternatives stand side by side, and parts are joined by AND.

use formt_core::{Comparison, Form, Item, Meaning, Operand, Relation, RightSideKind};

use super::{Head, Range, Route, Shape, Trust, Value};

/// A pattern as a form.
pub(crate) struct Translation {
    pub form: Form,
    pub operands: Vec<Operand>,
    /// For each operand, the part of the pattern that it tests.
    pub(super) sources: Vec<Provenance>,
    /// The alternatives that can be dropped, and the values and ranges.
    pub(super) segments: Vec<Segment>,
}

/// How a probe learns the value of an operand: by trying patterns that bind nothing.
#[derive(Clone, Default)]
pub(crate) struct Sensor {
    /// Matches where the operand is true. There is none if the probe runs only then.
    pub holds: Option<Shape>,
    /// Matches the one value that the operand's twin leaves out.
    pub tie: Option<Shape>,
}

pub(super) struct Provenance {
    pub route: Vec<usize>,
    /// The operand's own test.
    pub test: Shape,
    /// It stands in an alternative.
    pub is_optional: bool,
    /// For an end of a range: its last value, and the range without that.
    pub boundary: Option<[Shape; 2]>,
}

/// A part of the pattern, and the operands in it.
pub(super) struct Segment {
    pub route: Vec<usize>,
    pub places: std::ops::Range<usize>,
    pub role: SegmentRole,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum SegmentRole {
    Alternative,
    Value,
}

struct Translator<'a> {
    /// The text of the value that is matched.
    subject: &'a str,
    /// The pattern has a guard, which runs once for each alternative that matches.
    has_guard: bool,
    route: Vec<usize>,
    done: Translation,
}

impl Translation {
    /// The form of `shape`, with one operand for each test in it.
    pub(crate) fn of(shape: &Shape, subject: &str, has_guard: bool) -> Self {
        let mut translator =
            Translator { subject, has_guard, route: Vec::new(), done: Self::blank() };
        let tests = translator.tests(shape, false);
        Self { form: all(tests), ..translator.done }
    }

    /// A form with all of `shape` as its one operand.
    pub(crate) fn whole(shape: &Shape) -> Self {
        let mut translator =
            Translator { subject: "", has_guard: false, route: Vec::new(), done: Self::blank() };
        let form = translator.operand(shape.to_string(), shape.clone(), false);
        Self { form, ..translator.done }
    }

    fn blank() -> Self {
        Self {
            form: Form::default(),
            operands: Vec::new(),
            sources: Vec::new(),
            segments: Vec::new(),
        }
    }

    /// The node that is true exactly when the operands `places` match together.
    pub(super) fn node(&self, places: &std::ops::Range<usize>) -> Option<usize> {
        /// Counts nodes and operands in reading order.
        fn search(
            form: &Form,
            is_negated: bool,
            seen: &mut [usize; 2],
            wanted: &std::ops::Range<usize>,
        ) -> Option<usize> {
            form.0.iter().find_map(|item| {
                let [node, first] = [seen[0] + 1, seen[1]];
                seen[0] = node;
                let inside = match item {
                    Item::Operand(_) => {
                        seen[1] += 1;
                        None
                    }
                    Item::Mark(inner) => search(inner, !is_negated, seen, wanted),
                };
                inside.or((!is_negated && (first..seen[1]) == *wanted).then_some(node))
            })
        }
        search(&self.form, false, &mut [0, 0], places)
    }
}

impl Translator<'_> {
    /// The forms that must all be true for `shape` to match.
    fn tests(&mut self, shape: &Shape, is_optional: bool) -> Vec<Form> {
        let first = self.done.operands.len();
        let bare = || shape.map_parts(|_, part| part.blank());
        let own = match &shape.head {
            _ if !shape.is_refutable() => return Vec::new(),
            Head::Either if self.can_split(shape) => {
                let alternatives =
                    (0..shape.parts.len()).map(|index| self.alternative(shape, index));
                return vec![Form::any(alternatives.collect::<Vec<_>>())];
            }
            Head::Either | Head::Opaque(_) => {
                return vec![self.operand(shape.to_string(), shape.clone(), is_optional)];
            }
            Head::Value(_) => Some(self.operand(shape.to_string(), shape.clone(), is_optional)),
            Head::Range(range) => Some(self.range(shape, range, is_optional)),
            Head::Call(path) | Head::Struct(path, _) => {
                Some(self.operand(path.text.clone(), bare(), is_optional))
            }
            Head::Slice => Some(self.operand(bare().to_string(), bare(), is_optional)),
            _ => None,
        };
        if matches!(shape.head, Head::Value(_) | Head::Range(_)) {
            self.segment(first, SegmentRole::Value);
        }
        let mut tests = Vec::from_iter(own);
        for (index, part) in shape.parts.iter().enumerate() {
            self.route.push(index);
            tests.extend(self.tests(part, is_optional));
            self.route.pop();
        }
        tests
    }

    /// Where alternatives overlap, the one that matches decides what is bound and how often a guard
    /// runs. A probe cannot follow that.
    fn can_split(&self, either: &Shape) -> bool {
        either.bindings().is_some_and(|bindings| {
            bindings.is_empty() && !self.has_guard || either.has_disjoint_parts()
        })
    }

    fn alternative(&mut self, either: &Shape, index: usize) -> Form {
        let first = self.done.operands.len();
        self.route.push(index);
        let form = all(self.tests(&either.parts[index], true));
        self.segment(first, SegmentRole::Alternative);
        self.route.pop();
        form
    }

    /// One operand for each end.
    fn range(&mut self, shape: &Shape, range: &Range, is_optional: bool) -> Form {
        let lower = Range { end: None, is_inclusive: false, ..range.clone() };
        let upper = Range { start: None, ..range.clone() };
        let ends = [
            (&range.start, lower, Relation::AtLeast, range.without_first()),
            (&range.end, upper, Relation::AtMost, range.without_last()),
        ];
        let mut forms = Vec::new();
        for (end, half, relation, boundary) in ends {
            let Some(end) = end else { continue };
            let test = shape.leaf(Head::Range(half));
            forms.push(self.operand(test.to_string(), test, is_optional));
            let Some((value, rest)) = boundary else { continue };
            let place = self.done.operands.len() - 1;
            let right =
                if range.is_inclusive { &end.words.text } else { &value.words.text }.clone();
            let (left, side) = (self.subject.to_owned(), RightSideKind::Unknown);
            self.done.operands[place].meaning = Meaning::Compare(Comparison {
                left,
                relation,
                right,
                right_kind: side,
                is_primitive: true,
            });
            self.done.sources[place].boundary =
                Some([shape.leaf(Head::Value(value)), shape.leaf(Head::Range(rest))]);
        }
        all(forms)
    }

    fn operand(&mut self, text: String, test: Shape, is_optional: bool) -> Form {
        let place = self.done.operands.len();
        // Equal text at two places of a pattern tests two values.
        let epoch = u32::try_from(place).unwrap_or(u32::MAX);
        self.done.operands.push(Operand {
            text,
            meaning: Meaning::Flag,
            epoch,
            has_effects: false,
        });
        self.done.sources.push(Provenance {
            route: self.route.clone(),
            test,
            is_optional,
            boundary: None,
        });
        Form::operand(place)
    }

    fn segment(&mut self, first: usize, role: SegmentRole) {
        let places = first..self.done.operands.len();
        self.done.segments.push(Segment { route: self.route.clone(), places, role });
    }
}

/// The conjunction. Double marks stay, so that a range inside it has a node of its own.
fn all(mut forms: Vec<Form>) -> Form {
    match forms.len() {
        1 => forms.remove(0),
        _ => Form::any(forms.into_iter().map(Form::marked)).marked(),
    }
}

impl Shape {
    pub(super) fn has_disjoint_parts(&self) -> bool {
        let clashes = |(index, part): (usize, &Self)| {
            self.parts[..index].iter().any(|earlier| earlier.overlaps(part, Trust::Plausible))
        };
        !self.parts.iter().enumerate().any(clashes)
    }

    /// The alternatives that `route` goes through, outermost first.
    pub(super) fn forks<'r>(&self, route: &'r Route) -> impl Iterator<Item = &'r Route> {
        let before = (0..route.len()).map(|length| &route[..length]);
        before.filter(|route| matches!(self.at(route).head, Head::Either))
    }
}

impl Range {
    /// Its first value, and the range of the others, if a pattern can say that.
    fn without_first(&self) -> Option<(Value, Self)> {
        let (start, [first, _]) = (self.start.clone()?, self.numbers());
        let rest = Self { start: Some(start.moved_to(first?.above()?)?), ..self.clone() };
        self.has_several().then_some((start, rest))
    }

    /// Its last value, and the range of the others, if a pattern can say that.
    fn without_last(&self) -> Option<(Value, Self)> {
        let end = self.end.clone().filter(|_| self.has_several())?;
        if self.is_inclusive {
            return Some((end, Self { is_inclusive: false, ..self.clone() }));
        }
        let last = end.moved_to(self.numbers()[1]?)?;
        Some((last.clone(), Self { end: Some(last), ..self.clone() }))
    }

    fn has_several(&self) -> bool {
        match (self.numbers(), &self.start, &self.end) {
            ([Some(first), Some(last)], ..) => first.value < last.value,
            (_, Some(start), Some(end)) => start.words.text != end.words.text,
            _ => true,
        }
    }
}
