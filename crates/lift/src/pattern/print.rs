//! Prints a [`PatternTree`]: as text for people, and as tokens for the compiler.

use std::fmt::{self, Display};

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};

use super::tree::{PatternKind, PatternRange, PatternTree, PatternVariable, UserTokens};
use crate::syntax::tokens::one_line;

impl PatternTree {
    /// Its text for a `let` statement, where alternatives have to be in parentheses.
    pub(crate) fn text_for_let(&self) -> String {
        if self.is_or() { format!("({self})") } else { self.to_string() }
    }

    /// Whether `part` needs parentheses inside this pattern.
    fn needs_parens_around(&self, part: &Self) -> bool {
        match (&self.kind, &part.kind) {
            (PatternKind::Variable(_) | PatternKind::Reference(_), PatternKind::Or)
            | (PatternKind::Reference(_), PatternKind::Range(_))
            | (PatternKind::Slice, PatternKind::Range(PatternRange { end: None, .. })) => true,
            // `&(mut x)` is not `&mut x`.
            (PatternKind::Reference(_), PatternKind::Variable(variable)) => {
                variable.by_ref.is_none() && variable.mutability.is_some()
            }
            // In a slice, `name @ 1..` needs them as `1..` does.
            (PatternKind::Slice, PatternKind::Variable(_)) => {
                part.parts.iter().any(|inner| self.needs_parens_around(inner))
            }
            _ => false,
        }
    }

    fn part_text(&self, part: &Self) -> String {
        if self.needs_parens_around(part) { format!("({part})") } else { part.to_string() }
    }

    fn part_tokens(&self, part: &Self) -> TokenStream {
        if self.needs_parens_around(part) {
            quote_spanned!(self.span=> (#part))
        } else {
            quote!(#part)
        }
    }

    fn joined_parts(&self, separator: &str) -> String {
        let texts: Vec<_> = self.parts.iter().map(|part| self.part_text(part)).collect();
        texts.join(separator)
    }

    /// Each part of a struct pattern, after the field's name unless that can be left out.
    fn labelled_fields<'a>(
        &'a self,
        field_names: &'a [UserTokens],
    ) -> impl Iterator<Item = (Option<&'a UserTokens>, &'a Self)> {
        self.parts.iter().enumerate().map(|(index, part)| {
            (field_names.get(index).filter(|name| !part.is_shorthand_for(name)), part)
        })
    }

    fn is_shorthand_for(&self, field_name: &UserTokens) -> bool {
        let PatternKind::Variable(variable) = &self.kind else { return false };
        variable.name == field_name.text && self.subpattern().is_none()
    }

    /// What a variable has after its `@`, unless that is `_`.
    fn subpattern(&self) -> Option<&Self> {
        self.parts.first().filter(|inner| !matches!(inner.kind, PatternKind::Wildcard))
    }

    /// Whether, as a tuple, it needs a trailing comma.
    fn has_one_element(&self) -> bool {
        matches!(&self.parts[..], [only] if !only.is_rest())
    }
}

impl Display for PatternTree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.kind {
            PatternKind::Wildcard => f.write_str("_"),
            PatternKind::Rest => f.write_str(".."),
            PatternKind::Variable(PatternVariable { by_ref, mutability, name }) => {
                if by_ref.is_some() {
                    f.write_str("ref ")?;
                }
                if mutability.is_some() {
                    f.write_str("mut ")?;
                }
                f.write_str(&one_line(name))?;
                match self.subpattern() {
                    Some(inner) => write!(f, " @ {}", self.part_text(inner)),
                    None => Ok(()),
                }
            }
            PatternKind::Value(value) => f.write_str(&value.written.text),
            PatternKind::Range(PatternRange { start, end, is_inclusive }) => {
                let start = start.as_ref().map_or("", |start| &start.written.text);
                let end = end.as_ref().map_or("", |end| &end.written.text);
                write!(f, "{start}{}{end}", if *is_inclusive { "..=" } else { ".." })
            }
            PatternKind::Reference(sigil) if sigil.text == "&" => {
                write!(f, "&{}", self.joined_parts(""))
            }
            PatternKind::Reference(_) => write!(f, "&mut {}", self.joined_parts("")),
            PatternKind::Tuple if self.has_one_element() => {
                write!(f, "({},)", self.joined_parts(""))
            }
            PatternKind::Tuple => write!(f, "({})", self.joined_parts(", ")),
            PatternKind::Slice => write!(f, "[{}]", self.joined_parts(", ")),
            PatternKind::TupleStruct(path) => {
                write!(f, "{}({})", path.text, self.joined_parts(", "))
            }
            PatternKind::Struct { path, field_names } => {
                let fields = self.labelled_fields(field_names).map(|(name, part)| match name {
                    Some(name) => format!("{}: {part}", name.text),
                    None => part.to_string(),
                });
                write!(f, "{} {{ {} }}", path.text, fields.collect::<Vec<_>>().join(", "))
            }
            PatternKind::Or => f.write_str(&self.joined_parts(" | ")),
            PatternKind::Opaque(written) => f.write_str(&written.text),
        }
    }
}

impl ToTokens for PatternTree {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let span = self.span;
        let parts = self.parts.iter().map(|part| self.part_tokens(part));
        tokens.extend(match &self.kind {
            PatternKind::Wildcard => quote_spanned!(span=> _),
            PatternKind::Rest => quote_spanned!(span=> ..),
            PatternKind::Variable(PatternVariable { by_ref, mutability, name }) => {
                let inner = self.subpattern().map(|inner| self.part_tokens(inner)).into_iter();
                quote_spanned!(span=> #by_ref #mutability #name #(@ #inner)*)
            }
            PatternKind::Value(value) => value.written.tokens.clone(),
            PatternKind::Range(PatternRange { start, end, is_inclusive }) => {
                let start = start.as_ref().map(|start| &start.written.tokens);
                let end = end.as_ref().map(|end| &end.written.tokens);
                if *is_inclusive {
                    quote_spanned!(span=> #start ..= #end)
                } else {
                    quote_spanned!(span=> #start .. #end)
                }
            }
            PatternKind::Reference(UserTokens { tokens: sigil, .. }) => quote!(#sigil #(#parts)*),
            PatternKind::Tuple if self.has_one_element() => quote_spanned!(span=> (#(#parts,)*)),
            PatternKind::Tuple => quote_spanned!(span=> (#(#parts),*)),
            PatternKind::Slice => quote_spanned!(span=> [#(#parts),*]),
            PatternKind::TupleStruct(UserTokens { tokens: path, .. }) => {
                quote_spanned!(span=> #path(#(#parts),*))
            }
            PatternKind::Struct { path: UserTokens { tokens: path, .. }, field_names } => {
                let fields = self.labelled_fields(field_names).map(|(name, part)| match name {
                    Some(UserTokens { tokens: name, .. }) => quote_spanned!(span=> #name: #part),
                    None => quote!(#part),
                });
                quote_spanned!(span=> #path { #(#fields),* })
            }
            PatternKind::Or => quote_spanned!(span=> #(#parts)|*),
            PatternKind::Opaque(written) => written.tokens.clone(),
        });
    }
}
