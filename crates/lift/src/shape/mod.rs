//! Patterns, in a form that can be taken apart, compared and written out again.

mod cover;
mod mutants;
mod print;
mod read;
mod translate;

use formt_core::{Location, Number};
use proc_macro2::{Ident, Span, TokenStream};

pub(crate) use cover::Trust;
pub(crate) use mutants::{Rival, Rivals, Variant};
pub(crate) use read::Naming;
pub(crate) use translate::{Sensor, Translation};

/// A pattern.
#[derive(Clone)]
pub(crate) struct Shape {
    head: Head,
    parts: Vec<Shape>,
    location: Location,
    /// For the punctuation. Which patterns are allowed depends on the edition of their tokens.
    span: Span,
}

/// A pattern without its parts.
#[derive(Clone)]
enum Head {
    /// `_`
    Any,
    /// `..`
    Rest,
    /// A variable. Its part, if it has one, stands after `@`.
    Binding(Binding),
    /// A literal, a constant, or a variant with no fields.
    Value(Value),
    Range(Range),
    /// `&` or `&mut`
    Reference(Words),
    Tuple,
    Slice,
    /// A path with fields in parentheses.
    Call(Words),
    /// A path with fields in braces, and `..` if there are more parts than names.
    Struct(Words, Vec<Words>),
    /// Alternatives.
    Either,
    /// What only the compiler can read, such as a macro. It may bind variables.
    Opaque(Words),
}

/// A variable of a pattern.
#[derive(Clone)]
pub(crate) struct Binding {
    pub by_ref: Option<syn::Token![ref]>,
    pub mutability: Option<syn::Token![mut]>,
    pub name: Ident,
}

#[derive(Clone)]
struct Value {
    words: Words,
    sort: Sort,
}

#[derive(Clone, PartialEq)]
enum Sort {
    Number(Number),
    /// Another literal, with its value in one spelling.
    Literal(String),
    /// A constant or a variant.
    Path,
}

#[derive(Clone)]
struct Range {
    start: Option<Value>,
    end: Option<Value>,
    is_inclusive: bool,
}

/// Tokens of the user's, with their text.
#[derive(Clone)]
struct Words {
    tokens: TokenStream,
    text: String,
}

/// The way from a shape down to one inside it, as indexes of parts.
type Route = [usize];

impl Shape {
    /// The variables, in order. The result is `None` if there may be more than syntax shows.
    pub(crate) fn bindings(&self) -> Option<Vec<Binding>> {
        let mut bindings = match &self.head {
            Head::Opaque(_) => return None,
            Head::Binding(binding) => vec![binding.clone()],
            _ => Vec::new(),
        };
        for (index, part) in self.parts.iter().enumerate() {
            let inner = part.bindings()?;
            // Each alternative binds the same.
            if index == 0 || !matches!(self.head, Head::Either) {
                bindings.extend(inner);
            }
        }
        Some(bindings)
    }

    /// Whether it is certain to have no variable.
    pub(crate) fn binds_nothing(&self) -> bool {
        self.bindings().is_some_and(|bindings| bindings.is_empty())
    }

    /// Whether some value may fail to match it.
    pub(crate) fn is_refutable(&self) -> bool {
        match self.head {
            Head::Any | Head::Rest => false,
            Head::Binding(_) | Head::Reference(_) | Head::Tuple => {
                self.parts.iter().any(Self::is_refutable)
            }
            Head::Either => self.parts.iter().all(Self::is_refutable),
            _ => true,
        }
    }

    /// Whether a literal or a range stands in it.
    pub(crate) fn has_literal(&self) -> bool {
        matches!(
            self.head,
            Head::Range(_) | Head::Value(Value { sort: Sort::Number(_) | Sort::Literal(_), .. })
        ) || self.parts.iter().any(Self::has_literal)
    }

    /// Whether a `_` or a `..` stands in it.
    pub(crate) fn has_wildcard(&self) -> bool {
        matches!(self.head, Head::Any | Head::Rest) || self.parts.iter().any(Self::has_wildcard)
    }

    /// The same test, with one variable that takes the whole value.
    pub(crate) fn named(&self, name: Ident) -> Self {
        let head = Head::Binding(Binding { by_ref: None, mutability: None, name });
        Self { parts: vec![self.unbound()], ..self.leaf(head) }
    }

