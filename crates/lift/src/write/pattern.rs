//! What the probes of all patterns share.
//!
//! Arms that bind nothing come first in the `match`. Each notes whether one part of a pattern
//! matches, and then fails its guard. The real arm has a wider pattern, and a guard that walks the
//! jump table with those notes. None of this needs a type, and it moves and borrows nothing.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};

use super::table::{Quill, number};
use crate::found::{Again, Guard};
use crate::shape::{Sensor, Shape};
use crate::splice::Kept;

/// The arms of one `match` that only take notes.
#[derive(Default)]
pub(super) struct Notes {
    arms: TokenStream,
    count: usize,
}

impl Notes {
    /// Adds an arm for each of `sensors`, and returns the guard that reads them.
    pub(super) fn guard(
        &mut self,
        pen: &Quill<'_>,
        sensors: &[Sensor],
        attributes: &TokenStream,
    ) -> TokenStream {
        let mut note =
            |shape: &Option<Shape>| Some(self.note(&pen.path, shape.as_ref()?, attributes));
        let operands = sensors.iter().map(|sensor| {
            let holds = note(&sensor.holds).unwrap_or_else(|| quote!(true));
            // The twin is the operand without the one value that ties.
            let twin = note(&sensor.tie).map(|tie| quote!(twin [#holds] ^ [#tie] tie [&]));
            quote!([#holds] #twin)
        });
        pen.walk(operands, false)
    }

    fn note(&mut self, path: &TokenStream, shape: &Shape, attributes: &TokenStream) -> TokenStream {
        let (notes, index) = (variable(), number(self.count));
        self.count += 1;
        self.arms.extend(
            quote!(#attributes #shape if #path::__note!(#notes #index) => #path::__never!(),),
        );
        quote!(#notes[#index])
    }

    pub(super) fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// The arguments of `__match!`, which matches `scrutinee` against these arms and then `arms`.
    pub(super) fn before(&self, scrutinee: &impl ToTokens, arms: &TokenStream) -> TokenStream {
        let (notes, count, own) = (variable(), number(self.count), &self.arms);
        quote!(#notes #count [#scrutinee] #own #arms)
    }
}

/// What an arm tries in the place of `pattern`.
pub(super) fn first_look(pattern: &Shape, again: Option<&Again>) -> Shape {
    match again {
        Some(Again::Place(_)) => pattern.unbound(),
        Some(Again::Value) => pattern.named(value()),
        None => pattern.clone(),
    }
}

/// Binds the variables of `pattern` for `body`, from what is known to match.
pub(super) fn second_look(
    path: &TokenStream,
    again: &Again,
    pattern: &Shape,
    body: &dyn ToTokens,
) -> TokenStream {
    let matched = match again {
        Again::Place(place) => place.clone(),
        Again::Value => value().into_token_stream(),
    };
    quote!(match (#matched) { #pattern => #body, _ => #path::__never!() })
}

/// What follows a probe in a guard, to go on with the user's own.
pub(super) fn and(guard: Option<Guard>, kept: &mut Kept) -> Option<TokenStream> {
    let Guard { test, has_let } = guard?;
    let test = kept.hole(test);
    Some(if has_let { quote!(&& #test) } else { quote!(&& (#test)) })
}

fn value() -> Ident {
    Ident::new("__formt_value", Span::call_site())
}

fn variable() -> Ident {
    Ident::new("__formt_notes", Span::call_site())
}
