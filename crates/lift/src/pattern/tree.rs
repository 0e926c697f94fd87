//! A pattern as a tree, and the ways to derive one tree from another.

use formt_core::{Location, Number};
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

/// A pattern.
#[derive(Clone)]
pub(crate) struct PatternTree {
    pub(super) kind: PatternKind,
    /// The patterns directly inside it.
    pub(super) parts: Vec<PatternTree>,
    pub(super) location: Location,
    /// The span for its punctuation when it is printed. It has to be one of the user's, since the
    /// edition of a pattern's tokens decides which patterns are allowed.
    pub(super) span: Span,
}

/// What a pattern is, without its parts.
#[derive(Clone)]
pub(super) enum PatternKind {
    /// `_`
    Wildcard,
    /// `..`
    Rest,
    /// A variable. Its part, if it has one, stands after `@`.
    Variable(PatternVariable),
    /// A literal, a constant, or a variant with no fields.
    Value(PatternValue),
    Range(PatternRange),
    /// `&` or `&mut`
    Reference(UserTokens),
    Tuple,
    Slice,
    /// A path with fields in parentheses.
    TupleStruct(UserTokens),
    /// A path with fields in braces. If there are more parts than names, the last is `..`.
    Struct {
        path: UserTokens,
        field_names: Vec<UserTokens>,
    },
    /// Alternatives.
    Or,
    /// What only the compiler can read, such as a macro call. It may bind variables.
    Opaque(UserTokens),
}

/// A variable that a pattern binds.
#[derive(Clone)]
pub(crate) struct PatternVariable {
    pub by_ref: Option<syn::Token![ref]>,
    pub mutability: Option<syn::Token![mut]>,
    pub name: Ident,
}

/// A single value, alone or as the end of a range.
#[derive(Clone)]
pub(super) struct PatternValue {
    pub written: UserTokens,
    pub kind: PatternValueKind,
}

/// What is known of a [`PatternValue`].
#[derive(Clone, PartialEq)]
pub(super) enum PatternValueKind {
    Number(Number),
    Literal(NonNumericLiteral),
    /// A constant or a variant, whose value is not known.
    Path,
}

/// The value of a literal, however it is spelled.
#[derive(Clone, PartialEq)]
pub(super) enum NonNumericLiteral {
    Bool(bool),
    Str(String),
    ByteStr(Vec<u8>),
}

#[derive(Clone)]
pub(super) struct PatternRange {
    pub start: Option<PatternValue>,
    pub end: Option<PatternValue>,
    pub is_inclusive: bool,
}

/// Some of the user's tokens, with their text on one line.
#[derive(Clone)]
pub(super) struct UserTokens {
    pub tokens: TokenStream,
    pub text: String,
}

/// The way from a pattern down to one inside it: at each level, an index into the parts.
pub(super) type PartPath = [usize];

impl PatternTree {
    /// Its variables, in order. The result is `None` if there may be more than the syntax shows.
    pub(crate) fn variables(&self) -> Option<Vec<PatternVariable>> {
        let mut variables = match &self.kind {
            PatternKind::Opaque(_) => return None,
            PatternKind::Variable(variable) => vec![variable.clone()],
            _ => Vec::new(),
        };
        for (index, part) in self.parts.iter().enumerate() {
            let inner = part.variables()?;
            // All alternatives bind the same variables, so the first is enough.
            if index == 0 || !self.is_or() {
                variables.extend(inner);
            }
        }
        Some(variables)
    }

    /// Whether it is certain to have no variable.
    pub(crate) fn binds_nothing(&self) -> bool {
        self.variables().is_some_and(|variables| variables.is_empty())
    }

    /// Whether some value may fail to match it.
    pub(crate) fn is_refutable(&self) -> bool {
        match self.kind {
            PatternKind::Wildcard | PatternKind::Rest => false,
            PatternKind::Variable(_) | PatternKind::Reference(_) | PatternKind::Tuple => {
                self.parts.iter().any(Self::is_refutable)
            }
            PatternKind::Or => self.parts.iter().all(Self::is_refutable),
            _ => true,
        }
    }

    /// Whether a literal or a range stands in it.
    pub(crate) fn has_literal(&self) -> bool {
        match &self.kind {
            PatternKind::Range(_) => true,
            PatternKind::Value(value) => value.kind != PatternValueKind::Path,
            _ => self.parts.iter().any(Self::has_literal),
        }
    }

    /// Whether a `_` or a `..` stands in it.
    pub(crate) fn has_wildcard(&self) -> bool {
        matches!(self.kind, PatternKind::Wildcard | PatternKind::Rest)
            || self.parts.iter().any(Self::has_wildcard)
    }

    /// `name @ pattern`: the same test, with one variable that takes the whole value.
    pub(crate) fn bound_whole_to(&self, name: Ident) -> Self {
        let kind = PatternKind::Variable(PatternVariable { by_ref: None, mutability: None, name });
        Self { parts: vec![self.without_variables()], ..self.replaced_by(kind) }
    }

    /// The same test with no variables.
    pub(crate) fn without_variables(&self) -> Self {
        match (&self.kind, &self.parts[..]) {
            (PatternKind::Variable(_), [inner]) => inner.without_variables(),
            (PatternKind::Variable(_), _) => self.replaced_by(PatternKind::Wildcard),
            _ => self.map_parts(Self::without_variables),
        }
    }

