//! The probe of a test of one pattern: `if let`, `while let`, a let chain, `let … else` or
//! `matches!`. Each becomes a `match` with two real arms.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::note_arms::{NoteArms, and_user_guard, arm_pattern, rebind_variables};
use super::probe_writer::ProbeWriter;
use super::site_writer::{SiteWriter, bracketed_like};
use crate::found::{LetProbe, LetRewrite};
use crate::pattern::{PatternTree, PatternVariable};
use crate::splice::CodeEdit;

/// The edits that [`LetProbe::rewrite`] asks for.
pub(super) fn edits(writer: &ProbeWriter<'_>, probe: &LetProbe) -> Vec<CodeEdit> {
    let Some(site_writer) = writer.for_site(probe.pattern.site) else { return Vec::new() };
    let mut note_arms = NoteArms::default();
    let probe_guard = note_arms.add_pattern(&site_writer, &probe.pattern, &TokenStream::new());
    LetWriter { site_writer, probe, note_arms, probe_guard }.edits()
}

struct LetWriter<'a> {
    site_writer: SiteWriter<'a>,
    probe: &'a LetProbe,
    note_arms: NoteArms,
    /// The guard that walks the jump table.
    probe_guard: TokenStream,
}

impl LetWriter<'_> {
    fn edits(&self) -> Vec<CodeEdit> {
        let Self { site_writer, probe, note_arms, probe_guard } = self;
        let key = site_writer.site.key;
        let probe_crate = &site_writer.probe_crate;
        let widened = &probe.pattern.widened;
        let edit = match &probe.rewrite {
            LetRewrite::ThroughOption { pattern } => {
                let declared = self.declared_variables();
                let some = quote!(#probe_crate::__some!(#declared));
                return vec![CodeEdit::new(key, *pattern, |_| some), self.scrutinee_to_option()];
            }
            LetRewrite::If { whole, attributes, then_branch, else_branch } => {
                CodeEdit::new(key, *whole, |user_code| {
                    let scrutinee = user_code.keep(probe.scrutinee);
                    let then_branch = user_code.keep(*then_branch);
                    let else_branch = match else_branch {
                        Some(branch) => user_code.keep(*branch).into_token_stream(),
                        None => quote!({}),
                    };
                    let test = self.two_arm_match(&scrutinee, widened, &then_branch, &else_branch);
                    quote!(#attributes { #test })
                })
            }
            LetRewrite::While { whole, attributes, label, body } => {
                CodeEdit::new(key, *whole, |user_code| {
                    let scrutinee = user_code.keep(probe.scrutinee);
                    let body = user_code.keep(*body);
                    let test = self.two_arm_match(&scrutinee, widened, &body, &quote!(break));
                    quote!(#attributes #label loop { #test })
                })
            }
            LetRewrite::LetElse { whole, attributes, else_branch } => {
                CodeEdit::new(key, *whole, |user_code| {
                    let scrutinee = user_code.keep(probe.scrutinee);
                    let else_branch = user_code.keep(*else_branch);
                    let pattern = widened.with_renamed_variables(temporary_name);
                    let temporaries = self.temporary_variables();
                    let test = self.two_arm_match(&scrutinee, &pattern, &temporaries, &else_branch);
                    let declared = self.declared_variables();
                    quote!(#attributes let #declared = #test;)
                })
            }
            LetRewrite::InChain { whole, scrutinee_copy } => {
                CodeEdit::new(key, *whole, |user_code| {
                    let pattern = widened.without_variables();
                    let arms = quote!(#pattern if #probe_guard => true, _ => false);
                    let arguments = note_arms.match_arguments(scrutinee_copy, &arms);
                    let scrutinee = user_code.keep(probe.scrutinee);
                    quote!(#probe_crate::__match!(#arguments) && let #widened = #scrutinee)
                })
            }
            LetRewrite::Matches { call, guard } => CodeEdit::new(key, call.node, |user_code| {
                let scrutinee = user_code.keep(probe.scrutinee);
                let user_guard = and_user_guard(*guard, user_code);
                let arms = quote!(#widened if #probe_guard #user_guard => true, _ => false);
                let arguments = bracketed_like(*call, note_arms.match_arguments(&scrutinee, &arms));
                quote!(#probe_crate::__match! #arguments)
            }),
        };
        vec![edit]
    }

    /// Wraps the scrutinee in a `match` that gives the pattern's variables as an `Option`.
    fn scrutinee_to_option(&self) -> CodeEdit {
        let Self { site_writer, probe, note_arms, probe_guard } = self;
        let probe_crate = &site_writer.probe_crate;
        let pattern = probe.pattern.widened.with_renamed_variables(temporary_name);
        let temporaries = self.temporary_variables();
        let arms = quote! {
            #pattern if #probe_guard => #probe_crate::__some!(#temporaries),
            _ => #probe_crate::__none!()
        };
        CodeEdit::new(site_writer.site.key, probe.scrutinee, |user_code| {
            let arguments = note_arms.match_arguments(&user_code.keep(probe.scrutinee), &arms);
            quote!(#probe_crate::__match!(#arguments))
        })
    }

    /// A `match` that runs `if_matched` where the probe accepts `pattern`, and else `otherwise`.
    fn two_arm_match(
        &self,
        scrutinee: &Ident,
        pattern: &PatternTree,
        if_matched: &impl ToTokens,
        otherwise: &impl ToTokens,
    ) -> TokenStream {
        let Self { site_writer, probe, note_arms, probe_guard } = self;
        let probe_crate = &site_writer.probe_crate;
        let rebinding = probe.pattern.rebinding.as_ref();
        let new_pattern = arm_pattern(pattern, rebinding);
        let body = match rebinding {
            Some(rebinding) => rebind_variables(probe_crate, rebinding, pattern, if_matched),
            None => if_matched.to_token_stream(),
        };
        let arms = quote!(#new_pattern if #probe_guard => #body, _ => #otherwise);
        // The macro is left out where it is not needed, since a long `else if let` chain would
        // nest more macros than the compiler allows.
        if note_arms.is_empty() {
            quote!(match (#scrutinee) { #arms })
        } else {
            let arguments = note_arms.match_arguments(scrutinee, &arms);
            quote!(#probe_crate::__match!(#arguments))
        }
    }

    /// A tuple pattern that declares the variables under the names that the user's code uses.
    fn declared_variables(&self) -> TokenStream {
        let declarations = self.probe.variables.iter().map(PatternVariable::declaration);
        quote!((#(#declarations,)*))
    }

    /// A tuple of the variables under their [`temporary_name`]s.
    fn temporary_variables(&self) -> TokenStream {
        let names = self.probe.variables.iter().map(|variable| temporary_name(&variable.name));
        quote!((#(#names,)*))
    }
}

/// The name of a variable inside the generated `match`, which hands its value on to `name`. It
/// starts with `_`, so that no lint warns of it.
fn temporary_name(name: &Ident) -> Ident {
    format_ident!("__formt_passes_{}", name, span = name.span())
}
