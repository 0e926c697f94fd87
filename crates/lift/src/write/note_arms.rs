//! What the probes of all patterns share.
//!
//! A pattern cannot call a probe, but a guard can. So the `match` gets extra arms at its start, the
//! *note arms*. Each tries one part of a pattern, notes in an array that it matches, and then fails
//! its guard. The real arm gets a wider pattern, and a guard that walks the jump table with those
//! notes. In outline, `Some(0) => body` becomes:
//!
//! ```text
//! Some(0) if { notes[0] = true; false } => unreachable,
//! Some(_) if walk([true] [notes[0]]) => body,
//! ```
//!
//! None of this needs to name a type, and it moves and borrows nothing.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};

use super::site_writer::SiteWriter;
use crate::found::{PatternProbe, Rebinding, UserGuard};
use crate::pattern::PatternTree;
use crate::splice::KeptCode;
use crate::syntax::tokens::unsuffixed;

/// The note arms of one `match`.
#[derive(Default)]
pub(super) struct NoteArms {
    arms: TokenStream,
    count: usize,
}

impl NoteArms {
    /// Adds the arms that `probe` needs, each with `attributes`. Returns the guard that reads their
    /// notes.
    pub(super) fn add_pattern(
        &mut self,
        site_writer: &SiteWriter<'_>,
        probe: &PatternProbe,
        attributes: &TokenStream,
    ) -> TokenStream {
        let probe_crate = &site_writer.probe_crate;
        let mut operands = Vec::new();
        for operand in &probe.operands {
            let holds = match &operand.holds {
                Some(pattern) => self.add_arm(probe_crate, pattern, attributes),
                None => quote!(true),
            };
            operands.push(match &operand.tie {
                Some(pattern) => {
                    let ties = self.add_arm(probe_crate, pattern, attributes);
                    // The twin holds where the operand does, except at the one value that ties.
                    quote!([#holds] twin [#holds] ^ [#ties] tie [&])
                }
                None => quote!([#holds]),
            });
        }
        site_writer.walk_call(operands)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// The arguments of `__match!`, which matches `scrutinee` against the note arms and then
    /// against `real_arms`.
    pub(super) fn match_arguments(
        &self,
        scrutinee: &impl ToTokens,
        real_arms: &impl ToTokens,
    ) -> TokenStream {
        let notes = notes_variable();
        let count = unsuffixed(self.count);
        let note_arms = &self.arms;
        quote!(#notes #count [#scrutinee] #note_arms #real_arms)
    }

    /// Returns the expression that says whether `pattern` has matched.
    fn add_arm(
        &mut self,
        probe_crate: &TokenStream,
        pattern: &PatternTree,
        attributes: &TokenStream,
    ) -> TokenStream {
        let notes = notes_variable();
        let index = unsuffixed(self.count);
        self.count += 1;
        self.arms.extend(quote! {
            #attributes #pattern if #probe_crate::__note!(#notes #index) => #probe_crate::__never!(),
        });
        quote!(#notes[#index])
    }
}

/// What the real arm has in the place of `pattern`. With a `rebinding`, it lacks the variables.
pub(super) fn arm_pattern(pattern: &PatternTree, rebinding: Option<&Rebinding>) -> PatternTree {
    match rebinding {
        Some(Rebinding::FromPlace(_)) => pattern.without_variables(),
        Some(Rebinding::FromValue) => pattern.bound_whole_to(value_variable()),
        None => pattern.clone(),
    }
}

/// `body` inside a second `match`, which binds the variables of `pattern` and cannot fail.
pub(super) fn rebind_variables(
    probe_crate: &TokenStream,
    rebinding: &Rebinding,
    pattern: &PatternTree,
    body: &impl ToTokens,
) -> TokenStream {
    let scrutinee = match rebinding {
        Rebinding::FromPlace(place) => place.clone(),
        Rebinding::FromValue => value_variable().into_token_stream(),
    };
    quote!(match (#scrutinee) { #pattern => #body, _ => #probe_crate::__never!() })
}

/// `&& guard`, to put after the probe's own guard.
pub(super) fn and_user_guard(
    guard: Option<UserGuard>,
    user_code: &mut KeptCode,
) -> Option<TokenStream> {
    let UserGuard { test, has_let } = guard?;
    let test = user_code.keep(test);
    Some(if has_let { quote!(&& #test) } else { quote!(&& (#test)) })
}

fn value_variable() -> Ident {
    Ident::new("__formt_value", Span::call_site())
}

fn notes_variable() -> Ident {
    Ident::new("__formt_notes", Span::call_site())
}