    /// The same pattern with other names for its variables.
    pub(crate) fn with_renamed_variables(&self, rename: fn(&Ident) -> Ident) -> Self {
        let mut renamed = self.map_parts(|part| part.with_renamed_variables(rename));
        if let PatternKind::Variable(variable) = &mut renamed.kind {
            variable.name = rename(&variable.name);
        }
        renamed
    }

    /// The same test as advice shows it: with no variables, and no fields that match anything.
    pub(super) fn for_advice(&self) -> Self {
        let mut short = self.without_variables().map_parts(Self::for_advice);
        if let PatternKind::Struct { field_names, .. } = &mut short.kind {
            let full_length = short.parts.len();
            let fields = field_names.drain(..).zip(short.parts.drain(..));
            (*field_names, short.parts) = fields.filter(|(_, part)| part.is_refutable()).unzip();
            if short.parts.len() < full_length {
                short.parts.push(self.replaced_by(PatternKind::Rest));
            }
        }
        short
    }

    /// The pattern at the end of `path`.
    pub(super) fn part_at(&self, path: &PartPath) -> &Self {
        path.iter().fold(self, |pattern, &index| &pattern.parts[index])
    }

    /// The path to each or-pattern that `path` goes through, outermost first.
    pub(super) fn or_patterns_along<'p>(
        &self,
        path: &'p PartPath,
    ) -> impl Iterator<Item = &'p PartPath> {
        let prefixes = (0..path.len()).map(|length| &path[..length]);
        prefixes.filter(|prefix| self.part_at(prefix).is_or())
    }

    /// The same pattern with `new` at the end of `path`.
    pub(super) fn with_part(&self, path: &PartPath, new: &Self) -> Self {
        let mut changed = self.clone();
        *path.iter().fold(&mut changed, |pattern, &index| &mut pattern.parts[index]) = new.clone();
        changed
    }

    /// As [`Self::with_part`], but with no variables, and only with the alternatives that `path`
    /// goes through.
    pub(super) fn narrowed_to(&self, path: &PartPath, new: &Self) -> Self {
        self.rebuilt_along(path, new, Self::clone).without_variables()
    }

    /// As [`Self::narrowed_to`], and with `_` for every part that is not on `path`.
    pub(super) fn testing_only(&self, path: &PartPath, new: &Self) -> Self {
        self.rebuilt_along(path, new, Self::as_wildcard).without_variables()
    }

    /// The pattern that matches anything in this one's place: `_`, or `..` for a rest.
    pub(super) fn as_wildcard(&self) -> Self {
        self.replaced_by(if self.is_rest() { PatternKind::Rest } else { PatternKind::Wildcard })
    }

    pub(super) fn is_or(&self) -> bool {
        matches!(self.kind, PatternKind::Or)
    }

    /// Whether it is `..` or `name @ ..`.
    pub(super) fn is_rest(&self) -> bool {
        match self.kind {
            PatternKind::Variable(_) => self.parts.iter().any(Self::is_rest),
            _ => matches!(self.kind, PatternKind::Rest),
        }
    }

    /// A pattern of this `kind` and with no parts, at this one's location.
    pub(super) fn replaced_by(&self, kind: PatternKind) -> Self {
        Self { kind, parts: Vec::new(), location: self.location, span: self.span }
    }

    pub(super) fn map_parts(&self, map: impl FnMut(&Self) -> Self) -> Self {
        Self { parts: self.parts.iter().map(map).collect(), ..self.replaced_by(self.kind.clone()) }
    }

    /// Puts `new` at the end of `path`, drops the alternatives that are not on it, and maps the
    /// other parts that are not on it with `map_sibling`.
    fn rebuilt_along(&self, path: &PartPath, new: &Self, map_sibling: fn(&Self) -> Self) -> Self {
        let [next, rest @ ..] = path else { return new.clone() };
        let inner = self.parts[*next].rebuilt_along(rest, new, map_sibling);
        if self.is_or() {
            return inner;
        }
        let mut rebuilt = self.map_parts(map_sibling);
        rebuilt.parts[*next] = inner;
        rebuilt
    }
}

impl PatternVariable {
    /// Declares the variable in a pattern that moves its value in. A `ref mut x` becomes `x`, since
    /// its value is the reference.
    pub(crate) fn declaration(&self) -> TokenStream {
        let Self { by_ref, mutability, name } = self;
        if by_ref.is_some() { quote!(#name) } else { quote!(#mutability #name) }
    }
}

impl PatternValue {
    pub(super) fn number(&self) -> Option<Number> {
        match self.kind {
            PatternValueKind::Number(number) => Some(number),
            _ => None,
        }
    }
}

impl PatternRange {
    /// The first value in it, if its start is a number.
    pub(super) fn first_number(&self) -> Option<Number> {
        self.start.as_ref()?.number()
    }

    /// The last value in it, if its end is a number.
    pub(super) fn last_number(&self) -> Option<Number> {
        let end = self.end.as_ref()?.number()?;
        if self.is_inclusive { Some(end) } else { end.below() }
    }
}