    /// The same test with no variables.
    pub(crate) fn unbound(&self) -> Self {
        match (&self.head, &self.parts[..]) {
            (Head::Binding(_), [inner]) => inner.unbound(),
            (Head::Binding(_), _) => self.leaf(Head::Any),
            _ => self.map_parts(|_, part| part.unbound()),
        }
    }

    /// The same test as advice shows it: with no variables, and no fields that match anything.
    fn brief(&self) -> Self {
        let mut shape = self.unbound().map_parts(|_, part| part.brief());
        if let Head::Struct(_, names) = &mut shape.head {
            let fields = names.drain(..).zip(shape.parts.drain(..));
            (*names, shape.parts) = fields.filter(|(_, part)| part.is_refutable()).unzip();
            if shape.parts.len() < self.unbound().parts.len() {
                shape.parts.push(self.leaf(Head::Rest));
            }
        }
        shape
    }

    /// The same with other names for its variables.
    pub(crate) fn renamed(&self, rename: &impl Fn(&Ident) -> Ident) -> Self {
        let mut shape = self.map_parts(|_, part| part.renamed(rename));
        if let Head::Binding(binding) = &mut shape.head {
            binding.name = rename(&binding.name);
        }
        shape
    }

    fn at(&self, route: &Route) -> &Self {
        route.iter().fold(self, |shape, &index| &shape.parts[index])
    }

    /// The same with `new` at the end of `route`.
    fn with(&self, route: &Route, new: &Self) -> Self {
        let [next, route @ ..] = route else { return new.clone() };
        self.map_parts(
            |index, part| if index == *next { part.with(route, new) } else { part.clone() },
        )
    }

    /// As [`Self::with`], but only with the alternatives that `route` goes through.
    fn through(&self, route: &Route, new: &Self) -> Self {
        self.along(route, new, &Self::clone).unbound()
    }

    /// As [`Self::through`], and with no test beside `route`.
    fn only(&self, route: &Route, new: &Self) -> Self {
        self.along(route, new, &Self::blank).unbound()
    }

    fn along(&self, route: &Route, new: &Self, beside: &impl Fn(&Self) -> Self) -> Self {
        let [next, route @ ..] = route else { return new.clone() };
        let inner = self.parts[*next].along(route, new, beside);
        match self.head {
            Head::Either => inner,
            _ => self
                .map_parts(|index, part| if index == *next { inner.clone() } else { beside(part) }),
        }
    }

    /// What matches anything in this one's place.
    fn blank(&self) -> Self {
        self.leaf(if self.is_rest() { Head::Rest } else { Head::Any })
    }

    fn is_rest(&self) -> bool {
        match self.head {
            Head::Binding(_) => self.parts.iter().any(Self::is_rest),
            _ => matches!(self.head, Head::Rest),
        }
    }

    /// A shape with no parts, in this one's place.
    fn leaf(&self, head: Head) -> Self {
        Self { head, parts: Vec::new(), location: self.location, span: self.span }
    }

    fn map_parts(&self, mut map: impl FnMut(usize, &Self) -> Self) -> Self {
        let parts = self.parts.iter().enumerate().map(|(index, part)| map(index, part)).collect();
        Self { parts, ..self.leaf(self.head.clone()) }
    }
}

impl Binding {
    /// The variable as it is declared where it gets its value by a move.
    pub(crate) fn declaration(&self) -> TokenStream {
        let (mutability, name) = (self.mutability.filter(|_| self.by_ref.is_none()), &self.name);
        quote::quote!(#mutability #name)
    }
}

impl Words {
    /// The last word of a path, without its generic arguments.
    fn name(&self) -> &str {
        let is_word =
            |word: &&str| word.starts_with(|c: char| !"<>".contains(c)) && !word.ends_with('>');
        self.text.rsplit("::").map(str::trim).find(is_word).unwrap_or(&self.text)
    }
}

impl Range {
    /// Its first and last values. Where an end is open or no number, that is `None`.
    fn numbers(&self) -> [Option<Number>; 2] {
        let number = |end: &Option<Value>| match end.as_ref()?.sort {
            Sort::Number(number) => Some(number),
            _ => None,
        };
        let last = number(&self.end)
            .and_then(|end| if self.is_inclusive { Some(end) } else { end.below() });
        [number(&self.start), last]
    }
}
