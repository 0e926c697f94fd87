//! Writes shapes out: as text for people, and as tokens for the compiler.

use std::fmt::{self, Display};

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};

use super::{Binding, Head, Range, Shape, Words};
use crate::text::Text;

impl Shape {
    /// The text, in parentheses if it has alternatives, as a `let` statement needs them.
    pub(crate) fn enclosed(&self) -> String {
        if matches!(self.head, Head::Either) { format!("({self})") } else { self.to_string() }
    }

    /// Whether `part` needs parentheses in this shape.
    fn encloses(&self, part: &Self) -> bool {
        match (&self.head, &part.head) {
            (Head::Binding(_) | Head::Reference(_), Head::Either)
            | (Head::Reference(_), Head::Range(_))
            | (Head::Slice, Head::Range(Range { end: None, .. })) => true,
            (Head::Reference(_), Head::Binding(binding)) => {
                binding.by_ref.is_none() && binding.mutability.is_some()
            }
            // In a slice, the range of `name @ 1..` needs them too.
            (Head::Slice, Head::Binding(_)) => part.parts.iter().any(|inner| self.encloses(inner)),
            _ => false,
        }
    }

    /// Whether it can stand for the field `name` with no `name:` before it.
    fn is_short_for(&self, name: &Words) -> bool {
        matches!(&self.head, Head::Binding(binding) if binding.name == name.text && self.inner().is_none())
    }

    /// What a variable has after its `@`, unless that tests nothing.
    fn inner(&self) -> Option<&Self> {
        self.parts.first().filter(|inner| !matches!(inner.head, Head::Any))
    }

    fn is_one_tuple(&self) -> bool {
        matches!(&self.parts[..], [only] if !only.is_rest())
    }
}

impl Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let write =
            |part: &Self| if self.encloses(part) { format!("({part})") } else { part.to_string() };
        let join = |separator| Vec::from_iter(self.parts.iter().map(write)).join(separator);
        match &self.head {
            Head::Any => f.write_str("_"),
            Head::Rest => f.write_str(".."),
            Head::Binding(Binding { by_ref, mutability, name }) => {
                let (by_ref, mutability) =
                    (by_ref.map_or("", |_| "ref "), mutability.map_or("", |_| "mut "));
                write!(f, "{by_ref}{mutability}{}", Text::of(name).line())?;
                self.inner().map_or(Ok(()), |inner| write!(f, " @ {}", write(inner)))
            }
            Head::Value(value) => f.write_str(&value.words.text),
            Head::Range(Range { start, end, is_inclusive }) => {
                let [start, end] =
                    [start, end].map(|end| end.as_ref().map_or("", |end| &end.words.text));
                write!(f, "{start}{}{end}", if *is_inclusive { "..=" } else { ".." })
            }
            Head::Reference(words) if words.text == "&" => write!(f, "&{}", join("")),
            Head::Reference(_) => write!(f, "&mut {}", join("")),
            Head::Tuple => {
                write!(f, "({}{})", join(", "), if self.is_one_tuple() { "," } else { "" })
            }
            Head::Slice => write!(f, "[{}]", join(", ")),
            Head::Call(path) => write!(f, "{}({})", path.text, join(", ")),
            Head::Struct(path, names) => {
                let fields =
                    self.parts.iter().enumerate().map(|(index, part)| match names.get(index) {
                        Some(name) if !part.is_short_for(name) => format!("{}: {part}", name.text),
                        _ => part.to_string(),
                    });
                write!(f, "{} {{ {} }}", path.text, Vec::from_iter(fields).join(", "))
            }
            Head::Either => f.write_str(&join(" | ")),
            Head::Opaque(words) => f.write_str(&words.text),
        }
    }
}

impl ToTokens for Shape {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let span = self.span;
        let write = |part: &Self| {
            if self.encloses(part) { quote_spanned!(span=> (#part)) } else { quote!(#part) }
        };
        let parts = self.parts.iter().map(write);
        tokens.extend(match &self.head {
            Head::Any => quote_spanned!(span=> _),
            Head::Rest => quote_spanned!(span=> ..),
            Head::Binding(Binding { by_ref, mutability, name }) => {
                let inner = self.inner().map(write).into_iter();
                quote_spanned!(span=> #by_ref #mutability #name #(@ #inner)*)
            }
            Head::Value(value) => value.words.tokens.clone(),
            Head::Range(Range { start, end, is_inclusive }) => {
                let [start, end] =
                    [start, end].map(|end| end.as_ref().map(|end| &end.words.tokens));
                let dots = if *is_inclusive {
                    quote_spanned!(span=> ..=)
                } else {
                    quote_spanned!(span=> ..)
                };
                quote!(#start #dots #end)
            }
            Head::Reference(Words { tokens, .. }) => quote!(#tokens #(#parts)*),
            Head::Tuple if self.is_one_tuple() => quote_spanned!(span=> (#(#parts,)*)),
            Head::Tuple => quote_spanned!(span=> (#(#parts),*)),
            Head::Slice => quote_spanned!(span=> [#(#parts),*]),
            Head::Call(Words { tokens: path, .. }) => quote_spanned!(span=> #path(#(#parts),*)),
            Head::Struct(Words { tokens: path, .. }, names) => {
                let fields =
                    self.parts.iter().enumerate().map(|(index, part)| match names.get(index) {
                        Some(name @ Words { tokens, .. }) if !part.is_short_for(name) => {
                            quote_spanned!(span=> #tokens: #part)
                        }
                        _ => quote!(#part),
                    });
                quote_spanned!(span=> #path { #(#fields),* })
            }
            Head::Either => quote_spanned!(span=> #(#parts)|*),
            Head::Opaque(words) => words.tokens.clone(),
        });
    }
}
